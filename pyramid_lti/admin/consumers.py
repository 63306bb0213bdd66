import json
from dataclasses import replace
from datetime import UTC, timedelta
from typing import Any, get_args

from pyramid.request import Request
from pyramid.response import Response

from ..interfaces import ILaunchLog
from ..model.clock import now
from ..model.consumer import UNREADABLE_SECRET, Consumer, ConsumerQuery, Status
from ..model.text import digest
from ..operations import consumers
from ..operations.addresses import lti11_urls, lti13_urls
from ..operations.canvas_json import canvas_configuration
from ..operations.errors import Invalid, NotFound
from ..operations.registrations import registrations_of
from ..operations.reruns import shared_links_warning
from .forms import ConsumerForm, NewConsumerForm, RotateForm, errors_beside_fields
from .overview import overview
from .pages import PAGE_SIZE, Paging, chosen_consumer, posted, redirect, render, small_number

_CHANGES: dict[str, dict[str, Any]] = {
    "enable": {"enabled": True},
    "disable": {"enabled": False},
    "reset_guid": {"consumer_guid": None},
}


def list_page(request: Request) -> Response:
    paging, text = Paging.of(request), request.GET.get("q", "").strip()
    status = request.GET.get("status") if request.GET.get("status") in get_args(Status) else None
    idle = small_number(request.GET.get("idle"))
    idle_since = now() - timedelta(days=idle) if idle else None
    query = ConsumerQuery(text, status, idle_since, paging.offset, PAGE_SIZE)
    page = consumers.editable_store(request).search(request, query)
    filters = {"q": text, "status": status, "idle": idle or None}
    is_first_sight = paging.number == 1 and not any(filters.values())
    figures = overview(request) if is_first_sight and page.total else None
    return render(request, "consumers", page=page, paging=paging, filters=filters, overview=figures)


def new_page(request: Request) -> Response:
    # The key is filled in, so that reloading the result is a duplicate and not a second consumer.
    form = NewConsumerForm(posted(request), key=consumers.new_key())
    if request.method == "POST" and form.validate():
        with errors_beside_fields(form):
            if form.no_secret.data and form.secret.data:
                raise Invalid("secret", "Leave this empty, or untick No secret.")
            typed = form.secret.data, form.force.data
            secret = None if form.no_secret.data else consumers.choose_secret(*typed)
            consumer = consumers.create(request, form.key.data, secret, **_settings_in(form))
            return _secret_page(request, consumer, rotated=False)
    return render(request, "consumer_form", 400 if form.errors else 200, form=form, consumer=None)


def consumer_page(request: Request) -> Response:
    consumer = chosen_consumer(request)
    return render(
        request,
        "consumer",
        consumer=consumer,
        overview=overview(request, consumer),
        problem=consumer.secret_unreadable and UNREADABLE_SECRET,
        shared_links=shared_links_warning(request, consumer),
        registrations=registrations_of(request, consumer.key),
        refusals=request.registry.getUtility(ILaunchLog).recent(request, consumer.key, None, 5),
        urls=lti11_urls(request) | lti13_urls(request),
        canvas_json=json.dumps(canvas_configuration(request), indent=2),
    )


def edit_page(request: Request) -> Response:
    consumer = chosen_consumer(request)
    dates = {n: getattr(consumer, n) for n in ("enable_from", "enable_until")}
    in_utc = replace(consumer, **{n: date and date.astimezone(UTC) for n, date in dates.items()})
    form = ConsumerForm(posted(request), obj=None if request.method == "POST" else in_utc)
    if request.method == "POST" and form.validate():
        with errors_beside_fields(form):
            consumers.edit(request, consumer.key, **_settings_in(form))
            return redirect(request, "consumer", key=consumer.key, done="saved")
    return render(
        request, "consumer_form", 400 if form.errors else 200, form=form, consumer=consumer
    )


def change(request: Request) -> Response:
    key, action = chosen_consumer(request).key, request.POST.get("action")
    if action == "end_grace":
        consumers.edit(request, key, previous_secret_until=now())
    elif action in _CHANGES:
        consumers.edit(request, key, **_CHANGES[action])
    else:
        raise NotFound(f"There is no action {action!r}.")
    return redirect(request, "consumer", key=key, done=action)


def rotate_page(request: Request) -> Response:
    consumer = chosen_consumer(request)
    version = digest(str(consumer.previous_secret_until), str(bool(consumer.secret)))
    form = RotateForm(posted(request), replaces=version)
    if request.method == "POST" and form.validate():
        with errors_beside_fields(form):
            if form.replaces.data != version:
                form.replaces.data = version
                raise Invalid("secret", "The secret was changed since this form was opened.")
            secret = consumers.choose_secret(form.secret.data, form.force.data)
            rotated = consumers.rotate(request, consumer.key, secret, form.grace_days.data or 0)
            return _secret_page(request, rotated, rotated=True)
    return render(request, "rotate", 400 if form.errors else 200, form=form, consumer=consumer)


def delete_page(request: Request) -> Response:
    consumer = chosen_consumer(request)
    if request.method == "POST":
        consumers.delete(request, consumer.key)
        return redirect(request, "consumers", done="deleted")
    counts = consumers.what_goes_with(request, consumer.key)
    return render(request, "delete", consumer=consumer, counts=counts)


def _settings_in(form: ConsumerForm) -> dict[str, Any]:
    return {field.name: form[field.name].data for field in ConsumerForm()}


def _secret_page(request: Request, consumer: Consumer, rotated: bool) -> Response:
    if not consumer.secret:
        return redirect(request, "consumer", key=consumer.key, done="saved")
    return render(request, "secret", consumer=consumer, rotated=rotated, urls=lti11_urls(request))
