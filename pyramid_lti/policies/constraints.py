from pyramid.request import Request
from zope.interface import implementer

from ..interfaces import IParameterConstraints
from ..model.errors import refusal
from ..model.launch import Launch
from ..model.message import Message, _
from .rules import Constraint, get_rules


@implementer(IParameterConstraints)
class RuleConstraints:
    """Applies the `add_lti_constraint` rules, and reports all that fail at once."""

    def check(self, request: Request, launch: Launch) -> None:
        missing, invalid = [], []
        for rule in get_rules(request.registry).constraints:
            if not _applies(rule, launch):
                continue
            if _was_sent(launch, rule.name):
                invalid += _faults(rule, launch.params.getall(rule.name))
            elif rule.required:
                missing.append(_("${name} is missing", name=rule.name))
        if problems := list(dict.fromkeys(missing + invalid)):
            code = "missing_parameters" if missing else "invalid_parameters"
            raise refusal(code, f"{'; '.join(problems)}.", problems=problems)


def _applies(rule: Constraint, launch: Launch) -> bool:
    if rule.message_type:
        return rule.message_type == launch.message_type
    return launch.resource_link is not None or not rule.name.startswith("resource_link_")


def _was_sent(launch: Launch, name: str) -> bool:
    """An id that all guests share is nobody's."""
    return bool(launch.params.text(name)) and (name != "user_id" or launch.user is not None)


def _faults(rule: Constraint, values: list[str]) -> list[Message]:
    if rule.max_length is not None and max(map(len, values)) > rule.max_length:
        return [
            _("${name} is longer than ${limit} characters", name=rule.name, limit=rule.max_length)
        ]
    try:
        passes = rule.check is None or all(map(rule.check, values))
    except ValueError:  # as from a check that calls int()
        passes = False
    return [] if passes else [_("${name} is not valid", name=rule.name)]
