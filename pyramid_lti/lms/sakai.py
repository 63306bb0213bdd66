from .product import Meaning, Product

SAKAI = Product(
    "sakai",
    url_marks=("/imsblis/",),
    refusals={"signature_error": Meaning.STALE_TOKEN},
    compares_timestamps=False,
    line_item_scope_grades=True,
    reads_outcomes=True,
    switches={
        "names": "In Sakai, tick the option that sends user names in the tool's settings.",
        "emails": "In Sakai, tick the option that sends email addresses in the tool's settings.",
        "grades": "In Sakai, tick the option that lets the tool return grades in its settings.",
        "line_items": "In Sakai, use LTI 1.3, and let the tool create grade columns in its "
        "settings.",
        "roster": "In Sakai, tick the option that provides the roster in the tool's settings.",
        "picker": "In Sakai, mark the tool as one that supports deep linking in its settings.",
    },
    link_filter="lti_link_id",
)
