"""The browser's part in an LTI 1.3 login."""

from pyramid.request import Request
from pyramid.response import Response

from ..lti13 import is_launch
from ..lti13.login import LOGIN_FIELDS, authentication_fields, find_platform
from ..lti13.login_state import PROOF_FIELD, Login, State, login_in_cookie
from ..lti13.token import IdToken
from ..model.params import Params
from ..model.registration import Registration
from ..model.text import origin, with_query
from ..web.form import read_fields, read_form
from ..web.pages import render_page
from ..web.urls import LAUNCH_ROUTE, LOGIN_ROUTE, may_be_framed, public_route_url, see_other
from .keys import make_key_at_login

_COOKIE_CHECK = "lti_cookie_check"
#: Well below what any server or proxy takes. gunicorn's limit is 4,094.
_LONGEST_OWN_URL = 2000
#: Every platform takes a GET, up to the 8 KB that web servers commonly allow.
_LONGEST_PLATFORM_URL = 7500


def login_view(request: Request) -> Response:
    params = read_fields(request)
    platform = find_platform(request, params)
    fields = {name: params[name] for name in LOGIN_FIELDS if name in params}
    if state := State.parse(params.get(_COOKIE_CHECK)):
        if login := login_in_cookie(request, state):
            return _to_platform(request, platform, params, login)
        return _without_cookies(request, platform, params, fields)

    make_key_at_login(request)
    login = Login.begin()
    if may_be_framed(request):  # see first whether the cookie comes back; a hint may work only once
        checked = fields | {_COOKIE_CHECK: login.state.text}
        response = _send_on(
            request, public_route_url(request, LOGIN_ROUTE), checked, _LONGEST_OWN_URL
        )
    else:
        response = _to_platform(request, platform, params, login)
    response.headerlist.extend(login.cookie(request))
    return response


def ask_platform_storage(request: Request) -> Response | None:
    """A page that posts the launch again with its proof, if the platform is keeping that."""
    if request.method != "POST" or not is_launch(form := read_form(request)):
        return None
    state, token = State.parse(form.params.get("state")), form.params.get("id_token")
    if not (state and state.storage_target and token) or PROOF_FIELD in form.params:
        return None
    platform = IdToken.parse(token).find_registration(request)
    return render_page(
        request,
        "storage_read.html",
        action=public_route_url(request, LAUNCH_ROUTE),
        fields={"id_token": token, "state": state.text, PROOF_FIELD: ""},
        storage=_storage(platform, state) | {"field": PROOF_FIELD},
    )


def _to_platform(
    request: Request, platform: Registration, params: Params, login: Login
) -> Response:
    fields = authentication_fields(request, platform, params, login)
    return _send_on(request, platform.auth_url, fields, _LONGEST_PLATFORM_URL)


def _send_on(request: Request, url: str, fields: dict[str, str], longest_url: int) -> Response:
    """By a redirect, or by a form where the platform's hints are too long for one."""
    if len(location := with_query(url, fields)) <= longest_url:
        return see_other(location)
    return render_page(request, "autosubmit.html", action=url, fields=fields)


def _without_cookies(
    request: Request, platform: Registration, params: Params, fields: dict[str, str]
) -> Response:
    login = Login.begin(fields.pop("lti_storage_target", ""))
    page = {"action": public_route_url(request, LOGIN_ROUTE), "fields": fields}
    if not (login.state.storage_target and State.parse(login.state.text)):
        return render_page(request, "new_window.html", **page)
    asked = authentication_fields(request, platform, params, login)
    url = with_query(platform.auth_url, asked)
    storage = _storage(platform, login.state) | {"value": login.secret, "next": url}
    too_long = len(url) > _LONGEST_PLATFORM_URL
    onward = {"action": platform.auth_url, "fields": asked} if too_long else None
    return render_page(request, "storage_write.html", storage=storage, onward=onward, **page)


def _storage(platform: Registration, state: State) -> dict[str, str]:
    return {"origin": origin(platform.auth_url), "target": state.storage_target, "key": state.key}
