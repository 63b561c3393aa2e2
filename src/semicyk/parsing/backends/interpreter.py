"""Kernels as plain Python, on lists: any values, and no start-up cost."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from semicyk.parsing.backends.interface import (
    Alias,
    Arithmetic,
    Factory,
    Field,
    Flags,
    Indices,
    Ints,
    Masks,
    Space,
    as_mask,
    highest_bit,
    lowest_bit,
    unchanged,
)
from semicyk.semirings.base import Semiring

_ENTRIES = {Ints: [0], Indices: [0], Masks: [0], Flags: bytearray(1)}


class Lists:
    def __init__(self, tables: Any, size: int, cleared: list[list[int]]) -> None:
        self.handle = self.tables = tables
        self.size, self._cleared = size, cleared

    def clear(self) -> None:
        for table in self._cleared:
            table[:] = [0] * len(table)


class ListLayout:
    def __init__(self, kind: Any, fields: Mapping[str, Field], zero: Any) -> None:
        self._kind, self._shared = kind, dict[str, Any]()
        self._spaces, self._aliases = dict[str, tuple[Any, int]](), dict[str, str]()
        for name, field in fields.items():
            if isinstance(field, Space):
                self._spaces[name] = _ENTRIES.get(kind.__annotations__[name], [zero]), field.size
            elif isinstance(field, Alias):
                self._aliases[name] = field.field
            else:
                self._shared[name] = _listed(field)
        self._cleared = [name for name, f in fields.items() if isinstance(f, Space) and f.cleared]
        self.size = 8 * sum(size for _, size in self._spaces.values())

    def record(self, **fields: Field) -> Lists:
        tables = self._shared | {name: entry * size for name, (entry, size) in self._spaces.items()}
        tables |= {name: _listed(field) for name, field in fields.items()}
        tables |= {name: tables[other] for name, other in self._aliases.items()}
        return Lists(self._kind(**tables), self.size, [tables[name] for name in self._cleared])


def _listed(field: Any) -> Any:
    return field.tolist() if hasattr(field, "tolist") else field


class Interpreter:
    lanes = 1

    def __init__(self, semiring: Semiring[Any]) -> None:
        zero, top, plus, times = semiring.zero, semiring.top, semiring.plus, semiring.times
        self._zero = zero
        self._kernels: dict[Factory, Callable[..., int]] = {}
        self._arithmetic = Arithmetic(
            inline=unchanged,
            apart=unchanged,
            lowest_bit=lowest_bit,
            highest_bit=highest_bit,
            as_mask=as_mask,
            prefetch=lambda table, index: None,
            zero=zero,
            one=semiring.one,
            plus=plus,
            times=times,
            lift_weight=semiring.lift_weight,
            lanes=1,
            zeros=zero,
            add=plus,
            multiply=times,
            add_product=lambda a, b, c: plus(a, times(b, c)),
            # Objects need not have an `==` that gives a truth value, so identity must do.
            is_top=lambda value: top is not None and value is top,
            is_tame=lambda value: True,  # `Guarded` has seen to that
            live_lanes=lambda value: value is not zero,
            differing=operator.ne,
            in_lane=lambda value, lane: value,
        )

    def kernel(self, factory: Factory) -> Callable[..., int]:
        if factory not in self._kernels:
            self._kernels[factory] = factory(self._arithmetic)
        return self._kernels[factory]

    def values(self, values: Sequence[Any]) -> Sequence[Any]:
        listed: Sequence[Any] = _listed(values)
        return listed

    def take(self, values: Sequence[Any], index: Sequence[int]) -> Sequence[Any]:
        return [values[at] for at in index]

    def layout(self, kind: Any, fields: Mapping[str, Field]) -> ListLayout:
        return ListLayout(kind, fields, self._zero)

    def record(self, kind: Any, fields: Mapping[str, Field]) -> Lists:
        return self.layout(kind, fields).record()
