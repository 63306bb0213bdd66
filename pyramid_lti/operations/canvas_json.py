"""The JSON that an administrator pastes into Canvas to make a developer key."""

from urllib.parse import urlsplit

from pyramid.request import Request

from ..lms.canvas import EXTENSION_PLATFORM
from ..lti13.names import MESSAGE_NAMES, SCOPES
from ..model.launch import LTI_13
from ..model.params import without_none
from ..policies.placements import custom_parameters, placements
from ..web.state import get_settings
from ..web.urls import JWKS_ROUTE, LAUNCH_ROUTE, LOGIN_ROUTE, public_route_url


def canvas_configuration(request: Request) -> dict[str, object]:
    settings, launch_url = get_settings(request.registry), public_route_url(request, LAUNCH_ROUTE)
    places = [
        {"placement": name, "message_type": MESSAGE_NAMES[kind], "target_link_uri": launch_url}
        for name, kind in placements(request.registry, LTI_13).items()
    ]
    shown = without_none(text=settings.tool_title, icon_url=settings.tool_icon_url)
    extension = {
        "platform": EXTENSION_PLATFORM,
        "domain": urlsplit(launch_url).netloc,
        "privacy_level": settings.tool_privacy_level,
        "settings": shown | {"placements": places},
    }
    return {
        "title": settings.tool_title,
        "description": settings.tool_description or settings.tool_title,
        "oidc_initiation_url": public_route_url(request, LOGIN_ROUTE),
        "target_link_uri": launch_url,
        "public_jwk_url": public_route_url(request, JWKS_ROUTE),
        "scopes": SCOPES,
        "custom_fields": custom_parameters(settings),
        "extensions": [extension],
    }
