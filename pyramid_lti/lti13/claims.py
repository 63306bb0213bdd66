"""Claims, under the names that LTI 1.1 has for them."""

import re
from urllib.parse import parse_qsl, urlsplit

from ..model.claim_values import GRADES, LTI, Claims, as_text, section, string, strings
from ..model.params import VOUCHED_FOR
from ..model.text import web_url
from .names import MESSAGE_TYPES, SELECTION

_PERSON = {
    "given_name": "lis_person_name_given",
    "family_name": "lis_person_name_family",
    "name": "lis_person_name_full",
    "email": "lis_person_contact_email_primary",
    "picture": "user_image",
}
_TOP_LEVEL = {
    "sub": "user_id",
    "locale": "launch_presentation_locale",
    LTI + "version": "lti_version",
    LTI + "roles": "roles",
    LTI + "role_scope_mentor": "role_scope_mentor",
    **_PERSON,
}
#: Objects whose members keep their names, behind a prefix.
_PREFIXED = {
    LTI + "context": "context_",
    LTI + "resource_link": "resource_link_",
    LTI + "launch_presentation": "launch_presentation_",
    LTI + "lis": "lis_",
    LTI + "tool_platform": "tool_consumer_instance_",
    LTI + "ext": "ext_",
    LTI + "custom": "custom_",
    SELECTION: "",
}
_RENAMED = {
    "tool_consumer_instance_product_family_code": "tool_consumer_info_product_family_code",
    "tool_consumer_instance_version": "tool_consumer_info_version",
    "deep_link_return_url": "content_item_return_url",
}


def params_of(claims: Claims) -> dict[str, str]:
    found: dict[str, object] = {}
    for claim, prefix in _PREFIXED.items():
        for name, value in section(claims, claim).items():
            found[_RENAMED.get(prefix + name, prefix + name)] = value
    for name, value in section(claims, LTI + "custom").items():
        # An LTI 1.1 LMS would have sent the name like this.
        found.setdefault("custom_" + re.sub("[^a-z0-9]", "_", name.lower()), value)
    found |= {
        name: claims[claim] for claim, name in _TOP_LEVEL.items() if claims.get(claim) is not None
    }
    found["user_id"] = string(claims.get("sub"))
    found["lti_message_type"] = MESSAGE_TYPES.get(string(claims.get(LTI + "message_type")) or "")
    if line_item := string(section(claims, GRADES).get("lineitem")):
        found |= {"lis_outcome_service_url": line_item, "lis_result_sourcedid": found["user_id"]}
    params = {str(as_text(n)): text for n, v in found.items() if (text := as_text(v)) is not None}
    return _target_query(claims) | params


def member_params(member: Claims) -> dict[str, str]:
    """A roster's member, as if they had launched."""
    names = _PERSON | {name: name for name in ("lis_person_sourcedid",)}
    params = {name: text for key, name in names.items() if (text := as_text(member.get(key)))}
    # An LMS may put several roles into one item, joined by commas.
    return params | {"roles": ",".join(strings(member.get("roles")))}


def for_user_params(claims: Claims) -> dict[str, str]:
    """The person whose work is reviewed, as if they had launched."""
    person = section(claims, LTI + "for_user")
    params = member_params({**person, "lis_person_sourcedid": person.get("person_sourcedid")})
    return params | {"user_id": string(person.get("user_id")) or ""}


def target_url(claims: Claims) -> str | None:
    return web_url(string(claims.get(LTI + "target_link_uri")))


def _target_query(claims: Claims) -> dict[str, str]:
    """Under LTI 1.1 the link's URL is the launch URL, so its query is among the parameters."""
    pairs = parse_qsl(urlsplit(target_url(claims) or "").query, keep_blank_values=True)
    return {name: value for name, value in pairs if not VOUCHED_FOR.fullmatch(name)}
