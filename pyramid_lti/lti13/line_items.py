"""Assignment and Grade Services: line items, as JSON."""

from datetime import datetime
from typing import Any

from ..model.claim_values import string
from ..model.errors import ServiceError
from ..model.grades import LineItem
from ..model.params import without_none
from .grades import iso_time


def line_item_to_json(item: LineItem) -> dict[str, object]:
    return without_none(
        id=item.id,
        label=item.label,
        scoreMaximum=item.max_score,
        resourceId=item.resource_id,
        resourceLinkId=item.resource_link_id,
        tag=item.tag,
        startDateTime=iso_time(item.starts_at),
        endDateTime=iso_time(item.ends_at),
    )


def line_item_from_json(fields: Any) -> LineItem:
    try:
        return LineItem(
            string(fields.get("label")) or "",
            float(fields.get("scoreMaximum") or 0),
            id=string(fields["id"]),
            resource_id=string(fields.get("resourceId")),
            resource_link_id=string(fields.get("resourceLinkId")),
            tag=string(fields.get("tag")),
            starts_at=_time(fields.get("startDateTime")),
            ends_at=_time(fields.get("endDateTime")),
        )
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError) as error:
        raise ServiceError(f"The LMS's reply is not a line item: {error!r}") from None


def _time(text: str | None) -> datetime | None:
    return datetime.fromisoformat(text) if text else None
