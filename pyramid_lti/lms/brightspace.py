from .product import Product

_SECURITY = "In Brightspace, tick {} in the security settings of the deployment, or of the link."
_EXTENSION = "In Brightspace, tick “{}” under Extensions, in the registration and the deployment."

BRIGHTSPACE = Product(
    "desire2learn",
    switches={
        "names": _SECURITY.format("Name"),
        "emails": _SECURITY.format("Email"),
        "grades": _EXTENSION.format("Assignment and Grade Services"),
        "line_items": _EXTENSION.format("Assignment and Grade Services"),
        "roster": _EXTENSION.format("Names and Role Provisioning Services"),
        "picker": _EXTENSION.format("Deep Linking"),
    },
)
