"""LMS users as accounts of the application's own."""

from abc import ABC, abstractmethod
from dataclasses import replace
from uuid import UUID

from pyramid.exceptions import ConfigurationError
from pyramid.request import Request

from .interfaces import IProvisioner
from .model.errors import refusal
from .model.launch import Launch, Provisioned, as_userid
from .sessions import lifecycle
from .sessions.current import current_session
from .stores.sql import SQLProvisioner, accounts

AccountId = str | int | UUID


class AccountProvisioner(SQLProvisioner, ABC):
    """Gives each LMS user one of your accounts, and remembers which. Write `create_account`.

    It keeps `SQLProvisioner`'s records too. The session's userid is the account's id, as text.
    """

    @abstractmethod
    def create_account(self, request: Request, launch: Launch) -> AccountId:
        """Make an account for `launch.user` and return its id, or raise `LaunchError`.

        It is called once for each LMS user, however many of their launches arrive at once. If
        that launch then fails, its transaction takes the account back, and the next one asks again.
        """

    def update_account(self, request: Request, launch: Launch, userid: str) -> None:
        """Called at each later launch, to bring the account up to date. It may be left out."""

    def guest_account(self, request: Request, launch: Launch) -> AccountId:
        """The id for a launch that has no user. By default, raises `LaunchError`."""
        detail = "The launch is a guest's, and the provisioner has no guest_account."
        raise refusal("anonymous_launch", detail)

    def provision(self, request: Request, launch: Launch) -> Provisioned:
        """`new_user` is true for the launch that created the account."""
        provisioned = super().provision(request, launch)
        if launch.user is None:
            return replace(provisioned, userid=as_userid(self.guest_account(request, launch)))
        userid, is_new = accounts.find_or_create(
            request, launch, lambda: as_userid(self.create_account(request, launch))
        )
        if not is_new:
            self.update_account(request, launch, userid)
        return replace(provisioned, userid=userid, new_user=is_new)


def link_account(request: Request, userid: AccountId) -> None:
    """Tie the launch's user to the account `userid`, for this session and for later launches.

    Call it only when the user has just proved that the account is theirs. Their other sessions
    end, and this one loses the principals that the provisioner gave the earlier account. It is
    part of the request's transaction, so return the redirect that follows; do not raise it.

    Raises `LaunchError` for a guest or outside a launch, and `ConfigurationError` unless the
    provisioner is an `AccountProvisioner`.
    """
    if not isinstance(request.registry.getUtility(IProvisioner), AccountProvisioner):
        raise ConfigurationError("link_account needs an AccountProvisioner, which keeps the link.")
    session, account = current_session(request), as_userid(userid)
    if session is None or session.launch.user is None:
        raise refusal("anonymous_launch", "link_account was called for a guest, or with no launch.")
    accounts.link(request, session.launch.consumer.key, session.launch.user.id, account)
    if account != session.provisioned.userid:
        lifecycle.change_account(request, session, account)
