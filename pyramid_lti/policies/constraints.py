from pyramid.request import Request
from zope.interface import implementer

from ..interfaces import IParameterConstraints
from ..model.errors import refusal
from ..model.launch import Launch
from .rules import Constraint, get_rules


@implementer(IParameterConstraints)
class RuleConstraints:
    """Applies the `add_lti_constraint` rules, and reports all that fail at once."""

    def check(self, request: Request, launch: Launch) -> None:
        missing, invalid = [], []
        for rule in get_rules(request.registry).constraints:
            if rule.message_type not in (None, launch.message_type):
                continue
            if launch.params.text(rule.name):
                invalid += _faults(rule, launch.params.getall(rule.name))
            elif rule.required:
                missing.append(f"{rule.name} is missing")
        if problems := "; ".join(dict.fromkeys(missing + invalid)):
            code = "missing_parameters" if missing else "invalid_parameters"
            raise refusal(code, f"{problems}.", problems=problems)


def _faults(rule: Constraint, values: list[str]) -> list[str]:
    if rule.max_length is not None and max(map(len, values)) > rule.max_length:
        return [f"{rule.name} is longer than {rule.max_length} characters"]
    try:
        passes = rule.check is None or all(map(rule.check, values))
    except ValueError:  # as from a check that calls int()
        passes = False
    return [] if passes else [f"{rule.name} is not valid"]
