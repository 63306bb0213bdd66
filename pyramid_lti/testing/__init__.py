"""For an application's own tests. Never use it in production: it signs launches for anyone."""

from ..web.transactions import transaction_request
from .launches import launch_params, sign_launch
from .login import login

__all__ = ["launch_params", "login", "sign_launch", "transaction_request"]
