"""What launches tell of a course and its links, so that services work without a session."""

import json
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from typing import Any, Self

from ..lms import find_product, product_of
from ..lms.product import Product
from .claim_values import BASIC_OUTCOME, GRADES, GROUPS, LTI, ROSTER, section, string, strings
from .errors import ServiceError
from .launch import LTI_11, Launch
from .text import web_url

_MEMBERSHIPS_PARAMETERS = ("custom_context_memberships_url", "custom_context_memberships_v2_url")
_encode = json.JSONEncoder(separators=(",", ":")).encode


@dataclass(frozen=True)
class _Stored:
    def to_json(self) -> str:
        """Text that `from_json` turns back into this value."""
        return _encode({name: value for name, value in vars(self).items() if value})

    @classmethod
    def from_json(cls, text: str) -> Self:
        """The value that `to_json` gave this text for. Other text is a `ValueError`."""
        try:
            given = json.loads(text)
            # A later version may have written more.
            known = {f.name: _checked(f, given[f.name]) for f in fields(cls) if f.name in given}
            return cls(**known)
        except (ValueError, TypeError, RecursionError) as error:
            raise ValueError(f"Not the JSON of a {cls.__name__}: {error}") from None


def _checked(expected: Any, value: object) -> Any:
    if expected.default == ():
        if isinstance(value, list) and all(isinstance(item, str) for item in value):
            return tuple(value)
    elif isinstance(value, expected.type):
        return value
    raise TypeError(f"its {expected.name} has the wrong type")


def _internal(default: Any = None) -> Any:
    return field(default=default, repr=False)


@dataclass(frozen=True)
class Course(_Stored):
    """A course, and where its LMS offers services for it. Services take it in place of a launch.

    It holds no secret, so it can be stored or passed to a job. `id` is the LMS's, as in
    `launch.context`. The fields after `copied_from` are internal.
    """

    consumer_key: str
    #: Empty for a launch that named no course.
    id: str = ""
    title: str | None = None
    label: str | None = None
    _: KW_ONLY
    copied_from: tuple[str, ...] = ()
    family: str | None = _internal()
    # LTI 1.1. A course that is halfway through an upgrade has both groups.
    memberships_url: str | None = _internal()
    extension_url: str | None = _internal()
    extension_id: str | None = _internal()
    outcome_url: str | None = _internal()
    # LTI 1.3
    registration_id: str | None = _internal()
    roster_url: str | None = _internal()
    line_items_url: str | None = _internal()
    scopes: tuple[str, ...] = _internal(())
    groups_url: str | None = _internal()
    group_sets_url: str | None = _internal()
    knows_old_secret: bool = _internal(False)
    #: Some of its users go by their LTI 1.1 ids, which the platform's services do not know.
    has_old_ids: bool = _internal(False)

    @classmethod
    def from_launch(cls, launch: Launch) -> "Course":
        """The launch's course, with the services that this one launch offers."""
        offers = _offers_11(launch) if launch.version == LTI_11 else _offers_13(launch)
        family = product_of(launch.params, offers.get("line_items_url") or "").family or None
        if (context := launch.context) is None:
            return cls(launch.consumer.key, family=family, **offers)
        about = (context.id, context.title, context.label)
        return cls(
            launch.consumer.key, *about, copied_from=context.copied_from, family=family, **offers
        )


@dataclass(frozen=True)
class CourseLink(_Stored):
    """How the LMS's services address one link."""

    #: As the application sees it.
    id: str
    #: As the LMS's services know it.
    lms_id: str
    context_id: str | None = None
    registration_id: str | None = None
    line_item_url: str | None = None
    outcome_url: str | None = None
    extension_id: str | None = None
    signature_method: str | None = None
    accepts: tuple[str, ...] = ()
    points: float | None = None


def link_of(launch: Launch) -> CourseLink | None:
    if (link := launch.resource_link) is None:
        return None
    params, claims, target = launch.params, launch.claims, launch.grade_target
    context_id = launch.context.id if launch.context else None
    if launch.version == LTI_11:
        return CourseLink(
            link.id,
            params.get("resource_link_id", link.id),
            context_id,
            outcome_url=params.text("lis_outcome_service_url"),
            extension_id=params.id("ext_ims_lis_memberships_id"),
            signature_method=launch.envelope.signature_method,
            accepts=target.accepts if target else (),
            points=target.points if target else None,
        )
    return CourseLink(
        link.id,
        string(section(claims, LTI + "resource_link").get("id")) or link.id,
        context_id,
        launch.envelope.registration_id,
        web_url(section(claims, GRADES).get("lineitem")),
        web_url(section(claims, BASIC_OUTCOME).get("lis_outcome_service_url")),
    )


def offers_roster(launch: Launch) -> bool:
    """Under either version."""
    return bool(
        _offers_11(launch) if launch.version == LTI_11 else _offers_13(launch)["roster_url"]
    )


def product_for(course: Course) -> Product:
    return find_product(course.family)


def not_offered(course: Course, what: str, switch: str) -> ServiceError:
    advice = product_for(course).switches.get(switch, "")
    return ServiceError(f"The LMS does not offer {what}. {advice}".strip())


def updated_course(stored: Course, seen: Course) -> Course:
    """What a launch left out stays, because launches in other roles or places may have it."""
    if seen.registration_id not in (None, stored.registration_id):
        gone: dict[str, Any] = dict.fromkeys(
            ["roster_url", "line_items_url", "groups_url", "group_sets_url"]
        )
        stored = replace(stored, **gone, scopes=())
    sent = {name: value for name, value in vars(seen).items() if value}
    if set(seen.scopes) <= set(stored.scopes):
        sent.pop("scopes", None)
    return replace(stored, **sent)


def updated_link(stored: CourseLink, seen: CourseLink) -> CourseLink:
    if (stored.context_id, stored.registration_id) != (seen.context_id, seen.registration_id):
        return seen
    return replace(stored, **{name: value for name, value in vars(seen).items() if value})


def _offers_11(launch: Launch) -> dict[str, Any]:
    params, offers = launch.params, dict[str, Any]()
    for name in _MEMBERSHIPS_PARAMETERS:
        if url := web_url(params.get(name)):
            offers.setdefault("memberships_url", url)
    url = web_url(params.get("ext_ims_lis_memberships_url"))
    if url and (id := params.id("ext_ims_lis_memberships_id")):
        offers |= {"extension_url": url, "extension_id": id}
    if offers:  # for a link that only a teacher has launched, who may not be told of it
        offers["outcome_url"] = params.text("lis_outcome_service_url")
    return offers


def _offers_13(launch: Launch) -> dict[str, Any]:
    claims, envelope = launch.claims, launch.envelope
    grades, groups = section(claims, GRADES), section(claims, GROUPS)
    has_old_id = launch.user is not None and launch.user.id != string(claims.get("sub"))
    return {
        "registration_id": envelope.registration_id,
        "roster_url": web_url(section(claims, ROSTER).get("context_memberships_url")),
        "line_items_url": web_url(grades.get("lineitems")),
        "scopes": tuple(strings(grades.get("scope"))),
        "groups_url": web_url(groups.get("context_groups_url")),
        "group_sets_url": web_url(groups.get("context_group_sets_url")),
        "knows_old_secret": envelope.knows_old_secret,
        "has_old_ids": has_old_id or envelope.knows_old_secret,
    }
