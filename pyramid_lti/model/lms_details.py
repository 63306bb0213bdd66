"""What a launch tells about the LMS that sent it."""

from datetime import timedelta
from typing import Any

from .clock import now
from .consumer import Consumer
from .errors import LaunchError, refusal
from .launch import LTI_11, Launch
from .text import quoted, web_url

#: Coarse, so that a class that launches together writes the consumer's row once.
LAST_ACCESS_STEP = timedelta(minutes=1)


def consumer_changes(launch: Launch) -> dict[str, Any]:
    """The consumer's fields that this launch outdates, with their new values."""
    consumer, params = launch.consumer, launch.params
    product = [params.text(f"tool_consumer_info_{n}") for n in ("product_family_code", "version")]
    reported: dict[str, Any] = {
        "lti_version": launch.version,
        "consumer_name": params.text("tool_consumer_instance_name"),
        "consumer_version": " ".join(filter(None, product)) or None,
        "css_path": web_url(params.get("launch_presentation_css_url")),
    }
    if launch.version == LTI_11:
        reported["consumer_guid"] = guid_of(launch)
        reported["uses_previous_secret"] = launch.envelope.used_previous_secret
    changes = {n: v for n, v in reported.items() if v is not None and v != getattr(consumer, n)}
    if changes or not consumer.last_access or now() - consumer.last_access >= LAST_ACCESS_STEP:
        changes["last_access"] = now()
    return changes


def guid_of(launch: Launch) -> str | None:
    return launch.params.text("tool_consumer_instance_guid")


def from_other_lms(consumer: Consumer, launch: Launch) -> bool:
    """Under LTI 1.3 the registration already names the one LMS that may launch."""
    pinned = consumer.protected and launch.version == LTI_11
    return pinned and consumer.consumer_guid not in (None, guid_of(launch))


def wrong_guid(launch: Launch) -> LaunchError:
    sent = f"the GUID {quoted(guid)}" if (guid := guid_of(launch)) else "no GUID"
    return refusal(
        "guid_mismatch",
        f"The consumer is protected and pinned to another GUID; this launch has {sent}. "
        "If the LMS was moved or upgraded, reset the pinned GUID.",
    )
