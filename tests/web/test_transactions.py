import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest

from pyramid_lti.stores.sql import SQLNonceChecker
from pyramid_lti.web.transactions import in_transaction

from ..support import starter


@pytest.mark.parametrize("configure", [None, starter.models])
@pytest.mark.parametrize("kind", ["postgres", "mysql"])
def test_loser_of_a_deadlock_runs_again(make_site, new_database, kind, configure):
    site = make_site({"sqlalchemy.url": new_database(kind), "lti.auto_migrate": "true"}, configure)
    both_hold_one, attempts = threading.Barrier(2), []

    def claim_in_order(ids):
        def action(request):
            attempts.append(ids)
            for id in ids:
                SQLNonceChecker().claim(request, "key", id, datetime(2999, 1, 1, tzinfo=UTC))
                if id == ids[0] and attempts.count(ids) == 1:
                    both_hold_one.wait(10)

        in_transaction(site.registry, action)

    with ThreadPoolExecutor() as threads:
        list(threads.map(claim_in_order, ["ab", "ba"]))
    assert (len(attempts) > 2, site.count("nonces")) == (True, 2)
