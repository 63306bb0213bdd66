"""Pyramid and HTTP plumbing that knows nothing of LTI messages."""
