import pytest
import requests
from playwright.sync_api import expect

from pyramid_lti.cli import main
from pyramid_lti.testing import launch_params, sign_launch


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
    admin.set_viewport_size({"width": 340, "height": 640})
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
        assert admin.evaluate("document.documentElement.scrollWidth") <= 340, link
