"""Text for a learner, which is translated once the reader is known."""

from collections.abc import Mapping
from string import Template


class Message(str):
    """Reads as the English text. A list in `mapping` is joined with semicolons."""

    msgid: str
    mapping: Mapping[str, object]


def filled(msgid: str, mapping: Mapping[str, object]) -> Message:
    blanks = {n: "; ".join(v) if isinstance(v, list) else v for n, v in mapping.items()}
    message = Message(Template(msgid).safe_substitute(blanks))
    message.msgid, message.mapping = msgid, mapping
    return message


def _(msgid: str, /, **mapping: object) -> Message:
    """Named as Babel expects, which extracts its first argument. Blanks are like `${name}`."""
    return filled(msgid, mapping)


def sentences(first: Message, second: Message) -> Message:
    """Each is translated by itself."""
    return filled("${first} ${second}", {"first": first, "second": second})
