from pyramid.registry import Registry

from ..model.launch import MessageType
from ..web.state import get_settings
from .rules import get_rules

_PICKERS = ("assignment_selection", "link_selection")
_SELECTING = (*_PICKERS, "editor_button", "homework_submission", "migration_selection")


def canvas_placements(registry: Registry) -> dict[str, MessageType]:
    """Where Canvas offers the tool, and which message each place sends."""
    selects = any(r.message_type != MessageType.LAUNCH for r in get_rules(registry).redirects)
    names = get_settings(registry).tool_placements or ("course_navigation", *_PICKERS)
    return {
        name: MessageType.CONTENT_SELECTION
        if selects and name in _SELECTING
        else MessageType.LAUNCH
        for name in names
    }
