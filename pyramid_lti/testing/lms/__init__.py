"""The practice LMS: one sample course, kept in memory, that launches a tool as an LMS would."""

from .app import PracticeLMS

__all__ = ["PracticeLMS"]
