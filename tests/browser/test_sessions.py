from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect
from webob import Response

from .conftest import choose

WITH_PARTITIONED_COOKIES = ["default", "no third-party cookies"]
PLANETS = ("Mercury", "Jupiter", "Two", "Submit answers")


@pytest.mark.parametrize("cookies", WITH_PARTITIONED_COOKIES)
def test_session_and_forms_work_inside_the_frame(course, cookies):
    course.set_up()
    course.open("Learner")
    choose(course.tool, *PLANETS)
    expect(course.mark("Week 1 quiz")).to_have_text("10 / 10")
    frame = course.page.frame("tool")
    assert "lti_session" not in frame.url
    readable = frame.evaluate("document.cookie = 'plain=1; SameSite=None; Secure', document.cookie")
    assert "lti_session" not in readable
    assert cookies == "default" or readable == ""  # the blocking is really on


@pytest.mark.parametrize("cookies", ["no cookies in the frame"])
@pytest.mark.parametrize("carrier", ["cookie"])
def test_frame_without_cookies_continues_in_a_new_window(course, cookies, carrier):
    course.open("Instructor")
    with course.page.context.expect_page() as opened:
        choose(course.tool, "Continue in a new window")
    choose(opened.value, "The solar system", "Save")
    opened.value.get_by_text("Nobody has answered").wait_for()
    assert "ticket" not in opened.value.url


@pytest.mark.parametrize("cookies", ["no cookies in the frame"])
@pytest.mark.parametrize("carrier", ["url", "auto"])
def test_url_carrier_stays_in_the_frame(course, cookies, carrier):
    """Under LTI 1.3, this needs the platform's storage."""
    course.set_up()
    course.open("Learner")
    choose(course.tool, *PLANETS)
    expect(course.mark("Week 1 quiz")).to_have_text("10 / 10")
    assert len(course.page.context.pages) == 1


@pytest.mark.parametrize("cookies", ["no cookies in the frame"])
@pytest.mark.parametrize("course", ["1.3"], indirect=True)
def test_storage_of_another_origin_is_not_used(course, demo, stub, cookies):
    """A page that is not the platform frames the launch, and answers every message."""
    query = urlencode({"person": "instructor", "activity": "week-1", "version": "1.3"})
    stub.routes["/"] = Response(f"""<iframe name=tool src="{demo.url}launch?{query}"></iframe>
        <script>
          heard = [];
          onmessage = ({{data, source}}) => {{
            heard.push(data);
            source.postMessage({{...data, subject: data.subject + ".response"}}, "*");
          }};
        </script>""")
    course.page.goto(stub.url)
    with course.page.context.expect_page() as opened:
        choose(course.tool, "Continue in a new window")
    opened.value.get_by_text("Set up Week 1 quiz").wait_for()
    assert course.page.evaluate("heard") == []


def test_each_tab_grades_its_own_activity(course):
    course.set_up()
    course.add("Inside the cell")
    first = course.open_window("Learner")
    first.get_by_label("Mercury").wait_for()
    second = course.open_window("Learner", "Inside the cell")
    second.get_by_label("Nucleus").wait_for()
    choose(first, *PLANETS)
    course.page.bring_to_front()
    expect(course.mark("Week 1 quiz")).to_have_text("10 / 10")
    expect(course.mark("Inside the cell").locator("strong")).to_have_count(0)

    course.open_window("Instructor").get_by_text("Results").wait_for()
    second.reload()
    second.get_by_text("open the link from your course again").wait_for()


@pytest.mark.parametrize("cookies", WITH_PARTITIONED_COOKIES)
def test_iframes_that_launch_together_each_keep_their_own(course, cookies):
    quizzes = ["The solar system", "Inside the cell", "Atoms and elements"]
    course.set_up()
    for quiz in quizzes[1:]:
        course.add(quiz)
    for _ in ("over the instructor's cookie", "over the learner's own"):
        course.page.evaluate(
            """version => {
              document.querySelectorAll(".extra").forEach(frame => frame.remove());
              for (const {value} of document.querySelectorAll(".activity .primary")) {
                const src = `launch?person=learner&version=${version}&activity=${value}`;
                const frame = document.createElement("iframe");
                document.body.append(Object.assign(frame, {src, className: "extra"}));
              }
            }""",
            course.version,
        )
        for number, quiz in enumerate(quizzes):
            course.page.locator(".extra").nth(number).content_frame.get_by_role(
                "heading", name=quiz
            ).wait_for()


@pytest.mark.parametrize("cookies", ["no cookies in the frame"])
@pytest.mark.parametrize("course", ["1.3"], indirect=True)
@pytest.mark.parametrize("other_name", ["refused", "ignored"])
def test_platform_that_knows_only_the_older_storage_names(course, cookies, other_name):
    course.page.evaluate(
        """refuse => addEventListener("message", (event) => {
          const {subject, message_id} = event.data;
          if (!/^lti\\.(put|get)_data$/.test(subject)) return;
          event.stopImmediatePropagation();
          const error = {subject: subject + ".response", message_id, error: {code: "unsupported"}};
          if (refuse) event.source.postMessage(error, "*");
        }, true)""",
        other_name == "refused",
    )
    course.set_up()
    assert len(course.page.context.pages) == 1


@pytest.mark.parametrize("cookies", ["no cookies in the frame"])
@pytest.mark.parametrize("carrier", ["cookie"])
@pytest.mark.parametrize("course", ["1.1"], indirect=True)
def test_sandbox_that_allows_no_window_gets_advice(course, cookies, carrier):
    allowed = "allow-forms allow-scripts allow-same-origin"
    course.page.locator("iframe").evaluate(f"frame => frame.sandbox = '{allowed}'")
    course.open("Instructor")
    choose(course.tool, "Continue in a new window")
    expect(course.tool.get_by_text("If no window opens")).to_be_visible()
    assert len(course.page.context.pages) == 1
