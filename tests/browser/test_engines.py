"""The demo over https, in each browser engine."""

from itertools import product

import pytest
import trustme
from selenium.webdriver import ActionChains
from selenium.webdriver.common.actions.action_builder import ActionBuilder
from selenium.webdriver.common.actions.mouse_button import MouseButton
from webob import Request
from webob.dec import wsgify

from pyramid_lti.services import deliver

from .demo_server import serving_demo
from .engines import ENGINES, browser
from .visitor import Visitor

WEEK_1 = "[name=activity][value=week-1]"
LINKS = {
    "at once": {"target": "_blank"},
    "after hovering": {"target": "_blank"},
    "noreferrer": {"target": "_blank", "rel": "noreferrer"},
    "middle click": {},
}
PICKED = ".activity:last-child button"


@pytest.fixture
def downloads():
    """The status with which each download was answered."""
    return []


@pytest.fixture
def demo(tmp_path, carrier, monkeypatch, downloads):
    @wsgify.middleware
    def with_downloads(request, app):
        response = Request(request.environ).get_response(app)
        if request.path == "/" and "download" in request.GET:
            downloads.append(response.status_int)
            response.content_disposition = "attachment; filename=quiz.html"
        return response

    authority = trustme.CA()
    authority.cert_pem.write_to_path(bundle := tmp_path / "authority.pem")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(bundle))
    with serving_demo(tmp_path, carrier, authority, with_downloads) as served:
        yield served


@pytest.fixture(params=ENGINES)
def engine(request):
    return request.param


@pytest.fixture
def visitor(engine, demo, tmp_path):
    with browser(engine, tmp_path) as driver:
        yield Visitor(driver, demo.url)


def set_up(visitor):
    visitor.click("[value=planets]", "form button")
    visitor.see("Nobody has answered")


def answer(visitor, *choices):
    visitor.click(*(f"[value={choice}]" for choice in choices), "form button")
    visitor.see("correct.")


@pytest.mark.parametrize("version", ["1.1", "1.3"])
@pytest.mark.parametrize("in_window", [False, True], ids=["frame", "window"])
def test_whole_story(visitor, demo, engine, version, in_window):
    set_up(visitor.open("instructor", version, WEEK_1, in_window))
    visitor.open("instructor", version, "#pick").click("[value=cells]", "form button")
    visitor.see_in_course("Inside the cell")

    visitor.open("learner", version, PICKED, in_window)
    answer(visitor, "Nucleus", "Ribosome", "Cytosol")
    visitor.see_in_course("2 / 3")
    has_token = visitor.until(lambda: visitor.run("return location.href")).count("lti_session")
    assert has_token == (engine == "webkit" and not in_window)

    visitor.at_course().click("#down")
    visitor.at_tool().click("a.button")
    answer(visitor, "Nucleus", "Ribosome", "Chloroplast")
    visitor.at_course().click("#down")
    visitor.until(lambda: (deliver(demo.registry, now=True), "3 / 3" in visitor.text())[1])
    visitor.at_tool().click("form button")
    visitor.see("You have finished the quiz.")

    visitor.open("assistant", version, PICKED, in_window).see("Sample Learner 3 of 3")
    answer(visitor.open("guest", version, WEEK_1, in_window), "Mercury", "Jupiter", "Two")
    visitor.see("This attempt is not graded")
    assert len(visitor.driver.window_handles) == (5 if in_window else 1)


@pytest.mark.parametrize("carrier", ["cookie"])
@pytest.mark.parametrize("engine", ["webkit"])
@pytest.mark.parametrize("version", ["1.1", "1.3"])
def test_default_carrier_continues_in_a_window(visitor, carrier, engine, version):
    visitor.open("instructor", version, WEEK_1).see("needs its own window")
    set_up(visitor.follow_to_new_tab(lambda: visitor.click("button.primary")))


def add_link(visitor, attributes):
    visitor.find("fieldset")
    visitor.run(
        """const link = Object.assign(document.createElement("a"), {id: "link", text: "Link"});
        link.href = `/${location.search}${arguments[0].query ?? ""}`;
        Object.assign(link, arguments[0]);
        document.querySelector("h1").append(link);""",
        attributes,
    )
    return visitor.find("#link")


def middle_click(driver, link):
    actions = ActionBuilder(driver)
    actions.pointer_action.move_to(link).pointer_down(MouseButton.MIDDLE).pointer_up(
        MouseButton.MIDDLE
    )
    actions.perform()


# WebKit's driver lets go of the middle button as if it were the left one.
@pytest.mark.parametrize(
    ("engine", "how"),
    [pair for pair in product(ENGINES, LINKS) if pair != ("webkit", "middle click")],
)
def test_link_opens_in_a_new_tab_of_a_fresh_profile(visitor, engine, how):
    visitor.open("instructor", "1.1", WEEK_1)
    link = add_link(visitor, LINKS[how])
    if how != "at once":
        ActionChains(visitor.driver).move_to_element(link).pause(1).perform()
    clicks = (lambda: middle_click(visitor.driver, link)) if how == "middle click" else link.click
    visitor.follow_to_new_tab(clicks).see("Which quiz")
    assert "ticket" not in visitor.run("return location.href")
    assert "lti_session" not in visitor.run("return location.href")
    set_up(visitor)
    visitor.tool_tab = None
    assert "/lti/" not in visitor.at_tool().until(
        lambda: visitor.run("return document.querySelector('#link').href")
    )


@pytest.mark.parametrize(
    "attributes", [{"target": "_blank"}, {"target": "_blank", "download": "q"}, {"download": ""}]
)
def test_download_in_a_new_tab_has_the_session(visitor, downloads, attributes):
    set_up(visitor.open("instructor", "1.1", WEEK_1))
    visitor.open("learner", "1.1", WEEK_1)
    link = add_link(visitor, attributes | {"query": "&download"})
    if "target" in attributes:  # long enough for the ticket to be there beforehand
        ActionChains(visitor.driver).move_to_element(link).pause(1).perform()
    link.click()
    visitor.until(lambda: downloads)
    assert set(downloads) == {200}


def test_frame_fits_the_page_and_the_lms_hears_of_unsaved_changes(visitor):
    def in_course(script):
        return visitor.at_course().until(lambda: visitor.run(f"return {script}"))

    def in_tool(script):
        visitor.at_tool().until(lambda: visitor.run(f"{script}; return true"))

    height = "document.querySelector('iframe').clientHeight"
    visitor.open("instructor", "1.1", WEEK_1).see("Which quiz")
    in_tool("document.body.style.height = '3000px'")
    in_course(f"{height} >= 3000")
    in_course("scrollTo(0, 2000) ?? scrollY > 1500")
    in_tool("ltiFrame.scrollToTop()")
    in_course("scrollY < 500")
    in_tool("document.body.style.height = ''")
    in_course(f"{height} < 800")

    may_leave = "window.dispatchEvent(new Event('beforeunload', {cancelable: true}))"
    in_course("!window.addEventListener('message', (e) => document.title += e.data.message)")
    visitor.at_tool().click("[value=planets]")
    in_course(f"document.title.includes('The quiz is not saved yet.') && !{may_leave}")
    visitor.at_tool().click("form button")
    in_course(may_leave)

    visitor.at_tool().see("Nobody has answered")
    in_tool("document.body.style.cssText = 'min-height: 100vh; margin: 20px'")
    ActionChains(visitor.driver).pause(2).perform()
    assert in_course(height) < 1000
