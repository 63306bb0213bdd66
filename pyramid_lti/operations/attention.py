"""What an operator should look at soon, and what each LMS really sends."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from pyramid.request import Request

from ..delivery import pauses
from ..lms import find_product
from ..model.clock import now
from ..model.consumer import Consumer
from ..monitoring.features import FEATURES, LEARNERS, ROLE
from ..monitoring.status import Queue
from ..monitoring.tally import ACCEPTED, REFUSED, Counts
from ..stores.sql.database import get_database

#: The kinds of count that `needs_attention` looks at.
WATCHED = (ACCEPTED, REFUSED, LEARNERS, "grades")
_NOTICE = timedelta(days=14)
_LATE_SECONDS = 3600
_FEWEST_REFUSALS = 3
_FEWEST_UNGRADED = 5
_ANY_LMS = "Look in the tool's privacy and service settings in the LMS."


@dataclass(frozen=True)
class Concern:
    text: str
    #: The name of the admin page that has more.
    page: str
    consumer: Consumer | None = None
    #: Which list the page of scores opens on.
    state: str | None = None


@dataclass(frozen=True)
class Feature:
    label: str
    launches: int
    last_seen: date | None
    #: Where to turn it on, if it is missing.
    advice: str | None


@dataclass(frozen=True)
class Sent:
    launches: int
    features: list[Feature]
    #: The empty name stands for no course role.
    roles: dict[str, int]


class _Seen:
    """One consumer's counts, by kind and day."""

    def __init__(self) -> None:
        self.days: dict[str, dict[date, int]] = defaultdict(dict)

    def total(self, kind: str, after: date = date.min) -> int:
        return sum(count for day, count in self.days[kind].items() if day > after)

    def last(self, kind: str) -> date | None:
        return max(self.days[kind], default=None)

    def has_stopped(self, feature: str) -> bool:
        last = self.last(feature)
        if last is None or feature == "picker":  # which comes only when a teacher picks
            return False
        return self.total(LEARNERS if feature == "grades" else ACCEPTED, last) >= _FEWEST_UNGRADED


def needs_attention(
    request: Request, consumers: Sequence[Consumer], counts: Counts, queue: Queue
) -> list[Concern]:
    concerns, seen = list(_about_queue(queue)), _by_consumer(counts)
    paused = pauses.active(request) if get_database(request.registry).in_use else []
    reasons = {each.consumer_key: each.reason for each in paused}
    for consumer in consumers:
        if consumer.key in reasons:
            concerns.append(
                Concern(
                    f"Scores are paused. {reasons[consumer.key]}", "scores", consumer, "pending"
                )
            )
        if consumer.enabled:
            concerns += _about_consumer(consumer, seen[consumer.key])
    return concerns


def what_it_sends(consumer: Consumer, counts: Counts) -> Sent:
    seen = _by_consumer(counts)[consumer.key]
    switches = find_product((consumer.consumer_version or "").partition(" ")[0]).switches
    features = [
        Feature(
            label,
            seen.total(name),
            seen.last(name),
            switches.get(name, _ANY_LMS)
            if not seen.total(name) or seen.has_stopped(name)
            else None,
        )
        for name, label in FEATURES.items()
    ]
    roles = {k.removeprefix(ROLE): seen.total(k) for k in sorted(seen.days) if k.startswith(ROLE)}
    return Sent(seen.total(ACCEPTED), features, roles)


def _by_consumer(counts: Counts) -> dict[str, _Seen]:
    seen: dict[str, _Seen] = defaultdict(_Seen)
    for (key, day, kind), count in counts.items():
        seen[key].days[kind][day] = count
    return seen


def _about_queue(queue: Queue) -> Iterator[Concern]:
    if queue.failed:
        yield Concern(f"Scores that could not be delivered: {queue.failed:,}.", "scores")
    if queue.oldest_pending_seconds > _LATE_SECONDS:
        text = "Scores have waited for over an hour. Is plti deliver running?"
        yield Concern(text, "scores", state="pending")


def _about_consumer(consumer: Consumer, seen: _Seen) -> Iterator[Concern]:
    if consumer.secret_unreadable:
        yield Concern("Its secret cannot be decrypted.", "consumer", consumer)
    if (until := consumer.enable_until) and abs(until - now()) < _NOTICE:
        verb = "ends" if until > now() else "ended"
        yield Concern(f"Its access {verb} on {until:%F}.", "consumer", consumer)
    if consumer.secret != consumer.signing_secret:
        text = f"Its LMS still uses the secret that ends on {consumer.previous_secret_until:%F}."
        yield Concern(text, "consumer", consumer)
    before_yesterday = now().date() - timedelta(days=2)
    refused, accepted = (seen.total(kind, before_yesterday) for kind in (REFUSED, ACCEPTED))
    # A few are normal: people press Back, and leave pages open.
    if refused and (not accepted or refused >= max(_FEWEST_REFUSALS, accepted / 10)):
        text = f"Since yesterday, {refused:,} of {refused + accepted:,} launches were refused."
        yield Concern(text, "log", consumer)
    if seen.has_stopped("grades"):
        text = f"Learners' launches have had no place for a grade since {seen.last('grades')}."
        yield Concern(text, "consumer", consumer)
