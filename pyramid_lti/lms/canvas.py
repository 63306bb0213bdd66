from datetime import timedelta

from .product import Meaning, Product

#: Its name in a cartridge, and in a developer key's JSON.
EXTENSION_PLATFORM = "canvas.instructure.com"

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
    extension_platform=EXTENSION_PLATFORM,
    lists_placements=True,
    privacy_option="https://canvas.instructure.com/lti/privacy_level",
    token_url_is_audience=True,
    configuration_origins={"https://canvas.instructure.com": ("https://sso.canvaslms.com",)},
    switches={
        "names": "In Canvas, set the key's or the app's privacy level to Public or Name Only.",
        "emails": "In Canvas, set the key's or the app's privacy level to Public or Email Only.",
        "grades": "In Canvas, add the tool as an assignment, and under LTI 1.3 turn on “Can "
        "create and update submission results” in the key's LTI Advantage Services.",
        "line_items": "In Canvas, use LTI 1.3, and turn on “Can create and view assignment data” "
        "in the key's LTI Advantage Services.",
        "roster": "In Canvas, use LTI 1.3, and turn on “Can retrieve user data associated with "
        "the context” in the key's LTI Advantage Services.",
        "groups": "Canvas has no groups service.",
        "picker": "In Canvas, give the key an Assignment Selection or Link Selection placement "
        "that sends a deep linking request.",
    },
)

DEFAULT_PLACEMENTS = ("course_navigation", "assignment_selection", "link_selection")
#: They exist under LTI 1.3 alone.
NEWER_PLACEMENTS = {
    *("ActivityAssetProcessor", "ActivityAssetProcessorContribution"),
    *("ContentArea", "RichTextEditor"),
}
#: They can send nothing but a content selection.
ONLY_SELECTING = {"editor_button", *NEWER_PLACEMENTS} - {"ContentArea"}
SELECTING_UNDER_11 = {
    *("assignment_selection", "link_selection", "resource_selection", "editor_button"),
    *("homework_submission", "migration_selection", "collaboration", "submission_type_selection"),
}
SELECTING_UNDER_13 = {
    *SELECTING_UNDER_11,
    *NEWER_PLACEMENTS,
    *("conference_selection", "course_assignments_menu"),
    *("module_index_menu_modal", "module_menu_modal"),
}
