"""The OpenID Connect login that comes before each launch."""

from pyramid.request import Request

from ..interfaces import IRegistrationStore
from ..model.errors import refusal
from ..model.params import Params
from ..model.registration import Registration
from ..model.text import quoted
from ..web.urls import LAUNCH_ROUTE, public_route_url
from .login_state import Login
from .token import note_consumer, unregistered

#: `consumer` is ours, for a platform that shares its issuer and sends no client id.
LOGIN_FIELDS = (
    *("iss", "login_hint", "lti_message_hint", "target_link_uri"),
    *("client_id", "lti_deployment_id", "deployment_id", "lti_storage_target", "consumer"),
)


def find_platform(request: Request, params: Params) -> Registration:
    """Only says where to send the browser. The id_token decides whose launch it is."""
    if missing := [name for name in ("iss", "login_hint") if not params.get(name)]:
        raise refusal("bad_login", f"The login request lacks {' and '.join(missing)}.")
    store = request.registry.getUtility(IRegistrationStore)
    issuer, client_id = params["iss"], params.id("client_id")
    deployment_id = params.id("lti_deployment_id") or params.id("deployment_id")
    # An unknown deployment is refused at the launch, where the platform has signed its id.
    found: list[Registration] = (
        deployment_id and store.find(request, issuer, client_id, deployment_id)
    ) or store.find(request, issuer, client_id, None)
    found = [each for each in found if params.get("consumer") in (None, each.consumer_key)]
    if not found:
        raise unregistered(request, issuer, [client_id or ""])
    note_consumer(request, found)
    if len({(each.client_id, each.auth_url) for each in found}) > 1:
        raise refusal(
            "ambiguous_login",
            f"Several registrations of {quoted(issuer)} fit the login request. In the LMS, add "
            "the query consumer=KEY, or client_id=ID, to the login URL.",
        )
    return found[0]


def authentication_fields(
    request: Request, platform: Registration, params: Params, login: Login
) -> dict[str, str]:
    query = {
        "scope": "openid",
        "response_type": "id_token",
        "response_mode": "form_post",
        "prompt": "none",
        "client_id": platform.client_id,
        # Never target_link_uri: it is unsigned here, and only this one is registered.
        "redirect_uri": public_route_url(request, LAUNCH_ROUTE),
        "state": login.state.text,
        "nonce": login.nonce(platform.issuer),
    }
    hints = {name: params[name] for name in ("login_hint", "lti_message_hint") if name in params}
    return query | hints
