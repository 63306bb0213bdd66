"""Principals for ACLs that name one consumer, course or link."""

from .model.principal_names import consumer, context, link

__all__ = ["consumer", "context", "link"]
