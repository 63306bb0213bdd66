"""The real LMSs that the practice LMS can behave like.

Nothing here may use `pyramid_lti.lms`: a wrong fact that both sides shared would cancel itself out.
"""

from .blackboard import Blackboard
from .canvas import Canvas
from .moodle import Moodle
from .openedx import OpenEdx
from .sakai import Sakai
from .standard import Standard

CHARACTERS: dict[str, Standard] = {
    each.name: each for each in [Standard(), Moodle(), Canvas(), Blackboard(), Sakai(), OpenEdx()]
}
REAL_ONES = [name for name in CHARACTERS if name]


def character_like(name: str | None) -> Standard:
    if (name or "") not in CHARACTERS:
        raise ValueError(f"like is one of {', '.join(REAL_ONES)}, not {name!r}")
    return CHARACTERS[name or ""]
