"""The two rosters of LTI 1.1. Members come out under the names that LTI 1.3 has."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any
from urllib.parse import urlencode
from xml.etree.ElementTree import Element

from requests.utils import requote_uri

from ..model.claim_values import Claims, section, string
from ..model.errors import ServiceError
from ..model.launch import LTI_11
from ..model.text import one_line, quoted
from ..web.form import FORM_TYPE
from ..web.paging import iter_pages, objects_in
from ..web.reply import Reply
from .signature import sign
from .signed_post import Caller

_ACCEPT = {"Accept": "application/vnd.ims.lis.v2.membershipcontainer+json"}
#: Each member's name in LTI 1.3, in the memberships service, and in the extension.
_NAMES = [
    ("user_id", "userId", "user_id"),
    ("name", "name", "person_name_full"),
    ("given_name", "givenName", "person_name_given"),
    ("family_name", "familyName", "person_name_family"),
    ("email", "email", "person_contact_email_primary"),
    ("picture", "image", "user_image"),
    ("lis_person_sourcedid", "sourcedId", "person_sourcedid"),
    ("lis_result_sourcedid", "resultSourcedId", "lis_result_sourcedid"),
]


def membership_pages(
    caller: Caller, url: str, context_id: str, whole: bool
) -> Iterator[Sequence[Claims]]:
    """Always with HMAC-SHA1, which is all that some take here, whatever they launch with."""

    def get(url: str, secret: str) -> Reply:
        if not (reply := caller.call(url, _ACCEPT, None, secret)).ok:
            raise reply.failure(final=reply.is_json_refusal)
        return reply

    pages = iter_pages(lambda at: caller.with_either_secret(partial(get, at)), url, whole)
    for reply, page in pages:
        document = page if isinstance(page, dict) else {}
        subject = section(section(document, "pageOf") or document, "membershipSubject")
        # The URL is a custom parameter, so a teacher may have typed another course's.
        listed = string(subject.get("contextId") or section(document, "context").get("id"))
        if context_id and listed not in (None, context_id):
            raise ServiceError(f"The LMS's roster is that of another course, {quoted(listed)}.")
        if "members" in document:
            yield objects_in(reply, document["members"])
        else:
            yield [_from_service(each) for each in objects_in(reply, subject.get("membership"))]


def extension_members(caller: Caller, url: str, id: str) -> list[Claims]:
    """This older service has no pages."""
    url = requote_uri(url)
    fields = [
        ("id", id),
        ("lti_message_type", "basic-lis-readmembershipsforcontext"),
        ("lti_version", LTI_11),
        ("oauth_callback", "about:blank"),
    ]

    def post(secret: str) -> Element:
        form = urlencode(sign(url, fields, caller.key, secret, "HMAC-SHA1")).encode()
        return _success(caller.client.call("POST", url, {"Content-Type": FORM_TYPE}, form))

    return [
        _from_extension(each) for each in caller.with_either_secret(post).iterfind(".//{*}member")
    ]


def _success(reply: Reply) -> Element:
    root = reply.xml()
    if not (code := root.findtext(".//{*}codemajor", "").strip()):
        raise reply.failure(f"not an LTI reply: {reply.explanation()}")
    if reply.ok and code.lower() == "success":
        return root
    reason = root.findtext(".//{*}statusinfo/{*}description", "").strip() or code
    raise reply.failure(one_line(reason, 500), final=True)


def _from_service(membership: Claims) -> Claims:
    person = section(membership, "member")
    member: dict[str, Any] = {name: person[own] for name, own, _ in _NAMES if own in person}
    member |= {"roles": membership.get("role"), "message": membership.get("message")}
    # It may come with its vocabulary, as in `liss:Active`.
    status = string(membership.get("status")) or ""
    return member | {"status": status.replace("#", ":").rpartition(":")[2]}


def _from_extension(element: Element) -> Claims:
    texts = {child.tag.rpartition("}")[2]: child.text or "" for child in element}
    member = {name: texts[own].strip() for name, _, own in _NAMES if own in texts}
    roles = [*element.iterfind("{*}role"), *element.iterfind("{*}roles")]
    return member | {"roles": [role.text for role in roles]}
