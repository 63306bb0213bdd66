"""Sample LTI 1.1 launches."""

from collections.abc import Mapping

from ..lti11.signature import sign
from ..model.launch import LTI_11, MessageType
from ..model.roles import Role


def launch_params(*roles: Role | str, **overrides: str | None) -> dict[str, str]:
    """An unsigned launch with these `roles`, by default a learner's.

    `overrides` set parameters, and None leaves one out. Each role gets a user of its own, so that a
    test can log in as one after the other.
    """
    names = [role.urn if isinstance(role, Role) else role for role in roles or [Role.LEARNER]]
    person = names[0].rpartition("/")[2] or "User"
    params = {
        "lti_message_type": MessageType.LAUNCH.value,
        "lti_version": LTI_11,
        "resource_link_id": "sample-link",
        "resource_link_title": "Sample activity",
        "context_id": "sample-course",
        "context_title": "Sample course",
        "context_label": "SAMPLE",
        "user_id": f"sample-{person.lower()}",
        "lis_person_name_given": "Sample",
        "lis_person_name_family": person,
        "lis_person_contact_email_primary": f"{person.lower()}@example.org",
        "roles": ",".join(names),
    } | overrides
    return {name: value for name, value in params.items() if value is not None}


def sign_launch(
    url: str, params: Mapping[str, str], key: str, secret: str, method: str = "HMAC-SHA1"
) -> dict[str, str]:
    """The form to POST to `url`, signed with `key` and `secret` by the OAuth `method`.

    An `oauth_nonce` or `oauth_timestamp` in `params` is kept.
    """
    return dict(sign(url, list(params.items()), key, secret, method))
