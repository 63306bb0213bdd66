"""What each LMS does differently, as data. Wire formats ask here, and name no vendor."""

from collections.abc import Mapping

from .blackboard import BLACKBOARD
from .brightspace import BRIGHTSPACE
from .canvas import CANVAS
from .moodle import MOODLE
from .openedx import OPEN_EDX
from .product import Meaning, Product
from .sakai import SAKAI
from .schoology import SCHOOLOGY

PRODUCTS = [BLACKBOARD, BRIGHTSPACE, CANVAS, MOODLE, OPEN_EDX, SAKAI, SCHOOLOGY]
_BY_FAMILY = {product.family: product for product in PRODUCTS}
_STANDARD = Product("")
# The words of all LMSs count, because a site may have changed its family code.
_MEANINGS = {words: each for product in PRODUCTS for words, each in product.refusals.items()}
_HINTS = {words: each for product in PRODUCTS for words, each in product.hints.items()}


def product_of(params: Mapping[str, str], service_url: str = "") -> Product:
    """The LMS that sent a launch with these parameters, and that has a service at this URL."""
    family = params.get("tool_consumer_info_product_family_code")
    return find_product(family, service_url or params.get("lis_outcome_service_url", ""))


def find_product(family: str | None, service_url: str = "") -> Product:
    """The LMS with this family code, or else the one whose grade service has such a URL."""
    if product := _BY_FAMILY.get((family or "").strip().lower()):
        return product
    for product in PRODUCTS:
        if any(mark in service_url for mark in product.url_marks):
            return product
    return _STANDARD


def meaning_of(refusal: str) -> Meaning | None:
    return next((meaning for words, meaning in _MEANINGS.items() if words in refusal), None)


def hint_for(refusal: str) -> str | None:
    return next((hint for words, hint in _HINTS.items() if words in refusal), None)


def publishes_at(issuer: str, origin: str) -> bool:
    """Whether that origin is known to speak for an issuer that lies elsewhere."""
    return any(origin in product.configuration_origins.get(issuer, ()) for product in PRODUCTS)
