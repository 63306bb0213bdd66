from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from sqlalchemy import select

from pyramid_lti import Provisioned

from ..support import starter


@pytest.mark.parametrize("kind", ["postgres", "mysql"])
@pytest.mark.parametrize("flushes", [True, False])
def test_launch_that_loses_the_race_for_its_courses_row_runs_again(
    make_site, new_database, kind, flushes
):
    both_have_looked = Barrier(2)

    class SelectsThenInserts:
        def provision(self, request, launch):
            db, course = request.dbsession, {"school_key": "k", "lms_id": launch.context.id}
            if db.scalar(select(starter.Member).filter_by(**course)) is None:
                both_have_looked.wait(30)
                db.add(starter.Member(**course))
                if flushes:
                    db.flush()
            return Provisioned(launch.user.id)

    def configure(config):
        config.include(starter.models)
        config.set_lti_provisioner(SelectsThenInserts())

    settings = {"sqlalchemy.url": new_database(kind)}
    make_site(settings).launch(context_id="earlier")  # so that neither waits to update the consumer
    site = make_site(settings, configure, consumer=False)
    with ThreadPoolExecutor(2) as threads:
        userids = threads.map(lambda user: site.another().launched(user_id=user)["userid"], "ab")
    assert list(userids) == ["a", "b"]
