from pyramid.request import Request
from pyramid.response import Response

from ..model.registration import Registration
from ..operations import registrations
from .forms import RegistrationForm, errors_beside_fields
from .pages import chosen_consumer, posted, redirect, render


def edit_page(request: Request) -> Response:
    consumer = chosen_consumer(request)
    old = _chosen(request, consumer.key) if "client_id" in request.GET else None
    shown = vars(old) | {"deployment_ids": "\n".join(old.deployment_ids)} if old else {}
    form = RegistrationForm(posted(request), data=shown)
    if old:
        del form.preset, form.site
    if request.method == "POST" and form.validate():
        with errors_beside_fields(form):
            fields = form.data | ({"issuer": old.issuer, "client_id": old.client_id} if old else {})
            ids = (fields.pop("deployment_ids") or "").splitlines()
            registrations.save(request, consumer.key, ids, is_new=old is None, **fields)
            return redirect(request, "consumer", key=consumer.key, done="saved")
    status = 400 if form.errors else 200
    return render(request, "registration", status, form=form, consumer=consumer, registration=old)


def delete_page(request: Request) -> Response:
    consumer = chosen_consumer(request)
    registration = _chosen(request, consumer.key)
    if request.method == "POST":
        registrations.delete(request, registration)
        return redirect(request, "consumer", key=consumer.key, done="unregistered")
    return render(request, "unregister", consumer=consumer, registration=registration)


def invite_page(request: Request) -> Response:
    consumer = chosen_consumer(request)
    return render(
        request, "invitation", consumer=consumer, url=registrations.invite(request, consumer.key)
    )


def _chosen(request: Request, key: str) -> Registration:
    return registrations.get(
        request, key, request.GET.get("client_id", ""), request.GET.get("issuer")
    )
