"""Principals for ACLs that name one consumer, course or link."""

from .model.principals import consumer, context, link

__all__ = ["consumer", "context", "link"]
