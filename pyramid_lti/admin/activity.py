"""Refused launches and undelivered scores."""

from pyramid.request import Request
from pyramid.response import Response

from ..delivery import outbox
from ..delivery.courier import wake_after_commit
from ..interfaces import ILaunchLog
from ..stores.sql.database import get_database
from .pages import PAGE_SIZE, Paging, redirect, render

_LOG_ROWS = 200


def log_page(request: Request) -> Response:
    key, reference = request.GET.get("key"), request.GET.get("reference", "").strip().upper()
    log = request.registry.getUtility(ILaunchLog)
    refusals = log.recent(request, key or None, reference or None, _LOG_ROWS)
    return render(request, "log", refusals=refusals, key=key or "", reference=reference)


def scores_page(request: Request) -> Response:
    if request.method == "POST":
        chosen = request.POST.get("id", "")
        ids = [int(chosen)] if chosen.isdecimal() and len(chosen) < 19 else []
        outbox.retry(request, None if chosen == "all" else ids)
        for lane in outbox.lanes(request, due_only=True):
            wake_after_commit(request, lane)
        return redirect(request, "scores", done="retried")
    state: outbox.State = "pending" if request.GET.get("state") == "pending" else "failed"
    paging, scores, totals = Paging.of(request), [], {"failed": 0, "pending": 0}
    if get_database(request.registry).in_use:
        scores = outbox.in_state(request, state, None, paging.offset, PAGE_SIZE)
        totals = {
            "failed": outbox.count(request, "failed"),
            "pending": outbox.count(request, "pending"),
        }
    return render(request, "scores", scores=scores, state=state, totals=totals, paging=paging)
