"""The names that the 1EdTech specifications give to claims, scopes and messages."""

from ..model.claim_values import BASIC_OUTCOME as BASIC_OUTCOME
from ..model.claim_values import GRADES as GRADES
from ..model.claim_values import GROUPS as GROUPS
from ..model.claim_values import LTI as LTI
from ..model.claim_values import ROSTER as ROSTER
from ..model.claim_values import SPEC
from ..model.launch import MessageType

DEEP_LINKING = f"{SPEC}/lti-dl/claim/"
DEPLOYMENT = LTI + "deployment_id"
SELECTION = DEEP_LINKING + "deep_linking_settings"
PLATFORM_CONFIGURATION = f"{SPEC}/lti-platform-configuration"
TOOL_CONFIGURATION = f"{SPEC}/lti-tool-configuration"

SCORE_SCOPE = f"{SPEC}/lti-ags/scope/score"
RESULT_SCOPE = f"{SPEC}/lti-ags/scope/result.readonly"
LINE_ITEM_SCOPE = f"{SPEC}/lti-ags/scope/lineitem"
READ_LINE_ITEM_SCOPE = f"{SPEC}/lti-ags/scope/lineitem.readonly"
ROSTER_SCOPE = f"{SPEC}/lti-nrps/scope/contextmembership.readonly"
BASIC_OUTCOME_SCOPE = f"{SPEC}/lti-bo/scope/basicoutcome"
GROUPS_SCOPE = f"{SPEC}/lti-gs/scope/contextgroup.readonly"
SCOPES = [SCORE_SCOPE, RESULT_SCOPE, LINE_ITEM_SCOPE, READ_LINE_ITEM_SCOPE, ROSTER_SCOPE]

MESSAGE_TYPES = {
    "LtiResourceLinkRequest": MessageType.LAUNCH,
    "LtiDeepLinkingRequest": MessageType.CONTENT_SELECTION,
    "LtiSubmissionReviewRequest": MessageType.SUBMISSION_REVIEW,
}
MESSAGE_NAMES = {message_type: name for name, message_type in MESSAGE_TYPES.items()}
