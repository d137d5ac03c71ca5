"""Serve the dashboard: who may come in, which portfolio they get, and what is remembered."""

from dashboard.serving.server import serve

__all__ = ["serve"]
