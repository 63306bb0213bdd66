"""Deployments that a registration does not have yet."""

from dataclasses import replace

from pyramid.request import Request

from ..interfaces import IRegistrationStore
from ..model.errors import refusal
from ..model.registration import Registration
from ..model.text import quoted


def check_deployment(request: Request, registration: Registration, id: str) -> None:
    if id in registration.deployment_ids:
        return
    advice = "Add it to the consumer that it belongs to."
    if registration.adopts_deployments:
        if not others_with_client_id(request, registration):
            return
        advice += " It was not adopted, because several consumers share the client id."
    raise refusal(
        "unknown_deployment",
        f"No registration of the client id {quoted(registration.client_id)} has the "
        f"deployment {quoted(id)}. {advice}",
    )


def adopt(request: Request, registration: Registration, id: str) -> None:
    """Only for a launch that has passed `check_deployment`, and all other checks."""
    if id in registration.deployment_ids:
        return
    store = request.registry.getUtility(IRegistrationStore)
    if hasattr(store, "add_deployment"):
        store.add_deployment(request, registration, id)
    else:
        ids = [*registration.deployment_ids, id]
        store.save(request, replace(registration, deployment_ids=ids))


def others_with_client_id(request: Request, registration: Registration) -> list[Registration]:
    store = request.registry.getUtility(IRegistrationStore)
    found = store.find(request, registration.issuer, registration.client_id, None)
    return [each for each in found if each.consumer_key != registration.consumer_key]
