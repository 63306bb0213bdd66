from .product import Product

BLACKBOARD = Product(
    "blackboardlearn",
    url_marks=("/learn/api/v1/lti/",),
    marks_late=True,
    filter_drops_comment=True,
    reads_outcomes=True,
    configuration_origins={"https://blackboard.com": ("https://developer.blackboard.com",)},
    switches={
        "names": "In Blackboard, tick Name under the tool provider's “User Fields to Send”.",
        "emails": "In Blackboard, tick Email Address under the tool provider's “User Fields to "
        "Send”.",
        "grades": "In Blackboard, set “Allow grade service access” for the tool provider.",
        "line_items": "In Blackboard, set “Allow grade service access” for the tool provider.",
        "roster": "In Blackboard, set “Allow Membership Service Access” for the tool provider.",
        "picker": "In Blackboard, add a placement of the type “Deep Linking content tool”.",
    },
)
