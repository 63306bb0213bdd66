"""`python -m demo.prepare CONFIG`: add the practice LMS to the demo's database as a consumer."""

import logging
import sys

from pyramid.paster import bootstrap

from pyramid_lti import Consumer
from pyramid_lti.interfaces import IConsumerStore, IRegistrationStore

from . import practice_lms


def prepare(config_uri: str) -> str:
    """Returns the address to open."""
    with bootstrap(config_uri) as env, env["request"].tm:
        request, registry, settings = env["request"], env["registry"], env["registry"].settings
        lms, consumers = practice_lms(settings), registry.getUtility(IConsumerStore)
        key, secret = settings["practice_lms.key"], settings["practice_lms.secret"]
        # Each time, which undoes whatever was tried on it in the admin pages.
        # Like Open edX, it sends no course roles under LTI 1.3, and keeps link ids in a copy.
        consumer = Consumer(
            key, secret, "Practice LMS", institution_roles=True, links_by_course=True
        )
        consumers.save(request, consumer)
        registry.getUtility(IRegistrationStore).save(request, lms.registration)
    return f"{lms.url}/"


if __name__ == "__main__":
    logging.disable(logging.WARNING)  # the server gives the same warnings a moment later
    print(prepare(sys.argv[1]))
