import re
from collections.abc import Iterable
from typing import Any, NoReturn, TypeVar

V = TypeVar("V")
Pairs = list[tuple[str, str]]

#: Names that only the LMS may set, and not whoever typed a launch URL with a query.
VOUCHED_FOR = re.compile(
    r"user_id|(ext_)?roles|(context|resource_link)_id|lti_(version|message_type)"
    r"|lis_(person_.*|result_sourcedid|outcome_service_url)|tool_consumer_instance_guid"
    r"|(launch_presentation|content_item)_return_url"
)
_VARIABLE = re.compile(
    r"\$(Person|User|Membership|Context|Course[A-Z]\w+|ResourceLink|Tool[A-Z]\w+|Canvas|com)"
    r"(\.\w+)+"
)


def is_variable(text: str | None) -> bool:
    """An LMS sends a variable that it cannot fill under its name, such as `$Person.sourcedId`."""
    return text is not None and "$" in text and bool(_VARIABLE.fullmatch(text.strip()))


class ReadOnlyDict(dict[str, V]):
    """A real dict, so that a view can hand it to the JSON renderer."""

    def _refuse(self, *arguments: object, **keywords: object) -> NoReturn:
        raise TypeError("What the LMS sent cannot be changed")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (list(self.items()),)


class Params(ReadOnlyDict[str]):
    """Form fields. A name that came several times maps to the first of `getall`."""

    def __init__(self, pairs: Iterable[tuple[str, str]] = ()) -> None:
        # Sorted, because an OAuth signature does not cover the order of the fields.
        self.pairs = tuple(sorted(pairs))
        super().__init__(reversed(self.pairs))

    def getall(self, name: str) -> list[str]:
        return [value for each, value in self.pairs if each == name]

    def text(self, name: str) -> str | None:
        """The value without the space around it, or None if nothing is left."""
        return self.get(name, "").strip() or None

    def filled(self, name: str) -> str | None:
        """Like `text`, but None for a variable that the LMS left unfilled."""
        text = self.text(name)
        return None if is_variable(text) else text

    def id(self, name: str) -> str | None:
        """The exact value, or None if it is blank."""
        return self[name] if self.text(name) else None

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.pairs,)

    def __repr__(self) -> str:
        return f"<Params {sorted(self)}>"


def without_none(**values: object) -> dict[str, object]:
    return {name: value for name, value in values.items() if value is not None}
