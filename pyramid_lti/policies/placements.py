"""What the tool asks of an LMS when it is set up."""

from pyramid.registry import Registry

from ..lms import canvas
from ..model.launch import LTI_11, MessageType
from ..model.launch_builder import HISTORY_VARIABLES
from ..model.settings import Settings
from ..web.state import get_settings
from .rules import get_rules


def placements(registry: Registry, version: str) -> dict[str, MessageType]:
    """Where the LMS offers the tool, and which message each place sends."""
    names = get_settings(registry).tool_placements or canvas.DEFAULT_PLACEMENTS
    if version == LTI_11:
        names = tuple(name for name in names if name not in canvas.NEWER_PLACEMENTS)
    selecting = canvas.ONLY_SELECTING
    if has_page_for(registry, MessageType.CONTENT_SELECTION):
        selecting = canvas.SELECTING_UNDER_11 if version == LTI_11 else canvas.SELECTING_UNDER_13
    return {
        name: MessageType.CONTENT_SELECTION if name in selecting else MessageType.LAUNCH
        for name in names
    }


def has_page_for(registry: Registry, message_type: MessageType) -> bool:
    return any(rule.message_type == message_type for rule in get_rules(registry).redirects)


def custom_parameters(settings: Settings) -> dict[str, str]:
    return HISTORY_VARIABLES | dict(settings.tool_custom)
