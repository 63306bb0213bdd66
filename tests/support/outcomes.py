"""An outcome service on a `Stub`."""

import re
import threading

from webob import Response

from pyramid_lti import GradeTarget
from pyramid_lti.delivery import outbox
from pyramid_lti.services import Score
from pyramid_lti.web.guard import Guard
from pyramid_lti.web.watchdog import _watchdog

PRIVATE = {"lti.allow_private_hosts": "127.0.0.1"}
DOWN = Response("Down", status=503)


def reply(code="success", description="", body="", status=200, prefix="", namespace="urn:other"):
    xml = (
        f"<imsx_POXEnvelopeResponse><imsx_POXHeader><imsx_codeMajor>{code}</imsx_codeMajor>"
        f"<imsx_description>{description}</imsx_description></imsx_POXHeader>"
        f"<imsx_POXBody>{body}</imsx_POXBody></imsx_POXEnvelopeResponse>"
    )
    if prefix:
        xml = re.sub(r"<(/?)", rf"<\1{prefix}:", xml)
    declaration = f' xmlns{prefix and ":"}{prefix}="{namespace}">'
    return Response(xml.replace(">", declaration, 1), status=status, content_type="application/xml")


def launch_for_target(site, stub, path="/outcomes", **fields):
    stub.routes.setdefault("/outcomes", reply())
    graded = {"lis_outcome_service_url": stub.url + path, "lis_result_sourcedid": "cell-1"}
    return GradeTarget.from_json(site.another().launched(**graded | fields)["target"])


def score_in(request):
    found = re.search(r"<textString>(.*)</textString>", request.text)
    return float(found[1]) if found else None


def scores_sent(stub):
    return [score_in(request) for request in stub.requests_to("/outcomes")]


def backlog(site, scores):
    """Queued, as if the worker had died before its first attempt."""
    with site.transaction() as request:
        for target, value in scores:
            outbox.add(request, target, Score(value))


def time_out_calls():
    """Does now to each call under way what the watchdog would do once its time is up."""
    for limit in _watchdog.limits.copy():
        if isinstance(getattr(limit.cut, "__self__", None), Guard):
            limit.cut()


class Gate:
    """Holds the LMS's first answer back until it is opened. The caller may time out meanwhile."""

    def __init__(self, times_out=False):
        self._times_out = times_out
        self.reached, self.opened, self.applied = threading.Event(), threading.Event(), []
        self._passed = threading.Event()

    def open_and_wait(self):
        self.opened.set()
        assert self._passed.wait(10)

    def __call__(self, request):
        if is_first := not self.reached.is_set():
            self.reached.set()
            if self._times_out:
                time_out_calls()
            self.opened.wait(30)
        self.applied.append(score_in(request))
        if is_first:
            self._passed.set()
        return reply()
