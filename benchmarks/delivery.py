"""One worker empties a backlog into an LMS on loopback that takes 100 ms over each call."""

import resource
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from multiprocessing import get_context
from threading import Thread
from typing import Any

from pyramid.config import Configurator
from pyramid.registry import Registry

from pyramid_lti import Consumer, Registration
from pyramid_lti.interfaces import IConsumerStore, IRegistrationStore
from pyramid_lti.services import GradeTarget, Score, deliver, queue_score
from pyramid_lti.testing import transaction_request

from .harness import KEY, SECRET, new_database

CALL_SECONDS = 0.1
#: The LTI version, and how many scores wait.
BACKLOGS = [("1.1", 2_000), ("1.3", 2_000), ("1.3", 20_000)]
_SCORE_SCOPE = "https://purl.imsglobal.org/spec/lti-ags/scope/score"
_REPLIES = {
    "/outcomes": b"<imsx_POXEnvelopeResponse><imsx_codeMajor>success</imsx_codeMajor>"
    b"</imsx_POXEnvelopeResponse>",
    "/token": b'{"access_token": "sample", "expires_in": 3600}',
    "/item/scores": b"{}",
}


class _SlowLMS(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_POST(self) -> None:
        self.rfile.read(int(self.headers["Content-Length"]))
        time.sleep(CALL_SECONDS)
        self.send_response_only(200)
        self.send_header("Content-Length", str(len(_REPLIES[self.path])))
        self.end_headers()
        self.wfile.write(_REPLIES[self.path])


def run(kind: str, rounds: int) -> None:
    for version, count in BACKLOGS:
        with new_database(kind) as url, _serving() as lms:
            _queue(_application(url), lms, version, count)
            # In a process of its own, so that the memory is a worker's.
            with ProcessPoolExecutor(1, get_context("spawn")) as worker:
                sent, seconds, megabytes = worker.submit(_work, url).result()
        print(
            f"  LTI {version}, {count:,} waiting: {sent:,} sent, "
            f"{sent / seconds:.1f} a second, {megabytes:.0f} MB",
            flush=True,
        )


@contextmanager
def _serving() -> Iterator[str]:
    with ThreadingHTTPServer(("127.0.0.1", 0), _SlowLMS) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def _application(url: str) -> Registry:
    settings: dict[str, Any] = {
        "sqlalchemy.url": url,
        "lti.auto_migrate": "true",
        "lti.allow_private_hosts": "127.0.0.1",
        "lti.delivery.in_web": "false",
        "lti.secret_keys": "c2FtcGxlLWtleS1mb3ItdGhlLWJlbmNobWFyay0hISE=",
    }
    with Configurator(settings=settings) as config:
        config.include("pyramid_lti")
    return config.make_wsgi_app().registry


def _queue(registry: Registry, lms: str, version: str, count: int) -> None:
    registration = Registration(KEY, lms, "client", ["1"], lms, f"{lms}/token", lms)
    url = f"{lms}/outcomes" if version == "1.1" else f"{lms}/item"
    with transaction_request(registry) as request:
        registry.getUtility(IConsumerStore).save(request, Consumer(KEY, SECRET))
        registry.getUtility(IRegistrationStore).save(request, registration)
        for user in map(str, range(count)):
            target = GradeTarget(
                KEY,
                url,
                user,
                user_id=user,
                resource_link_id="link",
                registration_id=registration.id if version == "1.3" else None,
                scopes=(_SCORE_SCOPE,),
            )
            queue_score(request, target, Score(8, maximum=10, regrade=True))


def _work(url: str) -> tuple[int, float, float]:
    registry, start = _application(url), time.perf_counter()
    sent = sum(each.result == "sent" for each in deliver(registry))
    seconds = time.perf_counter() - start
    return sent, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
