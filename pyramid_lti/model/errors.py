"""Why a launch is refused, and why a call to an LMS fails."""

_REOPEN = "Please go back to your course and open the link again."
_REPORT = "Please tell your teacher or your LMS administrator."
_INCOMPLETE = f"Your course sent a request that this tool cannot use. {_REPORT}"
_NOT_SET_UP = f"This tool is not set up for your institution. {_REPORT}"
_UNVERIFIED = f"This tool could not confirm that the link came from your course. {_REPORT}"
_TRY_LATER = "This tool is not available just now. Please try again in a few minutes."

#: Each stable code, with its HTTP status and its message for the learner.
REFUSALS: dict[str, tuple[int, str]] = {
    "not_post": (405, f"This address only works from a link in a course. {_REOPEN}"),
    "not_form": (415, _INCOMPLETE),
    "body_too_large": (413, "The request is over this tool's limit of {limit:,} bytes."),
    "too_many_fields": (413, "The request is over this tool's limit of {limit:,} fields."),
    "incomplete_body": (400, f"The request did not arrive whole. {_REOPEN}"),
    "bad_encoding": (400, f"Your course sent text that is not UTF-8. {_REPORT}"),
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
    "expired": (403, f"This link has expired. {_REOPEN}"),
    "replayed": (403, f"This link was already used. {_REOPEN}"),
    "consumer_disabled": (403, f"This tool is switched off for your institution. {_REPORT}"),
    "consumer_not_yet": (403, f"Your institution's access has not started yet. {_REPORT}"),
    "consumer_expired": (403, f"Your institution's access has ended. {_REPORT}"),
    "guid_mismatch": (403, f"This tool is set up for another LMS. {_REPORT}"),
    "missing_parameters": (400, "Your course did not send what this tool needs: {problems}."),
    "invalid_parameters": (400, "Your course sent values that this tool cannot use: {problems}."),
    "content_selection_unsupported": (400, "This tool does not offer content to pick here."),
    "bad_ticket": (403, f"This page has expired. {_REOPEN}"),
    "unavailable": (503, _TRY_LATER),
    "secret_unreadable": (503, _TRY_LATER),
    "bad_login": (400, _INCOMPLETE),
    "ambiguous_login": (400, _NOT_SET_UP),
    "unknown_issuer": (403, _NOT_SET_UP),
    "unknown_client": (403, _NOT_SET_UP),
    "unknown_deployment": (403, _NOT_SET_UP),
    "platform_error": (403, f"Your LMS could not sign you in to this tool. {_REOPEN}"),
    "bad_token": (400, _UNVERIFIED),
    "unknown_key_id": (403, _UNVERIFIED),
    "keys_unavailable": (503, _TRY_LATER),
    "missing_claim": (400, _INCOMPLETE),
    "anonymous_launch": (403, f"Your course did not say who you are. {_REPORT}"),
    "bad_state": (403, f"This sign-in began in another browser, or too long ago. {_REOPEN}"),
    "bad_nonce": (403, _UNVERIFIED),
    "bad_invitation": (403, "This registration link was used or has expired. Ask for a new one."),
    "registration_failed": (400, "The registration failed: {problems}"),
}


class BaseLaunchError(Exception):
    """The default page is for this class, so an application's for `LaunchError` is no conflict."""


class LaunchError(BaseLaunchError):
    """Refuses a launch. `message` is for the learner, `detail` for the operator's log."""

    def __init__(
        self, message: str, *, code: str = "refused", detail: str | None = None, status: int = 403
    ) -> None:
        super().__init__(message)
        self.message = message
        self.code = code
        self.detail = detail or message
        self.status = status
        #: Finds the entry in the launch log. It is set before the error page is rendered.
        self.reference: str | None = None


def refusal(code: str, detail: str, **blanks: object) -> LaunchError:
    status, message = REFUSALS[code]
    return LaunchError(message.format(**blanks), code=code, detail=detail, status=status)


class ServiceError(Exception):
    """A call to an LMS failed. `retryable` says whether the same call may succeed later."""

    def __init__(self, message: str, *, retryable: bool = False, status: int | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.retryable = retryable
        self.status = status


class Conflict(ValueError):
    """Saving would overwrite, or take over, something that belongs to another record."""
