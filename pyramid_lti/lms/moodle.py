from collections.abc import Mapping

from .product import Meaning, Product


def _is_guest(params: Mapping[str, str]) -> bool:
    """The user name comes only where names are shared. The guest is a site's first account."""
    if name := params.get("ext_user_username"):
        return name == "guest"
    return params.get("user_id") == "1"


MOODLE = Product(
    "moodle",
    url_marks=("/mod/lti/service",),
    is_shared_guest=_is_guest,
    refusals={"invalid consumer key or access token": Meaning.STALE_TOKEN},
    hints={"Incorrect score received": "Moodle takes scores only for a course's students."},
    takes_provisional_scores=False,
    reads_outcomes=True,
    switches={
        "names": "In Moodle, set “Share launcher's name with tool” in the tool's Privacy settings.",
        "emails": "In Moodle, set “Share launcher's email with tool” in the tool's Privacy "
        "settings.",
        "grades": "In Moodle, set “Accept grades from the tool” and “IMS LTI Assignment and Grade "
        "Services” in the tool's settings, and let the activity accept grades.",
        "line_items": "In Moodle, set “IMS LTI Assignment and Grade Services” to grade sync and "
        "column management in the tool's settings.",
        "roster": "In Moodle, turn on “IMS LTI Names and Role Provisioning” in the tool's "
        "settings.",
        "picker": "In Moodle, tick “Supports Deep Linking” in the tool's settings.",
    },
    roster_page_size=1000,
    listed_as={"Instructor": "Learner"},  # a non-editing teacher
    whole_link_maximum=True,
    highest_link_maximum=100,
)
