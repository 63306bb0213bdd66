"""The launch recipe. A subclass can change any one step."""

from pyramid.request import Request
from pyramid.response import Response
from zope.interface import implementer

from . import lti11, lti13
from .admission import admit
from .events import LaunchAccepted, ResourceLinkProvisioned, UserProvisioned
from .interfaces import (
    ILaunchTracker,
    IParameterConstraints,
    IProvisioner,
    IRedirectResolver,
    ITool,
)
from .model.launch import Launch, Provisioned, with_first_launch
from .policies.role_mapper import with_mapped_roles
from .sessions import lifecycle
from .sessions.issuing import forget_earlier_user
from .sessions.landing import land
from .sessions.session import Session
from .web.form import read_form


@implementer(ITool)
class Tool:
    """The steps of a launch. Subclass it to change one; each may raise `LaunchError`."""

    def handle_launch(self, request: Request) -> Response:
        """Run the steps in order, and return the redirect to the first page."""
        launch = self.authenticate(request)
        self.check_parameters(request, launch)
        provisioned = self.provision(request, launch)
        session = self.start_session(request, launch, provisioned)
        return self.redirect(request, launch, provisioned, session)

    def authenticate(self, request: Request) -> Launch:
        """Steps 1 and 2: is it a launch, and is it authentic?"""
        form = read_form(request)
        verify = lti13.verify_launch if lti13.is_launch(form) else lti11.verify_launch
        return with_mapped_roles(request, admit(request, verify(request, form)))

    def check_parameters(self, request: Request, launch: Launch) -> None:
        """Step 3: is all there that the application needs?"""
        request.registry.getUtility(IParameterConstraints).check(request, launch)

    def provision(self, request: Request, launch: Launch) -> Provisioned:
        """Step 4: create or update the user, the course and the link..."""
        registry, tracker = request.registry, request.registry.getUtility(ILaunchTracker)
        forget_earlier_user(request)
        tracker.wait_for_turn(request, launch)
        answer = registry.getUtility(IProvisioner).provision(request, launch)
        provisioned = with_first_launch(answer, tracker.track(request, launch))
        if provisioned.new_user:
            registry.notify(UserProvisioned(request, launch, provisioned))
        if provisioned.first_launch:
            registry.notify(ResourceLinkProvisioned(request, launch, provisioned))
        return provisioned

    def start_session(self, request: Request, launch: Launch, provisioned: Provisioned) -> Session:
        """...and log the user in, in place of whoever the browser was."""
        return lifecycle.start(request, launch, provisioned)

    def redirect(
        self, request: Request, launch: Launch, provisioned: Provisioned, session: Session
    ) -> Response:
        """Step 5: on to the first page."""
        resolver = request.registry.getUtility(IRedirectResolver)
        response = land(request, session, resolver.resolve(request, launch, provisioned))
        request.registry.notify(LaunchAccepted(request, launch, provisioned))
        return response
