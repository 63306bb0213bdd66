import pytest
from playwright.sync_api import expect

from pyramid_lti.delivery.courier import get_courier
from pyramid_lti.services import deliver

from .conftest import choose


def test_pick_launch_answer_and_grade_also_after_an_outage(course, demo):
    tool = course.tool
    course.add("Inside the cell")
    course.open("Learner", "Inside the cell")
    choose(tool, "Nucleus", "Ribosome", "Cytosol", "Submit answers")
    expect(course.mark("Inside the cell")).to_have_text("2 / 3")

    with course.page.expect_response("**/grade-service"):
        course.page.get_by_label("Grade service is down").check()
    tool.get_by_role("link", name="Try again").click()
    choose(tool, "Nucleus", "Ribosome", "Chloroplast", "Submit answers")
    tool.get_by_text("3 of 3 correct").wait_for()
    get_courier(demo.registry).wait()
    assert [each.result for each in deliver(demo.registry, now=True)] == ["retrying"]
    with course.page.expect_response("**/grade-service"):
        course.page.get_by_label("Grade service is down").uncheck()
    deliver(demo.registry, now=True)
    expect(course.mark("Inside the cell")).to_have_text("3 / 3")

    choose(tool, "Back to the course")
    tool.get_by_text("You have finished the quiz.").wait_for()
    course.open("Teaching assistant", "Inside the cell")
    expect(tool.get_by_role("row", name="Sample Learner")).to_contain_text("3 of 3")


def test_teacher_reviews_from_the_gradebook_and_copies_the_course(course):
    course.set_up()
    course.open("Learner")
    choose(course.tool, "Venus", "Jupiter", "Two", "Submit answers")
    course.page.get_by_label("Instructor", exact=True).check()
    course.page.get_by_role("button", name="Review").click()
    expect(course.tool.get_by_role("heading")).to_have_text("Sample Learner: The solar system")
    expect(course.tool.locator("main")).to_contain_text("2 of 3")

    course.page.get_by_role("button", name="Copy the course").click()
    course.page.get_by_role("heading", name="term 2").wait_for()
    course.open("Instructor")
    expect(course.tool.get_by_label("The solar system")).to_be_checked()


def test_instructor_sets_up_and_a_guest_answers(course):
    course.set_up()
    course.open("Guest")
    choose(course.tool, "Mercury", "Jupiter", "Two", "Submit answers")
    expect(course.tool.locator("main")).to_contain_text("This attempt is not graded")


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("secret", "could not be opened"),
        ("expired", "This link has expired"),
        ("replayed", "sent you back"),
        ("missing", "missing_resource_link"),
    ],
)
def test_broken_launch_shows_what_comes_back(course, fault, words):
    course.page.get_by_label("What goes wrong").select_option(fault)
    course.open("Learner")
    course.tool.get_by_text(words).wait_for()
