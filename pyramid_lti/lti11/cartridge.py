"""The Common Cartridge link XML, from which an LMS sets the tool up."""

from collections.abc import Mapping
from urllib.parse import urlsplit
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ..lms import PRODUCTS
from ..model.launch import MessageType
from ..model.settings import Settings

_NAMESPACES = {
    "xmlns": "http://www.imsglobal.org/xsd/imslticc_v1p0",
    "xmlns:blti": "http://www.imsglobal.org/xsd/imsbasiclti_v1p0",
    "xmlns:lticm": "http://www.imsglobal.org/xsd/imslticm_v1p0",
}


def cartridge(
    settings: Settings,
    launch_url: str,
    placements: Mapping[str, MessageType],
    custom: Mapping[str, str],
) -> bytes:
    root = Element("cartridge_basiclti_link", _NAMESPACES)
    SubElement(root, "blti:title").text = settings.tool_title
    SubElement(root, "blti:description").text = settings.tool_description or settings.tool_title
    _add_properties(SubElement(root, "blti:custom"), **custom)
    for name, text in {
        "launch_url": launch_url,
        "secure_launch_url": launch_url if launch_url.startswith("https:") else None,
        "icon": settings.tool_icon_url,
    }.items():
        if text:
            SubElement(root, f"blti:{name}").text = text
    for product in PRODUCTS:
        if platform := product.extension_platform:
            extension = SubElement(root, "blti:extensions", platform=platform)
            _describe_placements(extension, settings, launch_url, placements)
    indent(root)
    xml: bytes = tostring(root, encoding="UTF-8", xml_declaration=True)
    return xml


def _describe_placements(
    extension: Element, settings: Settings, launch_url: str, placements: Mapping[str, MessageType]
) -> None:
    _add_properties(
        extension, privacy_level=settings.tool_privacy_level, domain=urlsplit(launch_url).netloc
    )
    for name, message_type in placements.items():
        _add_properties(
            SubElement(extension, "lticm:options", name=name),
            enabled="true",
            url=launch_url,
            text=settings.tool_title,
            message_type=message_type.value,
            icon_url=settings.tool_icon_url,
        )


def _add_properties(parent: Element, /, **properties: str | None) -> None:
    for name, text in properties.items():
        if text:
            SubElement(parent, "lticm:property", name=name).text = text
