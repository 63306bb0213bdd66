"""Starting, resuming and ending sessions."""

from collections.abc import Iterable
from dataclasses import replace

from pyramid.request import Request

from ..model.clock import stamp
from ..model.launch import Launch, Provisioned
from ..model.launch_builder import split_list
from ..model.registration import Registration
from ..model.roles import read_roles
from ..model.text import digest
from ..web.attempt import is_launch
from ..web.cookies import Headers
from ..web.transactions import even_if_aborted
from ..web.urls import may_be_framed
from . import carrier
from .access import deployment_of, grant_access
from .current import judge_presented, set_current
from .facts import (
    ACCOUNT,
    Ended,
    Fact,
    Issued,
    Linked,
    Roles,
    RolesSeen,
    Started,
    course_topic,
    operator_of,
    owner_of,
)
from .issuing import endings, forget_earlier_user, give_cookie, give_url_token, issued
from .session import Session, freeze
from .storage import Known, record
from .tokens import Token
from .validity import Open


def start(request: Request, launch: Launch, provisioned: Provisioned) -> Session:
    forget_earlier_user(request)
    owner, handle = _owner(launch), launch.envelope.message_id
    access = grant_access(request, launch, provisioned.userid)
    in_url = carrier.carrier_of(request) == "url"
    give = give_url_token if in_url else give_cookie
    token, facts = give(request, owner, handle, access)

    ticket = None
    if not in_url and may_be_framed(request):  # the cookie may not come back
        ticket = Token(owner, handle, token.browser)
        facts.append(issued(ticket, "ticket", access))
    session = Session(launch, provisioned, token, in_url=in_url, ticket=ticket)
    course, roles = _course(launch), _roles(launch)
    held_by = {token.browser: access.began}
    credentials = {fact.hash: fact.kind for fact in facts if isinstance(fact, Issued)}
    started = Started(owner, handle, access, held_by, course, roles, freeze(session), credentials)
    others = [fact for fact in facts if not isinstance(fact, Issued)]
    record(request, [*others, started, RolesSeen(owner, course, roles, at=access.began)])
    set_current(request, session)
    return session


def was_started(request: Request, launch: Launch) -> bool:
    known, topic = Known(request), (_owner(launch), launch.envelope.message_id)
    known.read([topic])
    return known.one(Started, *topic) is not None


def resume(request: Request, handle: str) -> Session | None:
    """The session with this handle, if the browser is already that user's."""
    verdict = judge_presented(request, handle)
    if not isinstance(verdict, Open):
        return None
    session, started = verdict.session, verdict.started
    # A double click cancelled the response that carried this launch's cookie.
    if handle in verdict.successors and isinstance(session.token, Token):
        forget_earlier_user(request)
        token, facts = give_cookie(request, started.owner, handle, started.access)
        record(request, facts)
        session = replace(session, token=token)
    set_current(request, session)
    return session


def change_account(request: Request, session: Session, userid: str) -> None:
    """This session goes on as that account, and those that hold another end."""
    verdict = judge_presented(request, session.handle)
    if not isinstance(verdict, Open):
        raise RuntimeError("An account can be linked from a page, not during the launch itself.")
    started, credential, token = verdict.started, verdict.credential, session.token
    facts: list[Fact] = [Linked(started.owner, ACCOUNT, userid)]
    access = replace(credential.access, userid=userid)
    if isinstance(token, Token) and not session.in_url:
        # A copy of the old cookie must not gain the account.
        token, given = give_cookie(request, started.owner, session.handle, access)
        facts += given
    else:
        facts.append(replace(credential, access=access, at=stamp()))
    provisioned = replace(session.provisioned, userid=userid, principals=())
    session = replace(session, provisioned=provisioned, token=token)
    access = replace(started.access, userid=userid)
    # The credentials that came with the launch were for the earlier account.
    started = replace(started, access=access, session=freeze(session), credentials={}, at=stamp())
    record(request, [*facts, started])
    set_current(request, session)


def end(request: Request) -> Headers:
    """Log the browser out."""
    if is_launch(request):  # a launch decides for itself what becomes of the earlier session
        return []
    if found := carrier.presented(request):
        facts = endings(request, found.token, "logout")
        verdict = judge_presented(request)
        if isinstance(verdict, Open):  # a window and the frame that opened it are one browser
            others = verdict.started.browsers.keys() - {fact.topic for fact in facts}
            facts += [Ended(found.token.owner, browser, "logout") for browser in others]
        if facts:  # a logout view that raises its redirect aborts the transaction
            even_if_aborted(request, lambda request: record(request, facts))
    set_current(request, None)
    return carrier.remove_cookie(request)


def end_deployments(request: Request, registration: Registration, ids: Iterable[str]) -> None:
    """So that their sessions do not come back if the deployments do."""
    owner = operator_of(registration.consumer_key)
    if facts := [Ended(owner, deployment_of(registration.id, id), "withdrawn") for id in ids]:
        record(request, facts)


def end_in_course(
    request: Request, consumer_key: str, context_id: str, user_ids: Iterable[str], at: int
) -> None:
    """End the launches that these users made in the course before the `stamp` `at`."""
    topic, left = course_topic(context_id), Roles(["(left)"], [])  # which no launch can have
    record(request, [RolesSeen(owner_of(consumer_key, id), topic, left, at=at) for id in user_ids])


def _owner(launch: Launch) -> str:
    if launch.user is None:
        return digest("guest", launch.envelope.message_id)
    return owner_of(launch.consumer.key, launch.user.id)


def _course(launch: Launch) -> str:
    context, link = launch.context, launch.resource_link
    return course_topic(context.id if context else None, link.id if link else None)


def _roles(launch: Launch) -> Roles:
    """Without those from `ext_roles` alone, which only some of an LMS's launches have."""
    incidental = read_roles(split_list(launch.params.get("ext_roles"))) - read_roles(
        launch.raw_roles
    )
    return Roles(
        sorted(role.name for role in launch.roles if role.scope == "course"),
        sorted(
            role.principal
            for role in launch.roles
            if role.scope != "course" and role not in incidental
        ),
    )
