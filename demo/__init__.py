"""A small quiz tool that uses only the public API of pyramid_lti."""

from typing import Any

from pyramid.authorization import Authenticated
from pyramid.config import Configurator

from pyramid_lti import LTICSRFStoragePolicy, MessageType, Role
from pyramid_lti.testing import PracticeLMS

from .provisioner import QuizProvisioner


def main(global_config: dict[str, str], **settings: Any) -> Any:
    with Configurator(settings=settings) as config:
        config.include("pyramid_lti")
        config.include("pyramid_lti.admin")
        config.set_lti_provisioner(QuizProvisioner())
        config.add_lti_constraint("context_id")
        config.add_lti_permission("answer", Authenticated)
        config.add_lti_permission("set_up", Role.INSTRUCTOR)
        config.add_lti_redirect("pick", message_type=MessageType.CONTENT_SELECTION)
        config.add_lti_redirect("review", message_type=MessageType.SUBMISSION_REVIEW)
        config.add_lti_redirect("setup", role=Role.INSTRUCTOR, first_launch=True)
        config.set_csrf_storage_policy(LTICSRFStoragePolicy())
        config.set_default_csrf_options(require_csrf=True)

        config.include(".models")
        config.include(".rendering")
        config.include(".views")
    app = config.make_wsgi_app()
    return practice_lms(settings, app) if "practice_lms.url" in settings else app


def practice_lms(settings: dict[str, Any], tool: Any = None) -> PracticeLMS:
    url, tool_url, key, secret = (
        settings[f"practice_lms.{name}"] for name in ("url", "tool_url", "key", "secret")
    )
    return PracticeLMS(url, tool_url, key, secret, beside=tool)
