from collections.abc import Mapping

from .product import Product


def _is_guest(params: Mapping[str, str]) -> bool:
    """The user name comes only where names are shared. The guest is a site's first account."""
    if name := params.get("ext_user_username"):
        return name == "guest"
    return params.get("user_id") == "1"


MOODLE = Product(
    "moodle",
    url_marks=("/mod/lti/service",),
    is_shared_guest=_is_guest,
    hints={"Incorrect score received": "Moodle takes scores only for a course's students."},
    takes_provisional_scores=False,
    reads_outcomes=True,
)
