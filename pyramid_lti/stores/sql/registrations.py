import json
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from pyramid.request import Request
from sqlalchemy import Select, bindparam, exists, select
from zope.interface import implementer

from ...interfaces import IRegistrationStore
from ...model.registration import Registration, taken_deployment
from ...model.text import digest
from .database import SQLStore, get_database
from .statements import insert_new, read, write
from .tables import deployments, legacy_ids, registrations

_FIELDS = [name for name in Registration.__dataclass_fields__ if name in registrations.c]
_MIGRATED = exists().where(legacy_ids.c.consumer_key == registrations.c.consumer_key)
_ALL = select(*(registrations.c[name] for name in _FIELDS), _MIGRATED.label("may_have_legacy_ids"))
_LEGACY_IDS = select(*legacy_ids.c["id", "legacy_id"]).where(legacy_ids.c.id.in_(bindparam("ids")))


@implementer(IRegistrationStore)
class SQLRegistrationStore(SQLStore):
    """The default store of LTI 1.3 registrations, and of the ids carried over from LTI 1.1."""

    def find(
        self, request: Request, issuer: str | None, client_id: str | None, deployment_id: str | None
    ) -> Sequence[Registration]:
        query = (
            _ALL if issuer is None else _ALL.where(registrations.c.issuer_digest == digest(issuer))
        )
        if client_id is not None:
            query = query.where(registrations.c.client_digest == digest(client_id))
        if deployment_id is not None:
            query = query.where(
                deployments.c.registration_id == registrations.c.id,
                deployments.c.deployment_digest == digest(deployment_id),
            )
        return _registrations(request, query)

    def for_consumer(self, request: Request, consumer_key: str) -> Sequence[Registration]:
        theirs = _ALL.where(registrations.c.consumer_key == consumer_key)
        return _registrations(request, theirs.order_by(registrations.c.id))

    def save(self, request: Request, registration: Registration) -> None:
        self.delete(request, registration)
        client = _client_of(registration)
        row = {name: getattr(registration, name) for name in _FIELDS} | {"id": registration.id}
        row["deployment_ids"] = json.dumps(registration.deployment_ids)
        write(request, registrations.insert(), row | client)
        for each in registration.deployment_ids:
            row = {"deployment_digest": digest(each), "registration_id": registration.id}
            if not insert_new(request, deployments, row | client):
                raise taken_deployment(each)

    def add_deployment(self, request: Request, registration: Registration, id: str) -> None:
        """Unlike `save`, it loses none that another launch adds at the same moment."""
        this, ids = registrations.c.id == registration.id, registrations.c.deployment_ids
        # An update that changes nothing takes the row's lock on every database.
        write(request, registrations.update().where(this).values(deployment_ids=ids))
        if stored := read(request, select(ids).where(this).with_for_update()).scalar():
            text = json.dumps(sorted({*json.loads(stored), id}))
            write(request, registrations.update().where(this).values(deployment_ids=text))
            row = {"deployment_digest": digest(id), "registration_id": registration.id}
            insert_new(request, deployments, row | _client_of(registration))

    def delete(self, request: Request, registration: Registration) -> None:
        write(request, deployments.delete().filter_by(registration_id=registration.id))
        write(request, registrations.delete().filter_by(id=registration.id))

    def legacy_ids(
        self, request: Request, consumer_key: str, ids: Collection[tuple[str, str]]
    ) -> Mapping[tuple[str, str], str]:
        wanted = {digest(consumer_key, *each): each for each in ids}
        rows = read(request, _LEGACY_IDS, {"ids": list(wanted)})
        return {wanted[row.id]: row.legacy_id for row in rows}

    def save_legacy_ids(
        self, request: Request, consumer_key: str, ids: Mapping[tuple[str, str], str]
    ) -> None:
        for (name, id), legacy_id in ids.items():
            row = {"consumer_key": consumer_key, "name": name, "legacy_id": legacy_id}
            insert_new(request, legacy_ids, {"id": digest(consumer_key, name, id), **row})


def _client_of(registration: Registration) -> dict[str, str]:
    return {
        "issuer_digest": digest(registration.issuer),
        "client_digest": digest(registration.client_id),
    }


def _registrations(request: Request, query: "Select[*tuple[Any, ...]]") -> list[Registration]:
    if not get_database(request.registry).in_use:  # a stranger's login must not create one
        return []
    rows = read(request, query).mappings()
    return [
        Registration(**{**row, "deployment_ids": json.loads(row["deployment_ids"])}) for row in rows
    ]
