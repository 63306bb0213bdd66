"""Steps 1 and 2 of the recipe, for LTI 1.3."""

import hmac
import time
from dataclasses import replace

from pyramid.request import Request

from ..interfaces import IConsumerStore
from ..lms import product_of
from ..model.claim_values import Claims, string
from ..model.consumer import Consumer
from ..model.errors import refusal
from ..model.launch import LTI_13, Envelope, Launch, MessageType, SignedMessage
from ..model.launch_builder import build_launch, read_user, return_url_in
from ..model.params import Params
from ..model.registration import Registration
from ..model.text import digest, quoted, web_url
from ..policies.redirects import match_launch_route
from ..web.attempt import get_attempt, send_on_success
from ..web.cookies import frame_cookie
from ..web.form import Form
from ..web.reader import get_reader
from ..web.state import get_settings
from .claims import for_user_params, params_of, target_url
from .deployments import adopt, check_deployment
from .grades import read_grade_target
from .login_state import check_state
from .migration import is_signed, legacy_ids, with_legacy_mentions, with_legacy_params
from .names import DEPLOYMENT, LTI
from .token import IdToken

#: Some LMSs' tokens last only 60 seconds, so a slightly fast clock here must not spoil them.
_EXPIRY_LEEWAY = 30


def is_launch(form: Form) -> bool:
    params = form.params
    return "oauth_signature" not in params and ("id_token" in params or "state" in params)


def verify_launch(request: Request, form: Form) -> SignedMessage:
    attempt, token = get_attempt(request), IdToken.parse(_id_token(form.params))
    registration = token.find_registration(request)
    token.check_signature(request, registration)
    claims, params = token.claims, params_of(token.claims)
    attempt.verified, attempt.return_url = True, return_url_in(params)
    get_reader(request).locale = params.get("launch_presentation_locale")

    consumer = _find_consumer(request, registration, claims)
    _check_is_launch(request, claims, Params(params.items()))
    old_ids = legacy_ids(request, consumer, registration, claims, params)
    params = with_legacy_params(params, old_ids)
    envelope = Envelope(
        digest(consumer.key, form.params["id_token"]),
        registration_id=registration.id,
        deployment_id=string(claims.get(DEPLOYMENT)),
        knows_old_secret=is_signed(consumer, registration.client_id, claims),
    )
    target = read_grade_target(registration, claims, params)
    launch = build_launch(consumer, Params(params.items()), envelope, target, claims)
    if launch.message_type == MessageType.SUBMISSION_REVIEW:
        launch = _as_review(launch)
    attempt.launch = with_legacy_mentions(launch, old_ids)
    match_launch_route(request, target_url(claims))

    _check_times(request, claims)
    login = check_state(request, form.params)
    nonce = login.nonce(registration.issuer)
    if not hmac.compare_digest(nonce.encode(), (string(claims.get("nonce")) or "").encode()):
        raise refusal("bad_nonce", "The id_token's nonce is not the one that its login asked for.")
    adopt(request, registration, envelope.deployment_id or "")
    send_on_success(request, frame_cookie(request, login.state.key, "", 0))
    return SignedMessage(attempt.launch, nonce, login.state.expires)


def _as_review(launch: Launch) -> Launch:
    """It gets no grade target, because the reviewer's own is not the one that is meant."""
    if not (user := read_user(Params(for_user_params(launch.claims).items()))):
        raise refusal("bad_message_type", "A submission review needs a for_user with a user_id.")
    return replace(launch, for_user=user, grade_target=None)


def _id_token(params: Params) -> str:
    if "id_token" not in params and "error" in params:
        reason = f"{quoted(params['error'])}: {quoted(params.get('error_description', ''))}"
        raise refusal("platform_error", f"The platform answered the login with {reason}.")
    return params.get("id_token", "")


def _find_consumer(request: Request, registration: Registration, claims: Claims) -> Consumer:
    if not (deployment_id := string(claims.get(DEPLOYMENT))):
        raise refusal("missing_claim", "The id_token has no deployment_id.")
    check_deployment(request, registration, deployment_id)
    key = registration.consumer_key
    consumer: Consumer | None = request.registry.getUtility(IConsumerStore).get(request, key)
    if consumer is None:
        raise refusal("unknown_consumer", f"The registration's consumer {quoted(key)} is gone.")
    return consumer


def _check_is_launch(request: Request, claims: Claims, params: Params) -> None:
    if (version := claims.get(LTI + "version")) != LTI_13:
        raise refusal("bad_version", f"The version claim is {quoted(version)}, not {LTI_13}.")
    if "lti_message_type" not in params:
        sent = quoted(claims.get(LTI + "message_type"))
        raise refusal("bad_message_type", f"The message_type claim is {sent}.")
    if not isinstance(claims.get(LTI + "roles"), list):
        raise refusal("missing_claim", "The id_token has no list of roles.")
    is_guest = "user_id" not in params or product_of(params).is_shared_guest(params)
    if is_guest and not get_settings(request.registry).anonymous_launches:
        detail = "The id_token has no sub, or a guest's; lti.anonymous_launches is off."
        raise refusal("anonymous_launch", detail)
    if params["lti_message_type"] != MessageType.CONTENT_SELECTION:
        if not params.id("resource_link_id"):
            raise refusal("missing_resource_link", "The id_token has no resource_link with an id.")
    elif not web_url(params.get("content_item_return_url")):
        raise refusal("missing_content_return_url", "No http(s) deep_link_return_url was sent.")


def _check_times(request: Request, claims: Claims) -> None:
    times = {"iat": claims.get("iat"), "exp": claims.get("exp"), "nbf": claims.get("nbf") or 0}
    seconds = {}
    for name, value in times.items():
        if not isinstance(value, int | float) or not 0 <= value < 10**16:
            raise refusal("bad_timestamp", f"The {name} claim is {quoted(value)}, not a time.")
        seconds[name] = int(value - time.time())
    if seconds["exp"] < -_EXPIRY_LEEWAY:
        detail = f"The id_token expired {-seconds['exp']} seconds ago"
        raise refusal("expired", f"{detail}: it was sent again, or one of the clocks is wrong.")
    if (ahead := max(seconds["iat"], seconds["nbf"])) > get_settings(
        request.registry
    ).timestamp_window:
        detail = f"The id_token is dated {ahead} seconds in the future"
        raise refusal("expired", f"{detail}: the LMS's clock is ahead, or this server's is behind.")
