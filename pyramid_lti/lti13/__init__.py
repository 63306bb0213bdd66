"""The LTI 1.3 wire format: OpenID Connect, JWTs and the Advantage services."""

from .launch import is_launch, verify_launch

__all__ = ["is_launch", "verify_launch"]
