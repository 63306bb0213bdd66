import json
from urllib.parse import parse_qsl, urlsplit

import pytest
from oauthlib.common import Request as OAuthRequest
from oauthlib.oauth1.rfc5849.signature import verify_hmac_sha1

from pyramid_lti import MessageType
from pyramid_lti.services import (
    FileItem,
    HtmlItem,
    ImageItem,
    LinkItem,
    ServiceError,
    UrlItem,
    accepts_content,
    return_content,
    return_to_lms,
)

from ..support.app import accepted, add_page, refused
from ..support.outcomes import PRIVATE
from ..support.platform import ABSENT, DL, ISSUER, LTI, Platform
from ..support.signer import RETURN_URL, SECRET, signed

BACK = "https://lms.example/pick?course=1&name=a%20b"
SELECTION = {
    "lti_message_type": "ContentItemSelectionRequest",
    "resource_link_id": None,
    "content_item_return_url": BACK,
    "accept_media_types": "*/*",
    "accept_presentation_document_targets": "embed,iframe",
    "accept_multiple": "true",
}
QUIZ = LinkItem("Quiz <1>", custom={"quiz": 1}, max_score=10)
EVERY_KIND = [
    QUIZ,
    UrlItem("https://tool.example/a", "Reading", target="iframe"),
    HtmlItem("<p>Hello</p>"),
    ImageItem("https://tool.example/a.jpg", width=4, height=3),
    FileItem("https://tool.example/a.pdf?v=1", "Notes"),
]


@pytest.fixture
def site(make_site, picked):
    def configure(config):
        config.add_lti_constraint("resource_link_id", max_length=50)
        config.add_lti_redirect("me", message_type=MessageType.CONTENT_SELECTION)
        add_page(config, "choose", lambda r: return_content(r, picked, message="One\ntwo"))
        add_page(config, "offered", lambda r: [accepts_content(r, item) for item in EVERY_KIND])
        add_page(config, "leave", lambda r: return_to_lms(r, "Done & dusted"))

    return make_site(PRIVATE, configure)


def returned(site, url="/choose"):
    page = site.get(url)
    assert page.html.form["action"] == BACK
    return {field["name"]: field["value"] for field in page.html.find_all("input")}


def test_selection_is_refused_unless_the_application_has_a_page_for_it(make_site):
    class Picker:
        def resolve(self, request, launch, provisioned):
            return "/pick"

    site = make_site()
    assert refused(site.send(signed(**SELECTION))) == "content_selection_unsupported"
    assert site.count_launches() == site.count("users") == 0
    site = make_site(configure=lambda config: config.set_lti_redirect_resolver(Picker()))
    assert "/pick?" in site.launch(**SELECTION)


def test_selection_has_its_own_parameters_and_redirect(site):
    assert "/me?" in site.launch(**SELECTION)
    assert site.me()["link"] is None
    assert "/me?" not in site.launch()
    broken = SELECTION | {"content_item_return_url": "javascript:1"}
    assert refused(site.send(signed(**broken))) == "missing_content_return_url"


@pytest.mark.parametrize(("data", "echoed"), [(None, None), ("", ""), ('a"<b>\nc ', 'a"<b>\r\nc ')])
def test_reply_is_signed_with_the_query_and_echoes_data(site, picked, data, echoed):
    site.launch(**SELECTION, data=data)
    fields = returned(site)
    assert (fields.get("data"), fields["lti_msg"]) == (echoed, "One\r\ntwo")
    assert json.loads(fields["content_items"])["@graph"] == []
    oauth = OAuthRequest(BACK, "POST")
    oauth.signature = fields.pop("oauth_signature")
    oauth.params = [*fields.items(), *parse_qsl(urlsplit(BACK).query)]
    assert verify_hmac_sha1(oauth, SECRET)


def test_every_kind_of_item_under_lti_11(site, picked):
    site.launch(**SELECTION)
    picked += EVERY_KIND
    link, url, html, image, file = json.loads(returned(site)["content_items"])["@graph"]
    assert (link["@type"], link["url"], link["custom"]) == (
        "LtiLinkItem",
        "http://localhost/lti/launch",
        {"quiz": "1"},
    )
    assert link["lineItem"]["scoreConstraints"]["normalMaximum"] == 10
    assert (url["mediaType"], url["placementAdvice"]) == (
        "text/html",
        {"presentationDocumentTarget": "iframe"},
    )
    assert (html["text"], "url" in html) == ("<p>Hello</p>", False)
    assert (image["mediaType"], image["width"]) == ("image/jpeg", 4)
    assert (file["@type"], file["mediaType"]) == ("FileItem", "application/pdf")


@pytest.mark.parametrize(
    ("offer", "expected"),
    [
        ({"accept_media_types": "application/vnd.ims.lti.v1.ltilink"}, "10000"),
        ({"accept_media_types": "image/*, text/html"}, "01110"),
        ({"accept_media_types": "application/vnd.ims.lti.v1.ltilink; q=0, */*"}, "01111"),
        ({"accept_presentation_document_targets": "window"}, "10011"),
    ],
)
def test_what_the_lms_does_not_accept_is_refused(site, picked, offer, expected):
    site.launch(**SELECTION | offer)
    assert site.get("/offered").json == [flag == "1" for flag in expected]
    picked.append(EVERY_KIND[expected.index("0")])
    with pytest.raises(ServiceError, match="does not accept"):
        site.get("/choose")


@pytest.mark.parametrize("multiple", ["false", None])
def test_accept_multiple_is_respected(site, picked, multiple):
    site.launch(**SELECTION | {"accept_multiple": multiple})
    picked += [QUIZ, QUIZ]
    with pytest.raises(ServiceError, match="accepts one item"):
        site.get("/choose")


@pytest.mark.parametrize("max_score", [0, -1, float("inf"), float("nan")])
def test_impossible_max_score_is_a_value_error(max_score):
    with pytest.raises(ValueError, match="max_score"):
        LinkItem("Quiz", max_score=max_score)


def test_content_cannot_be_returned_from_a_plain_launch(site):
    site.launch()
    with pytest.raises(ServiceError, match="not part of a content selection"):
        site.get("/choose")


def test_returning_to_the_lms_with_a_message(site):
    site.launch(launch_presentation_return_url=RETURN_URL + "?a=1#b")
    assert site.get("/leave").location == RETURN_URL + "?a=1&lti_msg=Done%20%26%20dusted#b"
    site.launch()
    assert "Done &amp; dusted" in site.get("/leave")
    site.launch(**SELECTION)
    assert returned(site, "/leave")["lti_msg"] == "Done & dusted"


def deep_link(platform, **settings):
    offer = {
        "deep_link_return_url": BACK,
        "accept_types": ["ltiResourceLink", "link", "html", "image", "file"],
        "accept_presentation_document_targets": ["iframe"],
        "accept_multiple": True,
    }
    claims = {"resource_link": ABSENT, DL + "deep_linking_settings": offer | settings}
    accepted(platform.send(message_type="LtiDeepLinkingRequest", **claims))


def test_every_kind_of_item_under_lti_13(site, stub, picked):
    deep_link(platform := Platform(site, stub), data="a\nb")
    picked += EVERY_KIND
    claims = platform.read(returned(site)["JWT"], audience=ISSUER)
    assert (claims["iss"], claims[LTI + "deployment_id"], claims[DL + "data"]) == (
        "client-1",
        "d-1",
        "a\nb",
    )
    assert claims[LTI + "message_type"] == "LtiDeepLinkingResponse"
    assert claims[DL + "content_items"] == [
        {
            "type": "ltiResourceLink",
            "title": "Quiz <1>",
            "url": "http://localhost/lti/launch",
            "custom": {"quiz": "1"},
            "lineItem": {"label": "Quiz <1>", "scoreMaximum": 10},
        },
        {
            "type": "link",
            "title": "Reading",
            "url": "https://tool.example/a",
            "iframe": {"src": "https://tool.example/a"},
        },
        {"type": "html", "html": "<p>Hello</p>"},
        {"type": "image", "url": "https://tool.example/a.jpg", "width": 4, "height": 3},
        {
            "type": "file",
            "title": "Notes",
            "url": "https://tool.example/a.pdf?v=1",
            "mediaType": "application/pdf",
        },
    ]


def test_deep_linking_settings_are_respected(site, stub, picked):
    platform = Platform(site, stub)
    deep_link(
        platform,
        accept_types=["ltiResourceLink", "file"],
        accept_media_types="image/*",
        accept_lineitem=False,
    )
    assert site.get("/offered").json == [True, False, False, False, False]
    picked.append(QUIZ)
    claims = platform.read(returned(site)["JWT"], audience=ISSUER)
    assert "lineItem" not in claims[DL + "content_items"][0]
    assert DL + "data" not in claims
