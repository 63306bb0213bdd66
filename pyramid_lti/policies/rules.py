"""What the `add_lti_` directives collect."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from pyramid.registry import Registry

from ..model.launch import Launch, MessageType, Provisioned
from ..model.roles import Role
from ..web.state import per_application


@dataclass(frozen=True)
class Constraint:
    name: str
    required: bool
    max_length: int | None
    message_type: MessageType | None
    check: Callable[[str], object] | None


@dataclass(frozen=True)
class Redirect:
    route_name: str
    message_type: MessageType
    roles: frozenset[Role] | None
    first_launch: bool | None
    consumer_key: str | None
    resource_link_id: str | None
    custom: Mapping[str, str | bool]

    def matches(self, launch: Launch, provisioned: Provisioned) -> bool:
        return (
            self.message_type == launch.message_type
            and (self.roles is None or not self.roles.isdisjoint(launch.roles))
            and self.first_launch in (None, provisioned.first_launch)
            and self.consumer_key in (None, launch.consumer.key)
            and self.resource_link_id in (None, launch.resource_link and launch.resource_link.id)
            and all(
                wanted in (launch.custom.get(name), bool(launch.custom.get(name)))
                for name, wanted in self.custom.items()
            )
        )


@dataclass
class Rules:
    constraints: list[Constraint] = field(default_factory=list)
    redirects: list[Redirect] = field(default_factory=list)
    #: The principals that have each permission.
    grants: dict[str, set[str]] = field(default_factory=dict)
    launch_routes: set[str] = field(default_factory=set)


@per_application
def get_rules(registry: Registry) -> Rules:
    return Rules()
