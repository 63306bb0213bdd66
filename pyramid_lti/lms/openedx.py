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
        "names": "In Open edX, set the component's “Share Full name”, once called “Request user's "
        "full name”.",
        "emails": "In Open edX, set the component's “Share Email”, once called “Request user's "
        "email”.",
        "grades": "In Open edX, set the component's “This activity is graded”, once called "
        "“Scored”. Under LTI 1.3, its “Assignment and Grades” must not be disabled.",
        "line_items": "In Open edX, use LTI 1.3, and set the component's “Assignment and Grades” "
        "to Programmatic.",
        "roster": "In Open edX, use LTI 1.3, and set the component's “Names & Roles (NRPS)”, once "
        "called “Enable LTI NRPS”.",
        "picker": "In Open edX, use LTI 1.3, and set the component's “Deep linking”.",
    },
    strict_line_items=True,
    whole_link_maximum=True,
    needs_sizes=True,
)
