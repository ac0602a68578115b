"""Clock times in files."""

from ..problem.clock import show_time

__all__ = ["show_time"]
