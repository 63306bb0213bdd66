"""A page view in a tab that its user has since left behind by a few launches, or by thousands."""

import tracemalloc
from typing import Any

from webob import Request

from . import ours
from .harness import Subject, launch, medians, new_database

LATER_LAUNCHES = [10, 5000]


def run(kind: str, rounds: int) -> None:
    with new_database(kind) as url:
        app = ours.connected_app(url)
        subjects = {f"{count:,}": _old_tab(app, count) for count in LATER_LAUNCHES}
        times = medians(subjects, rounds // 4)
        peaks = {name: _peak_kilobytes(subject) for name, subject in subjects.items()}
    for name, time in times.items():
        print(f"  after {name:>5} launches {time:6.2f} ms, {peaks[name]:.0f} KB")
    few, many = times.values()
    print(f"  {many / few:.2f} times the time (goal: at most 2)")


def _old_tab(app: Any, later_launches: int) -> Subject:
    """One user in one browser, whose cookie each launch replaces."""
    url, cookie = "", ""
    for _ in range(1 + later_launches):
        request = launch(later_launches)
        request.headers["Cookie"] = cookie
        response = request.get_response(app)
        url, cookie = url or response.location, ours.cookie_of(response)
    return Subject(app, lambda user: Request.blank(url, headers={"Cookie": cookie}), 200)


def _peak_kilobytes(subject: Subject) -> float:
    request = subject.request(0)
    tracemalloc.start()
    request.get_response(subject.app)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1000
