"""What an LMS fetches, or opens, in order to set the tool up."""

from pyramid.request import Request
from pyramid.response import Response

from ..interfaces import IRegistrationStore
from ..lti11.cartridge import cartridge
from ..lti13.registering import register
from ..model.errors import LaunchError, ServiceError, refusal
from ..model.launch import LTI_11
from ..policies.placements import custom_parameters, placements
from ..stores.sql import passes
from ..web.attempt import get_attempt
from ..web.form import read_fields
from ..web.language import ENGLISH
from ..web.pages import render_page
from ..web.state import get_settings
from ..web.urls import LAUNCH_ROUTE, public_route_url


def cartridge_view(request: Request) -> Response:
    registry, launch_url = request.registry, public_route_url(request, LAUNCH_ROUTE)
    settings = get_settings(registry)
    xml = cartridge(settings, launch_url, placements(registry, LTI_11), custom_parameters(settings))
    return Response(xml, content_type="application/xml")


def register_view(request: Request) -> Response:
    """Dynamic Registration. The invitation is spent only if it succeeds."""
    fields = read_fields(request)
    invitation = fields.get("invitation", "")
    if not (consumer_key := passes.consumer_of(request, passes.INVITATION, invitation)):
        raise _bad_invitation()
    get_attempt(request).consumer_key = consumer_key
    if not (url := fields.text("openid_configuration")):
        return render_page(request, "registration.html", registration=None, language=ENGLISH)
    try:
        registration = register(request, consumer_key, url, fields.text("registration_token"))
        if not passes.spend(request, passes.INVITATION, invitation):
            raise _bad_invitation()
        request.registry.getUtility(IRegistrationStore).save(request, registration)
    except (ServiceError, ValueError) as error:
        raise refusal("registration_failed", str(error), problems=error) from None
    return render_page(request, "registration.html", registration=registration, language=ENGLISH)


def _bad_invitation() -> LaunchError:
    return refusal("bad_invitation", "The invitation is missing, unknown, used or expired.")
