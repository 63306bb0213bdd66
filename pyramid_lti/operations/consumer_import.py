"""Adding a table's consumers, all of them or none."""

from dataclasses import dataclass, field, replace

from pyramid.request import Request
from sqlalchemy.exc import IntegrityError

from ..model.clock import now
from ..model.consumer import MAX_KEY_LENGTH, Consumer, ConsumerQuery
from ..model.errors import Conflict
from ..stores.sql.consumers import SQLConsumerStore, add_consumers
from .consumer_table import Row, Table
from .consumers import SHORTEST_SECRET, all_consumers, check_dates, editable_store
from .errors import Invalid, OperatorError


@dataclass
class Plan:
    new: list[Consumer] = field(default_factory=list)
    changed: list[Consumer] = field(default_factory=list)
    unchanged: int = 0
    #: Each names its line, and never cites a secret.
    problems: list[str] = field(default_factory=list)


def plan_import(request: Request, table: Table, *, overwrite: bool, force: bool) -> Plan:
    stored = {each.key: each for each in all_consumers(request, ConsumerQuery())}
    plan, first_lines = Plan(), dict[str, int]()
    for row in table.rows:
        key = row.values.get("key", "")
        if key and first_lines.setdefault(key, row.line) != row.line:
            row.problems.append(f"The key {key!r} is on line {first_lines[key]} too.")
        if not row.problems:
            try:
                _add(plan, row, stored.get(key), overwrite, force)
            except Invalid as error:
                row.problems.append(str(error))
        plan.problems += [f"Line {row.line}: {problem}" for problem in row.problems]
    return plan


def carry_out(request: Request, plan: Plan) -> None:
    store = editable_store(request)
    # A subclass may do more in `save`, so it gets each consumer.
    together = type(store) is SQLConsumerStore
    try:
        if together and plan.new:
            add_consumers(request, plan.new)
        for consumer in plan.changed if together else [*plan.new, *plan.changed]:
            store.save(request, consumer)
    except IntegrityError:
        raise OperatorError("One of the keys was added meanwhile. Nothing was imported.") from None
    except Conflict as error:  # it was added meanwhile
        raise OperatorError(f"{error} Nothing was imported.") from None


def _add(plan: Plan, row: Row, stored: Consumer | None, overwrite: bool, force: bool) -> None:
    consumer = _consumer_in(row, stored, force)
    check_dates(consumer)
    if stored is None:
        plan.new.append(consumer)
    elif consumer == stored:
        plan.unchanged += 1
    elif overwrite:
        plan.changed.append(consumer)
    else:
        differs = [name for name, value in vars(consumer).items() if value != getattr(stored, name)]
        raise Invalid(
            "key",
            f"The consumer {stored.key!r} exists, with another {differs[0]}. "
            "Give --overwrite to change it.",
        )


def _consumer_in(row: Row, stored: Consumer | None, force: bool) -> Consumer:
    values = dict(row.values)
    key, secret, no_secret = (
        values.get("key", ""),
        values.get("secret"),
        values.pop("no_secret", False),
    )
    if not 0 < len(key) <= MAX_KEY_LENGTH or "\0" in key:
        raise Invalid("key", f"The key must have 1 to {MAX_KEY_LENGTH} characters.")
    if secret and no_secret:
        raise Invalid("secret", "It has a secret, and no_secret is yes.")
    if not (secret or no_secret or stored):
        raise Invalid("secret", "The secret is empty. For LTI 1.3 alone, add a column no_secret.")
    if no_secret:
        values["secret"] = None
    is_new_secret = "secret" in values and not (stored and stored.secret == values["secret"])
    if is_new_secret and secret and len(secret) < SHORTEST_SECRET and not force:
        raise Invalid(
            "secret",
            f"The secret has under {SHORTEST_SECRET} characters. Give --force if an LMS uses it.",
        )
    if is_new_secret:  # the one that it replaces gets no grace period
        values = {"previous_secret": None, "previous_secret_until": None} | values
        values |= {"secret_unreadable": False, "uses_previous_secret": False}
    # With `created` set, the store refuses to overwrite one that was made in the meantime.
    return replace(stored or Consumer(key, None, created=now()), **values)
