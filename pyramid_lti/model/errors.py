"""Why a launch is refused, and why a call to an LMS fails."""

from .message import Message, _, filled, sentences

_REOPEN = _("Please go back to your course and open the link again.")
REPORT = _("Please tell your teacher or your LMS administrator.")
_INCOMPLETE = sentences(_("Your course sent a request that this tool cannot use."), REPORT)
_NOT_SET_UP = sentences(_("This tool is not set up for your institution."), REPORT)
_UNVERIFIED = sentences(
    _("This tool could not confirm that the link came from your course."), REPORT
)
_TRY_LATER = _("This tool is not available just now. Please try again in a few minutes.")

#: Each stable code, with its HTTP status and its message for the learner.
REFUSALS: dict[str, tuple[int, Message]] = {
    "not_post": (405, sentences(_("This address only works from a link in a course."), _REOPEN)),
    "not_form": (415, _INCOMPLETE),
    "body_too_large": (413, _("The request is over this tool's limit of ${limit} bytes.")),
    "too_many_fields": (413, _("The request is over this tool's limit of ${limit} fields.")),
    "incomplete_body": (400, sentences(_("The request did not arrive whole."), _REOPEN)),
    "bad_encoding": (400, sentences(_("Your course sent text that is not UTF-8."), REPORT)),
    "bad_host": (400, _INCOMPLETE),
    "missing_consumer_key": (400, _INCOMPLETE),
    "bad_message_type": (400, _INCOMPLETE),
    "bad_version": (400, _INCOMPLETE),
    "missing_resource_link": (400, _INCOMPLETE),
    "missing_content_return_url": (400, _INCOMPLETE),
    "ambiguous_parameter": (400, _INCOMPLETE),
    "repeated_oauth_parameter": (400, _INCOMPLETE),
    "missing_oauth_parameter": (400, _INCOMPLETE),
    "bad_oauth_version": (400, _INCOMPLETE),
    "bad_signature_method": (400, _UNVERIFIED),
    "bad_timestamp": (400, _INCOMPLETE),
    "unknown_consumer": (403, _NOT_SET_UP),
    "no_secret": (403, _NOT_SET_UP),
    "bad_signature": (403, _UNVERIFIED),
    "expired": (403, sentences(_("This link has expired."), _REOPEN)),
    "replayed": (403, sentences(_("This link was already used."), _REOPEN)),
    "consumer_disabled": (
        403,
        sentences(_("This tool is switched off for your institution."), REPORT),
    ),
    "consumer_not_yet": (
        403,
        sentences(_("Your institution's access has not started yet."), REPORT),
    ),
    "consumer_expired": (403, sentences(_("Your institution's access has ended."), REPORT)),
    "guid_mismatch": (403, sentences(_("This tool is set up for another LMS."), REPORT)),
    "missing_parameters": (400, _("Your course did not send what this tool needs: ${problems}.")),
    "submission_review_unsupported": (400, _("This tool cannot show submitted work.")),
    "invalid_parameters": (
        400,
        _("Your course sent values that this tool cannot use: ${problems}."),
    ),
    "content_selection_unsupported": (400, _("This tool does not offer content to pick here.")),
    "bad_ticket": (403, sentences(_("This page has expired."), _REOPEN)),
    "unavailable": (503, _TRY_LATER),
    "secret_unreadable": (503, _TRY_LATER),
    "bad_login": (400, _INCOMPLETE),
    "ambiguous_login": (400, _NOT_SET_UP),
    "unknown_issuer": (403, _NOT_SET_UP),
    "unknown_client": (403, _NOT_SET_UP),
    "unknown_deployment": (403, _NOT_SET_UP),
    "platform_error": (403, sentences(_("Your LMS could not sign you in to this tool."), _REOPEN)),
    "bad_token": (400, _UNVERIFIED),
    "unknown_key_id": (403, _UNVERIFIED),
    "keys_unavailable": (503, _TRY_LATER),
    "missing_claim": (400, _INCOMPLETE),
    "anonymous_launch": (403, sentences(_("Your course did not say who you are."), REPORT)),
    "bad_state": (
        403,
        sentences(_("This sign-in began in another browser, or too long ago."), _REOPEN),
    ),
    "bad_nonce": (403, _UNVERIFIED),
    "bad_invitation": (
        403,
        _("This registration link was used or has expired. Ask for a new one."),
    ),
    "registration_failed": (400, _("The registration failed: ${problems}")),
}


class BaseLaunchError(Exception):
    """The default page is for this class, so an application's for `LaunchError` is no conflict."""


class LaunchError(BaseLaunchError):
    """Refuses a launch, or any other request.

    `message` is for the learner; a `TranslationString` is translated before an error view sees it.
    `code` names the cause for programs, `detail` explains it in the operator's log, and `status`
    is that of the error page.
    """

    def __init__(
        self, message: str, *, code: str = "refused", detail: str | None = None, status: int = 403
    ) -> None:
        super().__init__(message)
        self.message = message
        self.code = code
        self.detail = detail or _untranslated(message)
        self.status = status
        #: Finds the entry in the launch log. It is set before the error page is rendered.
        self.reference: str | None = None


def _untranslated(message: str) -> str:
    """A `TranslationString` reads as its id until its blanks are filled."""
    return str(message.interpolate()) if hasattr(message, "interpolate") else message


def refusal(code: str, detail: str, **blanks: object) -> LaunchError:
    status, message = REFUSALS[code]
    message = filled(message.msgid, {**message.mapping, **blanks})
    return LaunchError(message, code=code, detail=detail, status=status)


class ServiceError(Exception):
    """A call to an LMS failed. `retryable` says whether the same call may succeed later."""

    def __init__(self, message: str, *, retryable: bool = False, status: int | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.retryable = retryable
        self.status = status


class Conflict(ValueError):
    """Saving would overwrite, or take over, something that belongs to another record."""
