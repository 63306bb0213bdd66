"""From a roster's records to `Member`s, each as their own launch would have shown them."""

from dataclasses import replace

from pyramid.request import Request

from ..lti13.claims import member_params
from ..lti13.grades import grade_target, outcome_target, takes_scores
from ..lti13.roster import group_ids_in, line_item_in, outcome_in
from ..model.claim_values import Claims, string
from ..model.consumer import Consumer
from ..model.course import Course, CourseLink
from ..model.grades import GradeTarget
from ..model.launch import LTI_11, LTI_13, Envelope, Launch, MessageType
from ..model.launch_builder import build_launch, read_user, split_list
from ..model.members import Member
from ..model.params import Params, ReadOnlyDict
from ..model.roles import Role, read_roles
from ..policies.role_mapper import with_mapped_roles

_SAME_FOR_ALL = ("lti_", "context_", "resource_link_", "tool_consumer_")
_GRADED = {Role.LEARNER, Role.institution("Student"), Role.institution("Learner")}


class MemberReader:
    def __init__(
        self, request: Request, launch: Launch, course: Course, link: CourseLink | None
    ) -> None:
        self._request, self._launch, self._course, self._link = request, launch, course, link
        # Nothing of the person whose launch this is may count for another.
        self._shared = {n: v for n, v in launch.params.items() if n.startswith(_SAME_FOR_ALL)}

    def read(self, record: Claims, user_id: str | None) -> Member | None:
        params = Params((self._shared | member_params(record) | {"user_id": user_id or ""}).items())
        if (user := read_user(params)) is None:
            return None
        raw_roles = split_list(params.get("roles"))
        theirs = replace(
            self._launch,
            user=user,
            roles=read_roles(raw_roles),
            raw_roles=raw_roles,
            custom=ReadOnlyDict(),
            grade_target=None,
            params=params,
            claims=ReadOnlyDict(),
            for_user=None,
        )
        roles = with_mapped_roles(self._request, theirs).roles
        active = (string(record.get("status")) or "Active").lower() == "active"
        target = self._target(record, user.id, roles | theirs.roles)
        groups = group_ids_in(record)
        return Member(user, roles, raw_roles, active, record, grade_target=target, group_ids=groups)

    def _target(self, record: Claims, user_id: str, roles: frozenset[Role]) -> GradeTarget | None:
        if (link := self._link) is None:
            return None
        course, (url, sourcedid) = self._course, outcome_in(record)
        url, key = url or link.outcome_url or course.outcome_url, course.consumer_key
        if registration_id := self._launch.envelope.registration_id:
            params, target = target_params(course, user_id, link.id), None
            column = line_item_in(record) or link.line_item_url
            if column and not roles.isdisjoint(_GRADED):
                subject = string(record.get("user_id")) or user_id
                target = grade_target(registration_id, key, course.scopes, params, column, subject)
            if url and sourcedid and not takes_scores(target):
                return outcome_target(registration_id, key, params, url, sourcedid)
            return target
        if not (url and sourcedid):
            return None
        return GradeTarget(
            key,
            url,
            sourcedid,
            user_id=user_id,
            resource_link_id=link.id,
            accepts=link.accepts,
            signature_method=link.signature_method,
            context_id=course.id or None,
            family=course.family,
            points=link.points,
        )


def target_params(course: Course, user_id: str, link_id: str | None) -> dict[str, str]:
    """As much of a launch as a grade target is made from."""
    params = _params(course) | {"user_id": user_id}
    return params | {"resource_link_id": link_id} if link_id else params


def stand_in_launch(consumer: Consumer, course: Course, registration_id: str | None) -> Launch:
    """What all launches from the course have in common, for the role mapper."""
    version = LTI_13 if registration_id else LTI_11
    params = _params(course) | {"lti_version": version, "lti_message_type": MessageType.LAUNCH}
    envelope = Envelope("", registration_id=registration_id)
    return build_launch(consumer, Params(params.items()), envelope)


def _params(course: Course) -> dict[str, str]:
    params = {
        "context_id": course.id,
        "context_title": course.title,
        "context_label": course.label,
        "tool_consumer_info_product_family_code": course.family,
    }
    return {name: value for name, value in params.items() if value}
