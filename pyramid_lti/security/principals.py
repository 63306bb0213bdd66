import re

from pyramid.authorization import Authenticated, Everyone

from ..model import principals
from ..model.launch import Launch, Provisioned

RESERVED = re.compile(r"system\.|lti:((institution-|system-)?role|consumer|context|link):")


def principals_of(launch: Launch, provisioned: Provisioned) -> frozenset[str]:
    found = {Everyone, Authenticated, launch.consumer.principal, *provisioned.principals}
    # A provisioner may hand back the LMS's own text as the userid.
    if not RESERVED.match(provisioned.userid):
        found.add(provisioned.userid)
    found.update(role.principal for role in launch.roles)
    for role in [None, *(role for role in launch.roles if role.scope == "course")]:
        if launch.context:
            found.add(principals.context(launch.consumer.key, launch.context.id, role))
        if launch.resource_link:
            found.add(principals.link(launch.consumer.key, launch.resource_link.id, role))
    return frozenset(found)
