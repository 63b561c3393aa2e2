"""Symbols and rules. A nonterminal is its name, a plain `str`; a terminal is a `Terminal`."""

from __future__ import annotations

from typing import TypeAlias

import attrs


@attrs.frozen
class Terminal:
    """A word of the language. It never equals the nonterminal of the same spelling."""

    text: str

    def __str__(self) -> str:
        return self.text


Symbol: TypeAlias = str | Terminal


@attrs.frozen
class Rule:
    """`lhs -> rhs`, with a weight that is finite and not negative."""

    lhs: str
    rhs: tuple[Symbol, ...] = attrs.field(converter=tuple)
    weight: float = 1.0
    line: int | None = attrs.field(default=None, eq=False, repr=False)

    def __str__(self) -> str:
        right = " ".join(s if isinstance(s, str) else repr(s.text) for s in self.rhs)
        return f"{self.lhs} -> {right or 'ε'}"
