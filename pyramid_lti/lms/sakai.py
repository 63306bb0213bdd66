from .product import Meaning, Product

SAKAI = Product(
    "sakai",
    url_marks=("/imsblis/",),
    refusals={"signature_error": Meaning.STALE_TOKEN},
    compares_timestamps=False,
    line_item_scope_grades=True,
    reads_outcomes=True,
)
