"""What each LMS does differently, as data. Wire formats ask here, and name no vendor."""

from collections.abc import Mapping

from .moodle import MOODLE
from .product import Product

_BY_FAMILY = {product.family: product for product in [MOODLE]}
_STANDARD = Product("")


def product_of(params: Mapping[str, str]) -> Product:
    """The LMS that sent a launch with these parameters."""
    family = params.get("tool_consumer_info_product_family_code", "")
    return _BY_FAMILY.get(family.strip().lower(), _STANDARD)
