"""django-lti-toolbox, with database sessions and its nonces in the database cache."""

from typing import Any

import django
from django.conf import settings
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.http import HttpResponseRedirect
from django.urls import path
from sqlalchemy import make_url

from .harness import KEY, SECRET

urlpatterns: list[Any] = []


def make_app(url: str) -> Any:
    cache = {"BACKEND": "django.core.cache.backends.db.DatabaseCache", "LOCATION": "nonces"}
    settings.configure(
        SECRET_KEY="benchmark",
        ALLOWED_HOSTS=["*"],
        ROOT_URLCONF=__name__,
        DATABASES={"default": _database(url) | {"CONN_MAX_AGE": None}},
        # Its default of 300 entries would forget nonces that can still be replayed.
        CACHES={"default": cache | {"OPTIONS": {"MAX_ENTRIES": 10**6}}},
        INSTALLED_APPS=[
            *(f"django.contrib.{name}" for name in ("auth", "contenttypes", "sessions")),
            "lti_toolbox",
        ],
        MIDDLEWARE=[
            "django.contrib.sessions.middleware.SessionMiddleware",
            "django.contrib.auth.middleware.AuthenticationMiddleware",
        ],
        AUTHENTICATION_BACKENDS=["lti_toolbox.backend.LTIBackend"],
    )
    django.setup()
    call_command("migrate", verbosity=0)
    call_command("createcachetable")

    from lti_toolbox.models import LTIConsumer, LTIPassport
    from lti_toolbox.views import BaseLTIAuthView

    class Launch(BaseLTIAuthView):  # type: ignore[misc]
        def _do_on_login(self, lti_request: object) -> Any:
            return HttpResponseRedirect("/", status=303)

    urlpatterns.append(path("lti/launch", Launch.as_view()))
    consumer = LTIConsumer.objects.create(slug="lms", title="LMS")
    LTIPassport.objects.create(
        consumer=consumer, title="LMS", oauth_consumer_key=KEY, shared_secret=SECRET
    )
    return get_wsgi_application()


def _database(text: str) -> dict[str, Any]:
    url = make_url(text)
    if url.get_backend_name() == "sqlite":
        options = {"init_command": "PRAGMA journal_mode = WAL"}
        return {"ENGINE": "django.db.backends.sqlite3", "NAME": url.database, "OPTIONS": options}
    where = {"HOST": url.host, "PORT": url.port, "USER": url.username, "PASSWORD": url.password}
    return {"ENGINE": "django.db.backends.postgresql", "NAME": url.database, **where}
