"""What the launch log keeps."""

from dataclasses import dataclass
from datetime import datetime

LOG_ENTRIES_PER_CONSUMER = 100


@dataclass(frozen=True)
class Refusal:
    """One entry of the launch log."""

    reference: str
    time: datetime
    #: None where the message named no known consumer.
    consumer_key: str | None
    code: str
    detail: str
