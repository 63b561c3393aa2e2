"""The grammar, as its author wrote it."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import attrs

from semicyk.grammar.rule import Rule, Terminal

if TYPE_CHECKING:
    from semicyk.grammar.annotation import Annotation


@attrs.frozen(slots=False)
class Grammar:
    """Rules in their written order, no two with the same sides, and a start symbol."""

    rules: tuple[Rule, ...] = attrs.field(converter=tuple)
    start: str
    annotation: Annotation | None = attrs.field(default=None, kw_only=True)
    source: str | None = attrs.field(default=None, kw_only=True, eq=False)

    @cached_property
    def nonterminals(self) -> tuple[str, ...]:
        """The start symbol, then the others in order of appearance, defined or not."""
        symbols = (s for rule in self.rules for s in (rule.lhs, *rule.rhs) if isinstance(s, str))
        return tuple(dict.fromkeys((self.start, *symbols)))

    @cached_property
    def terminals(self) -> tuple[str, ...]:
        """The terminals' texts, in order of appearance."""
        texts = (s.text for rule in self.rules for s in rule.rhs if isinstance(s, Terminal))
        return tuple(dict.fromkeys(texts))
