"""For an application's own tests. Never use it in production: it signs launches for anyone."""

from ..web.transactions import transaction_request
from .connected import ConnectedLMS, connected_lms
from .dummy import give_launch
from .launches import launch_params, sign_launch
from .lms import PracticeLMS
from .login import login
from .queued import queued_scores

__all__ = [
    "ConnectedLMS",
    "PracticeLMS",
    "connected_lms",
    "give_launch",
    "launch_params",
    "login",
    "queued_scores",
    "sign_launch",
    "transaction_request",
]
