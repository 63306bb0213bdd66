"""A small application, and a browser for it."""

import re
from dataclasses import asdict, replace
from urllib.parse import parse_qs, urlencode, urlsplit

from pyramid.authorization import Authenticated
from pyramid.config import Configurator
from pyramid.csrf import get_csrf_token
from pyramid.httpexceptions import HTTPFound
from pyramid.response import Response
from pyramid.security import forget
from sqlalchemy import func, select
from webtest import TestApp

from pyramid_lti import Consumer, Role
from pyramid_lti.interfaces import IConsumerStore, ILaunchLog
from pyramid_lti.stores.sql import get_dbsession, tables
from pyramid_lti.testing import transaction_request

from .signer import KEY, SECRET, URL, signed

FORM = "application/x-www-form-urlencoded"


def me(request):
    launch = request.lti
    if launch is None:
        return None
    return {
        "userid": request.authenticated_userid,
        "principals": sorted(request.identity.principals),
        "roles": sorted(r.name for r in launch.roles if r.scope == "course" and "/" not in r.name),
        "raw_roles": launch.raw_roles,
        "consumer": launch.consumer.key,
        "version": launch.version,
        "user": launch.user and asdict(launch.user),
        "context": launch.context and asdict(launch.context),
        "link": launch.resource_link and asdict(launch.resource_link),
        "custom": dict(launch.custom),
        "pairs": launch.params.pairs,
        "params": dict(launch.params),
        "claims": dict(launch.claims),
        "return_url": launch.return_url,
        "target": launch.grade_target and launch.grade_target.to_json(),
        "csrf": get_csrf_token(request),
        "token": request.lti_token,
        "self": request.lti_url(request.matched_route.name),
    }


def logout(request):
    raise HTTPFound("/", headers=forget(request))


def add_page(config, name, view=lambda request: "ok", pattern=None, **options):
    config.add_route(name, pattern or f"/{name}")
    config.add_view(view, route_name=name, renderer="json", **options)


def build_app(settings, configure=None):
    with Configurator(settings=settings) as config:
        config.include("pyramid_lti")
        config.add_lti_permission("view", Authenticated)
        config.add_lti_permission("grade", Role.INSTRUCTOR, Role.TEACHING_ASSISTANT)
        add_page(config, "home", me, "/")
        add_page(config, "me", me)
        add_page(config, "logout", logout)
        add_page(config, "private", permission="view")
        add_page(config, "marks", permission="grade")
        add_page(config, "plain", lambda request: Response("plain"))
        add_page(config, "form", lambda request: request.lti.resource_link.id, require_csrf=True)
        if configure:
            configure(config)
    return config.make_wsgi_app()


class Browser(TestApp):
    @property
    def registry(self):
        return self.app.registry

    def another(self):
        """A second browser, with no cookies, on the same application."""
        return type(self)(self.app, extra_environ=self.extra_environ)

    def send(self, pairs, url=URL, **options):
        return self.post(url, urlencode(pairs), **{"content_type": FORM, "status": "*"} | options)

    def launch(self, **overrides):
        """A launch that must be accepted. Returns the URL of its first page."""
        return accepted(self.send(signed(**overrides)))

    def me(self, url="/me", **options):
        return self.get(url, **options).json

    def launched(self, **overrides):
        return self.me(self.launch(**overrides))

    def transaction(self):
        return transaction_request(self.registry)

    def add_consumer(self, key=KEY, secret=SECRET, **fields):
        with self.transaction() as request:
            self.registry.getUtility(IConsumerStore).save(request, Consumer(key, secret, **fields))

    def consumer(self, key=KEY):
        with self.transaction() as request:
            return self.registry.getUtility(IConsumerStore).get(request, key)

    def edit_consumer(self, key=KEY, /, **changes):
        edited = replace(self.consumer(key), **changes)
        with self.transaction() as request:
            self.registry.getUtility(IConsumerStore).save(request, edited)

    def log(self, key=None):
        with self.transaction() as request:
            return self.registry.getUtility(ILaunchLog).recent(request, key, None, 1000)

    def rows(self, table):
        with self.transaction() as request:
            return get_dbsession(request).execute(select(getattr(tables, table))).all()

    def count_launches(self):
        """How many sessions the SQL store holds."""
        return sum(row.name == "Started" for row in self.rows("session_facts"))

    def count(self, table):
        with self.transaction() as request:
            query = select(func.count()).select_from(getattr(tables, table))
            return get_dbsession(request).scalar(query)


def query_of(url):
    return {name: values[0] for name, values in parse_qs(urlsplit(url).query).items()}


def accepted(response):
    assert response.status_int == 303, response.text[-600:]
    assert "lti_launch" in query_of(response.location), response.location
    return response.location


def refused(response):
    """The code on the error page."""
    assert response.status_int in (400, 403, 405, 413, 415, 503), response
    assert "lti_session" not in str(response.headers.getall("Set-Cookie"))
    return re.search(r"code <code>(\w+)</code>", response.text)[1]


def sent_back(response):
    """The code that goes back to the LMS."""
    assert response.status_int == 303, response
    assert "lti_session" not in str(response.headers.getall("Set-Cookie"))
    assert query_of(response.location)["lti_errormsg"]
    return query_of(response.location)["lti_errorlog"].split()[0]
