"""Databases, requests and the clock."""

import random
import secrets
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from os import environ
from typing import Any
from urllib.parse import urlencode

from sqlalchemy import create_engine, make_url, text
from webob import Request

from pyramid_lti.testing import launch_params, sign_launch

# The peer takes only keys and nonces of 20 to 30 letters and digits.
KEY = "benchmarkconsumerkey01"
SECRET = "benchmarkconsumersecret0123456789"
URL = "https://tool.example/lti/launch"
USERS = 200


@contextmanager
def new_database(kind: str) -> Iterator[str]:
    if kind == "sqlite":
        # Beside the checkout, because /tmp may be in memory, where a commit costs nothing.
        with tempfile.TemporaryDirectory(prefix=".bench-", dir=".") as directory:
            yield f"sqlite:///{directory}/bench.sqlite"
        return
    url, name = make_url(environ["TEST_POSTGRES_URL"]), f"lti_bench_{secrets.token_hex(6)}"
    with create_engine(url, isolation_level="AUTOCOMMIT").connect() as server:
        server.execute(text(f"CREATE DATABASE {name}"))
        try:
            yield url.set(database=name).render_as_string(hide_password=False)
        finally:
            server.execute(text(f"DROP DATABASE {name} WITH (FORCE)"))


def launch_body(user: int, url: str = URL) -> bytes:
    """A graded launch with 30 fields."""
    params = launch_params(
        user_id=f"user-{user}",
        lis_person_name_full="Sample Learner",
        lis_outcome_service_url="https://lms.example/api/lti/v1/tools/1/grade_passback",
        lis_result_sourcedid=f"1-2-3-{user}-{'a' * 40}",
        launch_presentation_return_url="https://lms.example/courses/2/external_content/success",
        launch_presentation_document_target="iframe",
        launch_presentation_locale="en",
        tool_consumer_instance_guid="0123456789abcdef.lms.example",
        tool_consumer_instance_name="Sample University",
        tool_consumer_info_product_family_code="canvas",
        tool_consumer_info_version="cloud",
        custom_canvas_enrollment_state="active",
        ext_roles="urn:lti:instrole:ims/lis/Student,urn:lti:role:ims/lis/Learner",
        oauth_callback="about:blank",
        oauth_nonce=secrets.token_hex(14),
    )
    return urlencode(sign_launch(url, params, KEY, SECRET)).encode()


def post(body: bytes, url: str = URL, **headers: str) -> Request:
    form = "application/x-www-form-urlencoded"
    return Request.blank(url, method="POST", body=body, content_type=form, headers=headers)


def launch(user: int) -> Request:
    return post(launch_body(user))


@dataclass(frozen=True)
class Subject:
    app: Any
    #: Makes a user's request, outside the timed part.
    request: Callable[[int], Request]
    status: int = 303


def medians(subjects: Mapping[str, Subject], rounds: int) -> dict[str, float]:
    """Milliseconds for one WSGI call. Each round calls every subject once, in a shuffled order."""
    times: dict[str, list[float]] = {name: [] for name in subjects}
    order = random.Random(0)
    for number in range(USERS + rounds):
        for name in order.sample(list(subjects), len(subjects)):
            elapsed = _call(subjects[name], number % USERS)
            if number >= USERS:  # before that, each user is new
                times[name].append(elapsed)
    return {name: statistics.median(each) * 1000 for name, each in times.items()}


def _call(subject: Subject, user: int) -> float:
    wsgi_environ, answers = subject.request(user).environ, []
    start = time.perf_counter()
    body = subject.app(wsgi_environ, lambda status, headers: answers.append((status, headers)))
    b"".join(body)
    getattr(body, "close", list)()
    elapsed = time.perf_counter() - start
    status, headers = answers[0]
    # A refusal is a redirect too, and a fast one.
    if not status.startswith(str(subject.status)) or "lti_errormsg" in str(headers):
        raise RuntimeError(f"Unexpected answer: {status} {headers}")
    return elapsed
