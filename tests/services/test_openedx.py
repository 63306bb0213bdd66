"""Scores at Open edX's own code, lti-consumer-xblock."""

import json
import subprocess
import sys
from dataclasses import replace
from uuid import uuid4

import pytest
import requests
from joserfc.jwk import RSAKey

from pyramid_lti import services
from pyramid_lti.delivery import history, outbox
from pyramid_lti.interfaces import IToolKeyStore
from pyramid_lti.services import GradeTarget, LineItem, Score, ServiceError
from pyramid_lti.testing import transaction_request

from ..support.operator import ROOT
from ..support.outcomes import PRIVATE
from ..support.platform import Platform
from ..support.school import call, queue, tool_key
from ..support.signer import SECRET

pytestmark = pytest.mark.xdist_group("openedx")


@pytest.fixture(scope="module")
def edx():
    command = [sys.executable, "-m", "tests.support.openedx", SECRET]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=ROOT, **pipes) as server:
        try:
            server.stdin.write(RSAKey.import_key(json.loads(tool_key().public_jwk)).as_pem())
            server.stdin.close()
            yield json.loads(server.stdout.readline())
        finally:
            server.terminate()


@pytest.fixture
def site(make_site):
    site = make_site(PRIVATE)
    call(site, site.registry.getUtility(IToolKeyStore).save, tool_key())
    return site


@pytest.fixture
def me(site, stub, edx):
    """A launch under LTI 1.3, with the component's own claim for its grade services."""
    platform = Platform(site, stub)
    platform.register(client_id=edx["client_id"], token_url=edx["token_url"])
    login = platform.login(client_id=edx["client_id"])
    return platform.launched(login=login, sub=str(uuid4()), **edx["claims"])


def grade(edx, target):
    fraction = requests.get(f"{edx['url']}/gradebook", timeout=10).json().get(target.user_id)
    return fraction and round(fraction, 6)


def test_scores_under_lti_13(site, edx, me):
    target = GradeTarget.from_json(me["target"])
    for score, fraction in [
        (Score(None, progress="started"), None),
        (Score(3, 10), 0.3),
        (Score(0, 10), 0),
        (Score(11, 10, extra_credit=True), 1),
        (Score(8, 10, comment="Good", regrade=True), 0.8),
        (Score(None, progress="submitted"), 0.8),
    ]:
        call(site, services.send_score, target, score)
        assert grade(edx, target) == fraction
    assert call(site, services.read_score, target) == Score(8, 10, comment="Good")
    with transaction_request(site.registry, {"HTTP_AUTHORIZATION": f"Bearer {me['token']}"}) as r:
        assert dict(services.iter_scores(r, r.lti))[target.user_id].value == 8
    with pytest.raises(ServiceError, match="never removes a grade"):
        call(site, services.delete_score, target)


def test_score_that_is_sent_again_is_no_failure(site, edx, me):
    queue(site, target := GradeTarget.from_json(me["target"]), 0.5)
    (row,) = call(site, history.find, "sent", history.EVERYONE, 0, None)
    as_if_killed = {"state": "pending", "delivered": None, "due": row.queued}
    call(site, outbox.change, {row.id: as_if_killed})
    assert [each.result for each in services.deliver(site.registry)] == ["sent"]
    (row,) = call(site, history.find, "sent", history.EVERYONE, 0, None)
    assert (row.answer, grade(edx, target)) == ("An earlier attempt had arrived.", 0.5)


def test_scores_under_lti_11(site, edx):
    offer = {"lis_outcome_service_url": edx["outcomes"], "lis_result_sourcedid": "a%3Ab:c:user-1"}
    target = GradeTarget.from_json(site.launched(**offer)["target"])
    for score, fraction in [
        (Score(3, 10), 0.3),
        (Score(None, progress="submitted", text="My essay"), 0.3),
        (Score(11, 10, extra_credit=True), 1),
        (Score(0), 0),
    ]:
        queue(site, target, score)
        assert grade(edx, target) == fraction
    with pytest.raises(ServiceError, match="can only replace a score") as error:
        call(site, services.delete_score, target)
    assert not error.value.retryable


def test_job_makes_renames_and_finds_a_column(site, stub, edx):
    tool, platform = edx["with_columns"], Platform(site, stub)
    platform.register(client_id=tool["client_id"], token_url=tool["token_url"])
    platform.launched(login=platform.login(client_id=tool["client_id"]), **tool["claims"])
    with site.transaction() as request:
        (course,) = services.iter_courses(request)
        item = services.create_line_item(request, course, LineItem("Essay", 7.5, tag="essay"))
        services.update_line_item(request, course, replace(item, label="Long essay"))
        (found,) = services.iter_line_items(request, course, tag="essay")
        assert (found.label, found.max_score) == ("Long essay", 8)
        assert services.get_line_item(request, course, item.id) == found
