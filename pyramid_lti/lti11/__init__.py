"""The LTI 1.1 wire format: OAuth 1 signed forms and XML."""

from .launch import verify_launch

__all__ = ["verify_launch"]
