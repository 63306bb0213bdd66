"""The names that the 1EdTech specifications give to claims, scopes and messages."""

from ..model.launch import MessageType

_SPEC = "https://purl.imsglobal.org/spec"
LTI = f"{_SPEC}/lti/claim/"
DEEP_LINKING = f"{_SPEC}/lti-dl/claim/"
DEPLOYMENT = LTI + "deployment_id"
SELECTION = DEEP_LINKING + "deep_linking_settings"
GRADES = f"{_SPEC}/lti-ags/claim/endpoint"
BASIC_OUTCOME = f"{_SPEC}/lti-bo/claim/basicoutcome"
ROSTER = f"{_SPEC}/lti-nrps/claim/namesroleservice"
PLATFORM_CONFIGURATION = f"{_SPEC}/lti-platform-configuration"
TOOL_CONFIGURATION = f"{_SPEC}/lti-tool-configuration"

SCORE_SCOPE = f"{_SPEC}/lti-ags/scope/score"
RESULT_SCOPE = f"{_SPEC}/lti-ags/scope/result.readonly"
LINE_ITEM_SCOPE = f"{_SPEC}/lti-ags/scope/lineitem"
READ_LINE_ITEM_SCOPE = f"{_SPEC}/lti-ags/scope/lineitem.readonly"
ROSTER_SCOPE = f"{_SPEC}/lti-nrps/scope/contextmembership.readonly"
BASIC_OUTCOME_SCOPE = f"{_SPEC}/lti-bo/scope/basicoutcome"
SCOPES = [SCORE_SCOPE, RESULT_SCOPE, LINE_ITEM_SCOPE, READ_LINE_ITEM_SCOPE, ROSTER_SCOPE]

MESSAGE_TYPES = {
    "LtiResourceLinkRequest": MessageType.LAUNCH,
    "LtiDeepLinkingRequest": MessageType.CONTENT_SELECTION,
}
MESSAGE_NAMES = {message_type: name for name, message_type in MESSAGE_TYPES.items()}
