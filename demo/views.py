from typing import Any

from pyramid.config import Configurator
from pyramid.httpexceptions import HTTPBadRequest, HTTPForbidden, HTTPSeeOther
from pyramid.request import Request
from pyramid.response import Response
from pyramid.view import view_config
from sqlalchemy import select

from pyramid_lti import Role
from pyramid_lti.services import LinkItem, Score, queue_score, return_content, return_to_lms
from pyramid_lti.stores.sql import ResourceLinkRecord, UserRecord

from .models import Activity, Attempt
from .quizzes import QUIZZES
from .resources import Results

STAFF = (Role.INSTRUCTOR, Role.TEACHING_ASSISTANT)
Page = dict[str, Any]


def includeme(config: Configurator) -> None:
    config.add_route("home", "/")
    for name in ("setup", "pick", "answer", "finish", "review"):
        config.add_route(name, f"/{name}")
    config.add_route("results", "/results/{activity}", factory=Results)
    config.scan(__name__)


@view_config(route_name="home", permission="answer", renderer="quiz.html")
def quiz(request: Request) -> Page:
    return {"quiz": QUIZZES.get(_activity(request).quiz or ""), "answers": None}


@view_config(route_name="home", lti_role=STAFF)
def staff_home(request: Request) -> Response:
    activity = _activity(request)
    if activity.quiz is None and request.has_permission("set_up"):
        return HTTPSeeOther(request.lti_url("setup"))
    return HTTPSeeOther(request.lti_url("results", activity=activity.id))


@view_config(route_name="answer", request_method="POST", permission="answer", renderer="quiz.html")
def answer(request: Request) -> Page:
    activity = _activity(request)
    if activity.quiz is None:
        raise HTTPBadRequest("This quiz is not set up yet.")
    questions = QUIZZES[activity.quiz].questions
    answers = [request.POST.get(f"q{number}") for number in range(len(questions))]
    correct = sum(given == each.answer for given, each in zip(answers, questions, strict=True))
    userid, total = request.authenticated_userid, len(questions)
    request.dbsession.add(
        Attempt(activity_id=activity.id, userid=userid, correct=correct, total=total)
    )
    if request.lti.grade_target:
        queue_score(request, request.lti.grade_target, Score(correct, maximum=total))
    return {"quiz": QUIZZES[activity.quiz], "answers": answers, "correct": correct}


@view_config(route_name="finish", request_method="POST", permission="answer")
def finish(request: Request) -> Response:
    return return_to_lms(request, "You have finished the quiz.")


@view_config(route_name="setup", permission="set_up", renderer="setup.html")
def setup(request: Request) -> Page | Response:
    activity = _activity(request)
    if request.method == "POST":
        activity.quiz = _chosen_quiz(request)
        return HTTPSeeOther(request.lti_url("results", activity=activity.id))
    return {"quizzes": QUIZZES, "chosen": activity.quiz}


@view_config(route_name="pick", permission="set_up", renderer="pick.html")
def pick(request: Request) -> Page | Response:
    if request.method != "POST":
        return {"quizzes": QUIZZES, "chosen": None}
    if "cancel" in request.POST:
        return return_content(request, [])
    name = _chosen_quiz(request)
    quiz = QUIZZES[name]
    link = LinkItem(
        quiz.title, custom={"quiz": name}, max_score=len(quiz.questions), reviewable=True
    )
    return return_content(request, [link])


@view_config(route_name="results", permission="see_results", renderer="results.html")
def results(context: Results, request: Request) -> Page:
    attempts = request.dbsession.execute(
        select(Attempt, UserRecord.full_name)
        .outerjoin(UserRecord, UserRecord.id == Attempt.userid)
        .where(Attempt.activity_id == context.activity.id)
        .order_by(Attempt.id)
    )
    latest = {attempt.userid: (name, attempt) for attempt, name in attempts}
    return {"quiz": QUIZZES.get(context.activity.quiz), "rows": list(latest.values())}


@view_config(route_name="review", permission="answer", renderer="review.html")
def review(request: Request) -> Page:
    launch, activity = request.lti, _activity(request)
    if (learner := launch.for_user) is None:
        raise HTTPBadRequest("Open a learner's work from the gradebook.")
    userid = UserRecord.id_for(launch.consumer.key, learner.id)
    if launch.roles.isdisjoint(STAFF) and userid != request.authenticated_userid:
        raise HTTPForbidden
    theirs = select(Attempt).filter_by(activity_id=activity.id, userid=userid).order_by(Attempt.id)
    attempts = request.dbsession.scalars(theirs).all()
    return {"learner": learner, "quiz": QUIZZES.get(activity.quiz or ""), "attempts": attempts}


def _activity(request: Request) -> Activity:
    launch = request.lti
    if launch.resource_link is None:  # a content selection, which has no activity yet
        raise HTTPSeeOther(request.lti_url("pick"))
    id = ResourceLinkRecord.id_for(launch.consumer.key, launch.resource_link.id)
    activity: Activity = request.dbsession.get(Activity, id)
    return activity


def _chosen_quiz(request: Request) -> str:
    if (name := request.POST.get("quiz")) not in QUIZZES:
        raise HTTPBadRequest("Choose one of the quizzes.")
    return str(name)
