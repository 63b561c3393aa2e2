"""Help for testing a plugin."""

from semicyk.semirings.laws import LawError, check_semiring

__all__ = ["LawError", "check_semiring"]
