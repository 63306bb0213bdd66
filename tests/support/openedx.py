"""Open edX's LTI component on plain Django, with its host's functions stubbed.

Run it with the tool's public key on standard input. It prints what the tool needs as one line of
JSON, and serves on loopback. `/gradebook` has what the component handed to its host.
"""

import json
import sys
from types import SimpleNamespace
from wsgiref.simple_server import WSGIRequestHandler, make_server

import django
from django.conf import settings
from webob import Request, Response

BLOCK = "block-v1:Sample+SCI101+2030+type@lti_consumer+block@quiz"
OUTCOMES = f"/courses/sample/xblock/{BLOCK}/handler_noauth/outcome_service_handler"
urlpatterns = []
gradebook = {}


class QuietHandler(WSGIRequestHandler):
    def log_message(self, *arguments):
        pass


def set_up_django(url):
    settings.configure(
        SECRET_KEY="sample",
        ALLOWED_HOSTS=["127.0.0.1"],
        ROOT_URLCONF=__name__,
        INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes", "lti_consumer"],
        DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}},
        MIGRATION_MODULES=dict.fromkeys(["auth", "contenttypes", "lti_consumer"]),
        USAGE_ID_PATTERN=r"(?P<usage_id>[^/]+)",
        LMS_ROOT_URL=url,
        PLATFORM_NAME="Sample Academy",
    )
    django.setup()
    from django.core.management import call_command
    from django.urls import include, path

    call_command("migrate", run_syncdb=True, verbosity=0)
    urlpatterns.append(path("api/", include("lti_consumer.plugin.urls")))


def stub_host(url, secret):
    from lti_consumer.plugin import compat

    block = SimpleNamespace(
        display_name="Quiz",
        context_id="sample",
        weight=10,
        has_score=True,
        accept_grades_past_due=True,
        lti_1p3_passport_id=None,
        outcome_service_url=url + OUTCOMES,
        scope_ids=SimpleNamespace(usage_id=BLOCK),
        is_past_due=lambda: False,
        max_score=lambda: 10,
        get_lti_consumer=lambda: SimpleNamespace(oauth_secret=secret),
        get_lti_1p1_user_from_user_id=lambda user_id: user_id,
        set_user_module_score=lambda user, score, *more: gradebook.update({user: score}),
    )
    compat.load_enough_xblock = compat.load_block_as_user = lambda location: block
    compat.get_user_from_external_user_id = lambda user_id: user_id
    compat.get_event_tracker = lambda: None
    return block


def add_tool(url, public_key, block, grades):
    from lti_consumer.models import LtiConfiguration
    from opaque_keys.edx.keys import UsageKey

    tool = LtiConfiguration.objects.create(
        version=LtiConfiguration.LTI_1P3,
        config_store=LtiConfiguration.CONFIG_ON_DB,
        location=UsageKey.from_string(block),
        lti_advantage_ags_mode=grades,
    )
    tool.lti_1p3_passport.lti_1p3_tool_public_key = public_key
    tool.lti_1p3_passport.save()
    return {
        "url": url,
        "client_id": tool.lti_1p3_client_id,
        "token_url": f"{url}/api/lti_consumer/v1/token/{tool.lti_1p3_passport.passport_id}",
        "claims": tool.get_lti_consumer().ags.get_lti_ags_launch_claim(),
        "outcomes": url + OUTCOMES,
    }


def main(secret):
    server = make_server("127.0.0.1", 0, None, handler_class=QuietHandler)
    set_up_django(url := f"http://127.0.0.1:{server.server_port}")
    from django.core.handlers.wsgi import WSGIHandler
    from lti_consumer.outcomes import OutcomeService

    outcomes, django_app = OutcomeService(stub_host(url, secret)), WSGIHandler()

    def app(environ, start_response):
        request, answer = Request(environ), django_app
        if request.path_info == OUTCOMES:
            answer = Response(outcomes.handle_request(request), content_type="text/xml")
        elif request.path_info == "/gradebook":
            answer = Response(json=gradebook)
        return answer(environ, start_response)

    server.set_app(app)
    tool = add_tool(url, key := sys.stdin.read(), BLOCK, "declarative")
    tool["with_columns"] = add_tool(url, key, f"{BLOCK}2", "programmatic")
    print(json.dumps(tool), flush=True)
    server.serve_forever()


if __name__ == "__main__":
    main(sys.argv[1])
