from .product import Product

BLACKBOARD = Product(
    "blackboardlearn",
    url_marks=("/learn/api/v1/lti/",),
    marks_late=True,
    filter_drops_comment=True,
    reads_outcomes=True,
)
