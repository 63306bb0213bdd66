from .product import Meaning, Product

SAKAI = Product(
    "sakai",
    url_marks=("/imsblis/",),
    refusals={"signature_error": Meaning.STALE_TOKEN},
    compares_timestamps=False,
    line_item_scope_grades=True,
    reads_outcomes=True,
    switches={
        "names": "In Sakai, tick the tool's “Send User Names to External Tool”.",
        "emails": "In Sakai, tick the tool's “Send Email Addresses to External Tool”.",
        "grades": "In Sakai, tick the tool's “Allow External Tool to return grades”.",
        "line_items": "In Sakai, use LTI 1.3, and tick the tool's “Allow External Tool to create "
        "grade columns”.",
        "roster": "In Sakai, tick the tool's “Provide Roster to External Tool”.",
        "picker": "In Sakai, tick the tool's option that ends in “(Deep Link launch)” among its "
        "launch message types.",
    },
    link_filter="lti_link_id",
)
