from datetime import timedelta

from .product import Meaning, Product

CANVAS = Product(
    "canvas",
    url_marks=("/api/lti/courses/", "/api/lti/v1/tools/"),
    refusals={
        "Rate Limit Exceeded": Meaning.THROTTLED,
        "before last updated timestamp": Meaning.OUTDATED,
        "maximum number of allowed attempts": Meaning.NO_ATTEMPTS,
    },
    hints={"maximum number of allowed attempts": "A score with regrade=True needs no attempt."},
    timestamp_step=timedelta(milliseconds=1),
    marks_late=True,
    submission_options="https://canvas.instructure.com/lti/submission",
    reads_outcomes=True,
    reviews_outcomes=True,
    points_parameter="custom_canvas_assignment_points_possible",
    lists_placements=True,
    privacy_option="https://canvas.instructure.com/lti/privacy_level",
)
