from ..model.typed import read_exact, without_padding
from .errors import Invalid


def tidy(field: str, text: str | None) -> str:
    """Without what a paste brings along."""
    try:
        return read_exact(text or "")
    except ValueError as error:
        raise Invalid(field, f"The {field.replace('_', ' ').removesuffix('s')} {error}.") from None


def is_meant(stored: str, typed: str) -> bool:
    """Either may have been pasted with something invisible around it."""
    return without_padding(stored) == without_padding(typed)
