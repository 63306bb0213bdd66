"""Figures for the admin pages and for monitoring."""
