from collections.abc import Callable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Product:
    """The defaults describe an LMS that follows the specifications."""

    #: Its `tool_consumer_info_product_family_code`.
    family: str
    #: Whether a launch's user id is one that all guests share.
    is_shared_guest: Callable[[Mapping[str, str]], bool] = lambda params: False
