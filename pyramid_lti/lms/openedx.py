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
)
