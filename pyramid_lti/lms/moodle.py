from collections.abc import Mapping

from .product import Product


def _is_guest(params: Mapping[str, str]) -> bool:
    """The user name comes only where names are shared. The guest is a site's first account."""
    if name := params.get("ext_user_username"):
        return name == "guest"
    return params.get("user_id") == "1"


MOODLE = Product("moodle", is_shared_guest=_is_guest)
