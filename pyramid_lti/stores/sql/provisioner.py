from pyramid.request import Request
from zope.interface import implementer

from ...interfaces import IProvisioner
from ...model.ids import guest_userid
from ...model.launch import Launch, Provisioned, User
from ...model.launch_builder import join_name, split_name
from .database import SQLStore
from .launch_rows import Details, rows_of
from .tables import contexts, links, users

_NAME_PARTS = ("given", "family", "full")


@implementer(IProvisioner)
class SQLProvisioner(SQLStore):
    """Keeps a `UserRecord`, `ContextRecord` and `ResourceLinkRecord` up to date.

    To add to it, call `super().provision()` first: the records then exist, and among launches in
    the same instant exactly one has `new_user`, and one `first_launch`.
    """

    def provision(self, request: Request, launch: Launch) -> Provisioned:
        """The userid is the `UserRecord`'s id. Each guest gets one that no other launch has."""
        rows = rows_of(request, launch)
        # Always in this order, so that two launches cannot wait for each other.
        new_user = first_launch = False
        if user := launch.user:
            details = _user_details(launch, user, rows.stored[users])
            new_user = rows.save(request, users, user.id, details)
        if context := launch.context:
            rows.save(
                request, contexts, context.id, {"title": context.title, "label": context.label}
            )
        if link := launch.resource_link:
            details = {
                "context_id": rows.ids[contexts],
                "title": link.title,
                "description": link.description,
            }
            first_launch = rows.save(request, links, link.id, details)
        return Provisioned(rows.ids[users] or guest_userid(), new_user, first_launch)


def _user_details(launch: Launch, user: User, stored: Details) -> Details:
    """A name that was worked out replaces only one that could have been worked out too."""
    given, family, full = (launch.params.filled(f"lis_person_name_{n}") for n in _NAME_PARTS)
    had_given, had_family, had_full = (stored[f"{part}_name"] for part in _NAME_PARTS)
    if full and not (given or family) and (had_given, had_family) == split_name(had_full):
        given, family = user.given_name, user.family_name
    if not full and had_full == join_name(had_given, had_family):
        full = join_name(given or had_given, family or had_family)
    names = {"given_name": given, "family_name": family, "full_name": full}
    return names | {"email": user.email, "sourcedid": user.sourcedid}
