"""The forms parse and keep what was typed. The rules are in `operations`, shared with `plti`."""

from collections.abc import Iterator
from contextlib import contextmanager

from wtforms import (
    BooleanField,
    DateTimeLocalField,
    FloatField,
    Form,
    HiddenField,
    SelectField,
    StringField,
    TextAreaField,
)
from wtforms.validators import InputRequired, Optional
from wtforms.widgets import NumberInput

from ..lms.presets import PRESETS
from ..operations.consumers import DEFAULT_GRACE_DAYS, SHORTEST_SECRET
from ..operations.errors import Invalid

_DATE_FORMATS = ["%Y-%m-%dT%H:%M:%S", "%Y-%m-%dT%H:%M", "%Y-%m-%d %H:%M", "%Y-%m-%d"]
_VERBATIM = {"autocomplete": "off", "autocapitalize": "none", "spellcheck": "false"}


def _date_field(label: str, description: str) -> DateTimeLocalField:
    return DateTimeLocalField(
        label, [Optional()], format=_DATE_FORMATS, description=description, render_kw={"step": 1}
    )


def _exact_field(label: str, description: str = "") -> StringField:
    return StringField(label, description=description, render_kw=_VERBATIM)


class ConsumerForm(Form):
    name = StringField(
        "Name",
        filters=[lambda text: (text or "").strip()],
        description="The customer or system, for your own use.",
    )
    enable_from = _date_field("Access starts (UTC)", "Leave empty to start now.")
    enable_until = _date_field("Access ends (UTC)", "Leave empty for no end.")
    enabled = BooleanField("Enabled", default=True)
    protected = BooleanField(
        "Protected", description="Accept LTI 1.1 launches only from the first LMS GUID seen."
    )
    institution_roles = BooleanField(
        "Use institution roles",
        description="Where a launch has no course role. Only for older versions of Open edX.",
    )
    links_by_course = BooleanField(
        "Tell links apart by course",
        description="For an LMS that keeps a link's id when a course is rerun, as Open edX does.",
    )


class SecretForm(Form):
    secret = _exact_field("Secret", "Leave empty to generate one.")
    force = BooleanField(
        f"Allow a secret under {SHORTEST_SECRET} characters",
        description="Only for one that an LMS already uses.",
    )


class NewConsumerForm(ConsumerForm, SecretForm):
    key = _exact_field("Key", "It identifies the customer everywhere, and cannot be changed.")
    no_secret = BooleanField("No secret", description="For an LMS that will only use LTI 1.3.")


class RotateForm(SecretForm):
    grace_days = FloatField(
        "Days for which the old secret still works",
        [InputRequired()],
        default=DEFAULT_GRACE_DAYS,
        widget=NumberInput(step="any", min=0),
        description="0 for a leaked secret: it stops at once, and the consumer's sessions end.",
    )
    #: Reloading the result page must not rotate again, which would void the secret just copied.
    replaces = HiddenField()


class RegistrationForm(Form):
    preset = SelectField(
        "Preset",
        choices=["", *PRESETS],  # type: ignore[list-item, unused-ignore]
        default="",
        description="When you save, it fills in the issuer and the URLs that you left empty.",
    )
    site = _exact_field(
        "The LMS's address", "For the presets of Brightspace, Moodle, Open edX and Sakai."
    )
    issuer = _exact_field("Issuer", "Also called the platform id.")
    client_id = _exact_field("Client id")
    deployment_ids = TextAreaField("Deployment ids", description="One a line.", render_kw=_VERBATIM)
    adopts_deployments = BooleanField(
        "Adopt new deployments",
        description="For Canvas, where each install has its own id. Only if no other customer has "
        "this client id.",
    )
    auth_url = _exact_field("Authentication URL")
    token_url = _exact_field("Access token URL")
    jwks_url = _exact_field("Key set URL")
    token_audience = _exact_field(
        "Token audience", "Only if it is not the token URL (Brightspace)."
    )


@contextmanager
def errors_beside_fields(form: Form) -> Iterator[None]:
    try:
        yield
    except Invalid as error:
        form[error.field].errors = [str(error)]
