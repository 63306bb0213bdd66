"""Assignment and Grade Services: line items, as JSON."""

import math
import uuid
from datetime import UTC, datetime
from typing import Any

from ..lms.product import Product
from ..model.claim_values import string
from ..model.errors import ServiceError
from ..model.grades import LineItem
from ..model.params import ReadOnlyDict, without_none
from .grades import iso_time

_REVIEW = "submissionReview"
_KNOWN = {
    *("id", "label", "scoreMaximum", "resourceId", "resourceLinkId", "tag"),
    *("startDateTime", "endDateTime"),
}


def line_item_to_json(item: LineItem, product: Product) -> dict[str, object]:
    """Without the id, which the URL has, and which some LMSs refuse."""
    maximum, resource_id = item.max_score, item.resource_id
    if product.strict_line_items:
        maximum, resource_id = math.ceil(maximum), resource_id or uuid.uuid4().hex
    others = {name: value for name, value in item.extra.items() if name not in _KNOWN}
    review = others.pop(_REVIEW, None)
    if item.reviewable:
        others[_REVIEW] = review or {}
    return others | without_none(
        label=item.label,
        scoreMaximum=maximum,
        resourceId=resource_id,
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
            # An LMS that is written in PHP sends an empty object as a list.
            reviewable=isinstance(fields.get(_REVIEW), dict | list),
            extra=ReadOnlyDict({n: value for n, value in fields.items() if n not in _KNOWN}),
        )
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError) as error:
        raise ServiceError(f"The LMS's reply is not a line item: {error!r}") from None


def _time(text: str | None) -> datetime | None:
    time = datetime.fromisoformat(text) if text else None
    return time.replace(tzinfo=UTC) if time and not time.tzinfo else time
