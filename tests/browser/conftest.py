"""The demo in Chromium, under Playwright, which can watch more than WebDriver can."""

import json
import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from ..support.databases import required
from .demo_server import serving_demo

BLOCK = 2
PREFERENCES = {
    "default": {},
    "no third-party cookies": {"cookie_controls_mode": 1},
    "no cookies in the frame": {
        "content_settings": {"exceptions": {"cookies": {"localhost,127.0.0.1": {"setting": BLOCK}}}}
    },
}


@pytest.fixture(autouse=True, scope="package")
def browsers_are_wanted():
    required("TEST_BROWSERS")


@pytest.fixture
def chromium():
    names = ["chromium", "chromium-browser", "google-chrome"]
    path = os.environ.get("TEST_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    return path or pytest.skip("Chromium is not on the PATH, and TEST_CHROMIUM is not set")


@pytest.fixture
def cookies():
    return "default"


@pytest.fixture
def page(chromium, cookies, tmp_path):
    (profile := tmp_path / "profile" / "Default").mkdir(parents=True)
    (profile / "Preferences").write_text(json.dumps({"profile": PREFERENCES[cookies]}))
    with sync_playwright() as playwright:
        context = playwright.chromium.launch_persistent_context(
            profile.parent,
            executable_path=chromium,
            args=[
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
                # A launch moves its frame between processes in quick succession, which
                # Playwright has to follow. Cookie rules do not depend on the process.
                "--disable-site-isolation-trials",
            ],
            viewport={"width": 1280, "height": 1000},
        )
        context.set_default_timeout(15_000)
        errors = []
        context.on("weberror", lambda error: errors.append(error.error))
        yield context.pages[0]
        context.close()
    assert errors == []


@pytest.fixture
def carrier():
    return "auto"


@pytest.fixture
def demo(tmp_path, carrier):
    with serving_demo(tmp_path, carrier) as served:
        yield served


class CoursePage:
    def __init__(self, page, url, version):
        self.page, self.tool = page, page.frame_locator("iframe[name=tool]")
        page.goto(url)
        page.get_by_label(f"LTI {version}").check()

    def open(self, person, activity="Week 1 quiz", button="Open here"):
        self.page.get_by_label(person, exact=True).check()
        self.page.get_by_role("group", name=activity).get_by_role("button", name=button).click()

    def open_window(self, person, activity="Week 1 quiz"):
        with self.page.context.expect_page() as opened:
            self.open(person, activity, "New window")
        return opened.value

    def set_up(self):
        self.open("Instructor")
        choose(self.tool, "The solar system", "Save")
        self.tool.get_by_text("Nobody has answered").wait_for()

    def add(self, quiz):
        self.page.get_by_label("Instructor").check()
        self.page.get_by_role("button", name="Add activity").click()
        choose(self.tool, quiz, "Add to course")
        self.page.get_by_role("group", name=quiz).wait_for()

    def mark(self, column):
        return self.page.locator("#gradebook tr", has_text=column).locator("td").last


def choose(where, *labels_then_button):
    *labels, button = labels_then_button
    for label in labels:
        where.get_by_label(label).check()
    where.get_by_role("button", name=button).click()


@pytest.fixture(params=["1.1", "1.3"])
def course(request, demo, page):
    course = CoursePage(page, demo.url, request.param)
    course.version = request.param
    return course
