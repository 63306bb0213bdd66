"""Refused launches and what became of scores."""

from pyramid.request import Request
from pyramid.response import Response

from ..delivery import history, outbox, pauses
from ..delivery.queueing import wake_after_commit
from ..interfaces import ILaunchLog
from ..operations.errors import NotFound
from ..operations.searching import meant_key, meant_reference, meant_scores
from ..stores.sql.database import get_database
from .pages import PAGE_SIZE, Paging, redirect, render

_LOG_ROWS = 200
_LISTINGS: tuple[history.Listing, ...] = ("failed", "pending", "sent")


def log_page(request: Request) -> Response:
    key, reference = request.GET.get("key", ""), meant_reference(request.GET.get("reference"))
    only, problem = _searched_key(request)
    log = request.registry.getUtility(ILaunchLog)
    refusals = log.recent(request, only, reference or None, _LOG_ROWS)
    return render(request, "log", problem=problem, refusals=refusals, key=key, reference=reference)


def scores_page(request: Request) -> Response:
    filters = {"key": request.GET.get("key", ""), "user": request.GET.get("user", "")}
    key, problem = _searched_key(request)
    only = meant_scores(request, key, filters["user"] or None)
    if request.method == "POST":
        return redirect(request, "scores", done=_change_failed(request, only), **filters)
    paging, totals = Paging.of(request), dict.fromkeys(_LISTINGS, 0)
    in_use = get_database(request.registry).in_use
    if in_use:
        totals = {listing: history.count(request, listing, only) for listing in _LISTINGS}
    state = _chosen_listing(request, totals, only)
    scores = history.find(request, state, only, paging.offset, PAGE_SIZE) if in_use else []
    paused = pauses.active(request) if in_use else []
    return render(
        request,
        "scores",
        scores=scores,
        reasons=history.reasons(request, scores) if scores else {},
        pauses=[pause for pause in paused if only.consumer_key in (None, pause.consumer_key)],
        state=state,
        totals=totals,
        paging=paging,
        filters=filters,
        problem=problem,
    )


def _searched_key(request: Request) -> tuple[str | None, str | None]:
    """The key, and what to say if no consumer has it."""
    typed = request.GET.get("key") or None
    try:
        return meant_key(request, typed), None
    except NotFound as error:
        return typed, str(error)


def _chosen_listing(
    request: Request, totals: dict[history.Listing, int], only: history.Filter
) -> history.Listing:
    """A search for a learner opens the first list that has them."""
    asked = [listing for listing in _LISTINGS if listing == request.GET.get("state")]
    found = [listing for listing in _LISTINGS if only.user_id and totals[listing]]
    return [*asked, *found, *_LISTINGS][0]


def _change_failed(request: Request, only: history.Filter) -> str:
    discarding = "discard" in request.POST
    chosen = request.POST.get("discard" if discarding else "id", "")
    ids = [int(chosen)] if chosen.isdecimal() and len(chosen) < 19 else []
    change = history.discard if discarding else history.retry
    if not change(request, None if chosen == "all" else ids, only):
        return "no_such_score"
    if discarding:
        return "discarded"
    for host in outbox.hosts(request, outbox.is_due()):
        wake_after_commit(request, host)
    return "retried"
