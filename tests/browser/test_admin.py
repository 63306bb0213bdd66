import pytest
import requests
from playwright.sync_api import expect
from webob import Response

from pyramid_lti.cli import main
from pyramid_lti.delivery.courier import get_courier
from pyramid_lti.services import Score, get_grade_target, queue_score
from pyramid_lti.testing import launch_params, sign_launch, transaction_request

from ..support.outcomes import reply

#: Each word of the page that starts on one line and ends on another.
BROKEN_WORDS = """() => {
  const broken = [], texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    for (const word of texts.currentNode.data.matchAll(/\\w+/g)) {
      const range = new Range();
      range.setStart(texts.currentNode, word.index);
      range.setEnd(texts.currentNode, word.index + word[0].length);
      const isShown = !texts.currentNode.parentElement.closest(".unseen");
      if (isShown && range.getClientRects().length > 1) broken.push(word[0]);
    }
  }
  return broken;
}"""
CARDS_HOLD_THEIR_CONTENT = """() =>
  [...document.querySelectorAll("html, .card")].every(box => box.scrollWidth <= box.clientWidth)"""


@pytest.fixture
def admin(demo, page, capsys):
    main([demo.ini, "admin-link"])
    page.goto(capsys.readouterr().out.strip())
    return page


def test_operator_connects_an_lms_by_keyboard_and_finds_a_failure(admin):
    admin.context.grant_permissions(["clipboard-read", "clipboard-write"])
    admin.get_by_role("link", name="Add a consumer").press("Enter")
    admin.get_by_label("Name").fill("Sample University")
    admin.get_by_label("Secret", exact=True).fill("short")
    admin.keyboard.press("Enter")
    admin.get_by_text("needs at least 15").wait_for()
    expect(admin.get_by_label("Secret", exact=True)).to_be_focused()
    admin.get_by_label("Secret", exact=True).fill("")
    admin.keyboard.press("Enter")

    copied = []
    for name in ("Launch URL", "Key", "Secret"):
        admin.get_by_role("button", name=f"Copy {name}").press("Enter")
        admin.get_by_role("button", name=f"Copied {name}").wait_for()
        copied.append(admin.evaluate("navigator.clipboard.readText()"))
    url, key, secret = copied
    for typed, status in ((secret, 303), (secret[:20], 403)):
        form = sign_launch(url, launch_params(), key, typed)
        assert requests.post(url, form, allow_redirects=False, timeout=10).status_code == status

    admin.get_by_role("link", name="Done").press("Enter")
    admin.get_by_text("cut off after 20 characters").wait_for()
    admin.get_by_role("link", name="Delete").press("Enter")
    admin.get_by_role("button", name="Delete for good").press("Enter")
    expect(admin.get_by_role("status")).to_have_text("The consumer is deleted.")


def test_pages_fit_a_phone(admin):
    admin.set_viewport_size({"width": 320, "height": 640})
    for link in (
        "Practice LMS",
        "Edit this registration",
        "Launch log",
        "Scores",
        "Consumers",
        "Add a consumer",
    ):
        admin.get_by_role("link", name=link).click()
        admin.wait_for_load_state()
        assert admin.evaluate("document.documentElement.scrollWidth") <= 320, link


def test_words_stay_whole_in_the_tables(admin, demo, stub):
    key, secret, url = (
        "sample-university",
        "a-sample-secret-of-some-length",
        f"{demo.tool_url}/lti/launch",
    )
    main([demo.ini, "consumer", "add", "--key", key, "--secret", secret])
    for user, answer in [
        ("delivered-sample", reply()),
        ("refused-sample", reply("failure", "The learner is no longer enrolled in this course")),
        ("waiting-sample", Response("Down for maintenance", status=503)),
    ]:
        graded = {"lis_outcome_service_url": f"{stub.url}/{user}", "lis_result_sourcedid": user}
        params = launch_params(user_id=user, resource_link_id="week-1", **graded)
        for typed in (secret, secret[:20]):
            requests.post(
                url, sign_launch(url, params, key, typed), allow_redirects=False, timeout=10
            )
        stub.routes[f"/{user}"] = answer
        with transaction_request(demo.registry) as request:
            queue_score(request, get_grade_target(request, key, user, "week-1"), Score(8, 10))
        get_courier(demo.registry).wait()

    scores = [f"/scores?state={state}" for state in ("failed", "pending", "sent")]
    for path in ("", "/log", *scores):
        admin.goto(f"{demo.tool_url}/lti/admin{path}")
        expect(admin.get_by_role("cell", name=key).first).to_be_visible()
        for width in (320, 720, 1040):  # a phone, and each table at its narrowest
            admin.set_viewport_size({"width": width, "height": 640})
            assert admin.evaluate(BROKEN_WORDS) == [], (path, width)
            assert admin.evaluate(CARDS_HOLD_THEIR_CONTENT), (path, width)
