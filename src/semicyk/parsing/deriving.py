"""A cache, so that each stage of a grammar can keep what later modules compute from it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


class Deriving:
    @cached_property
    def _derived(self) -> dict[object, Any]:
        return {}

    def derived(
        self, make: Callable[Concatenate[Self, P], T], *more: P.args, **named: P.kwargs
    ) -> T:
        """`make(self, ...)`, computed once. Any further arguments must be the same each time."""
        if make not in self._derived:
            # Two threads may race here. Both must use the one that is kept: it may own memory.
            self._derived.setdefault(make, make(self, *more, **named))
        value: T = self._derived[make]
        return value
