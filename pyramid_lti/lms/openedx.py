from datetime import timedelta

from .product import Meaning, Product

OPEN_EDX = Product(
    "openedx",
    # Its family code is the site's own name, or is missing.
    url_marks=("/api/lti_consumer/", "/outcome_service_handler"),
    refusals={
        "Score already exists": Meaning.OUTDATED,
        "can only be updated to a later point in time": Meaning.OUTDATED,
    },
    hints={"Failed to parse score textString": "Under LTI 1.1, Open edX can only replace a score."},
    timestamp_step=timedelta(milliseconds=1),
    takes_provisional_scores=False,
    ignores_empty_scores=True,
    results_by_path=True,
    switches={
        "names": "In Open edX, set “Request user's full name” in the component's settings.",
        "emails": "In Open edX, set “Request user's email” in the component's settings.",
        "grades": "In Open edX, set “Scored” in the component's settings.",
        "line_items": "In Open edX, use LTI 1.3, and set the component's grade service to the "
        "programmatic mode.",
        "roster": "In Open edX, use LTI 1.3, and set “Enable LTI NRPS” in the component's "
        "settings.",
        "picker": "In Open edX, use LTI 1.3, and set “Deep linking” in the component's settings.",
    },
    strict_line_items=True,
    whole_link_maximum=True,
    needs_sizes=True,
)
