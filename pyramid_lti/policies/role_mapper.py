from collections.abc import Iterable
from dataclasses import replace

from pyramid.request import Request
from zope.interface import implementer

from ..interfaces import IRoleMapper
from ..model.launch import Launch
from ..model.roles import Role, as_roles, read_roles

_STANDS_FOR = {
    Role.institution("Instructor"): Role.INSTRUCTOR,
    Role.institution("Student"): Role.LEARNER,
    Role.institution("Learner"): Role.LEARNER,
}


@implementer(IRoleMapper)
class RoleMapper:
    """The default: the roles that the LMS sent. Subclass it to add to them."""

    def roles(self, request: Request, launch: Launch) -> Iterable[Role]:
        """Where the consumer has `institution_roles` and the launch no course role at all, an
        institution's instructor is the course's, and its student the course's learner."""
        has_course_role = any(role.scope == "course" for role in launch.roles)
        if has_course_role or not launch.consumer.institution_roles:
            return launch.roles
        sent = read_roles(launch.raw_roles)  # not ext_roles, which were earned in other courses
        return launch.roles | {_STANDS_FOR[role] for role in sent if role in _STANDS_FOR}


def with_mapped_roles(request: Request, launch: Launch) -> Launch:
    roles = as_roles(request.registry.getUtility(IRoleMapper).roles(request, launch))
    return launch if roles == launch.roles else replace(launch, roles=roles)
