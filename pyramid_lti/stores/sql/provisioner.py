from dataclasses import replace
from typing import Any

from pyramid.request import Request
from sqlalchemy import Table, bindparam, select
from zope.interface import implementer

from ...interfaces import IProvisioner
from ...model.clock import now
from ...model.grades import slot_of
from ...model.ids import guest_userid
from ...model.launch import Launch, Provisioned, User, says_first_launch
from ...model.launch_builder import join_name, split_name
from .database import SQLStore, get_database
from .models import ContextRecord, ResourceLinkRecord, UserRecord
from .statements import insert_new, read, write
from .tables import contexts, grade_targets, links, users
from .types import Digest, storable
from .work import current_work

Details = dict[str, str | None]

_NAME_PARTS = ("given", "family", "full")
_COMPARED = {
    users: ("id", "given_name", "family_name", "full_name", "email", "sourcedid"),
    contexts: ("id", "title", "label"),
    links: ("id", "context_id", "title", "description"),
    grade_targets: ("target",),
}


def _select_all_at_once() -> Any:
    wanted = select(*(bindparam(t.name, type_=Digest).label(t.name) for t in _COMPARED)).subquery()
    source: Any = wanted
    for table in _COMPARED:
        source = source.outerjoin(table, table.c.id == wanted.c[table.name])
    columns = [table.c[name] for table, names in _COMPARED.items() for name in names]
    return select(*columns).select_from(source)


_STORED = _select_all_at_once()


@implementer(IProvisioner)
class SQLProvisioner(SQLStore):
    """Keeps a `UserRecord`, `ContextRecord` and `ResourceLinkRecord` up to date.

    To add to it, call `super().provision()` first: the records then exist, and among launches in
    the same instant exactly one has `new_user`, and one `first_launch`.
    """

    def provision(self, request: Request, launch: Launch) -> Provisioned:
        key, user, context, link = (
            launch.consumer.key, launch.user, launch.context, launch.resource_link
        )  # fmt: skip
        user_id = UserRecord.id_for(key, user.id) if user else None
        context_id = ContextRecord.id_for(key, context.id) if context else None
        link_id = ResourceLinkRecord.id_for(key, link.id) if link else None
        stored = _read_stored(request, launch, [user_id, context_id, link_id])

        def save(table: Table, id: str | None, lms_id: str, details: Details) -> bool:
            identity = {"id": id, "consumer_key": key, "lms_id": lms_id}
            return _save(request, table, identity, details, stored[table])

        # Always in this order, so that two launches cannot wait for each other.
        new_user = first_launch = False
        if user:
            new_user = save(users, user_id, user.id, _user_details(launch, user, stored[users]))
        if context:
            save(contexts, context_id, context.id, {"title": context.title, "label": context.label})
        if link:
            details = {
                "context_id": context_id,
                "title": link.title,
                "description": link.description,
            }
            first_launch = save(links, link_id, link.id, details)
        return Provisioned(user_id or guest_userid(), new_user, first_launch)


def _read_stored(request: Request, launch: Launch, ids: list[str | None]) -> dict[Table, Details]:
    slot = slot_of(launch.grade_target) if launch.grade_target else None
    wanted = {table.name: id for table, id in zip(_COMPARED, [*ids, slot], strict=True)}
    values = iter(read(request, _STORED, wanted).one())
    stored = {table: {name: next(values) for name in names} for table, names in _COMPARED.items()}
    if slot:
        current_work(request).known_targets[slot] = stored[grade_targets]["target"]
    return stored


def _save(
    request: Request, table: Table, identity: Details, details: Details, stored: Details
) -> bool:
    """True if this launch created the record. A detail that was not sent stays as it is."""
    if stored["id"] is None:
        return insert_new(request, table, identity | details | {"created": now(), "updated": now()})
    if changes := {n: v for n, v in details.items() if v and storable(v) != stored[n]}:
        this = table.c.id == identity["id"]
        write(request, table.update().where(this).values(**changes, updated=now()))
    return False


def _user_details(launch: Launch, user: User, stored: Details) -> Details:
    """A name that was worked out replaces only one that could have been worked out too."""
    given, family, full = (launch.params.text(f"lis_person_name_{n}") for n in _NAME_PARTS)
    had_given, had_family, had_full = (stored[f"{part}_name"] for part in _NAME_PARTS)
    if full and not (given or family) and (had_given, had_family) == split_name(had_full):
        given, family = user.given_name, user.family_name
    if not full and had_full == join_name(had_given, had_family):
        full = join_name(given or had_given, family or had_family)
    names = {"given_name": given, "family_name": family, "full_name": full}
    return names | {"email": user.email, "sourcedid": user.sourcedid}


def with_first_launch(request: Request, launch: Launch, provisioned: Provisioned) -> Provisioned:
    """Keep track of links for a provisioner of the application's that does not."""
    link, key = launch.resource_link, launch.consumer.key
    if says_first_launch(provisioned) or not (link and get_database(request.registry).required):
        return provisioned
    row = {"id": ResourceLinkRecord.id_for(key, link.id), "consumer_key": key, "lms_id": link.id}
    is_new = insert_new(request, links, row | {"created": now(), "updated": now()})
    return replace(provisioned, first_launch=is_new)
