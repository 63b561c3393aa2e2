"""Random sentences.

Drawing from the grammar as written may never end: an inconsistent PCFG grows for ever, and empty
or unit rules can make steps that yield no token. So sentences are drawn from an equivalent grammar
that has neither fault, and one that passes the length cap is dropped at once and drawn again.
"""

from __future__ import annotations

import math
import random
from bisect import bisect
from itertools import accumulate

from semicyk.errors import ConfigError, GrammarError
from semicyk.grammar.analysis import by_left_side, cycles, nullable, useful_rules
from semicyk.grammar.grammar import Grammar
from semicyk.grammar.mass import pushed, total_masses
from semicyk.grammar.rule import Symbol

# How many rules may be applied, beyond the length cap's own need, in search of one sentence.
_PATIENCE = 1_000_000


def generate(grammar: Grammar, n: int, seed: int | None, max_length: int) -> list[tuple[str, ...]]:
    for name, value in (("n", n), ("max_length", max_length)):
        if not isinstance(value, int) or value < 0:
            raise ConfigError(f"{name} must be a whole number, 0 or more, not {value!r}")
    sampler = _Sampler(_terminating(grammar), random.Random(seed), max_length)
    return [sampler.sentence() for _ in range(n)]


def _terminating(grammar: Grammar) -> Grammar:
    """A consistent PCFG that soon leaves any cycle, in which only the start symbol can be empty."""
    rules = useful_rules([rule for rule in grammar.rules if rule.weight > 0], grammar.start)
    if not rules:
        raise GrammarError("the grammar derives no sentence of any weight", grammar.source)
    useful = Grammar(rules, grammar.start, source=grammar.source)
    masses = total_masses(useful) if grammar.weighted else {}
    if not 0 < masses.get(useful.start, 0) < math.inf:
        useful = useful.normalized()
        masses = total_masses(useful)
    pcfg = pushed(useful, masses)
    return pcfg.to_cnf(keep="total") if nullable(pcfg) or _lingers(pcfg) else pcfg


def _lingers(pcfg: Grammar) -> bool:
    """Whether a cycle of unit rules may be hard to leave. Others are not worth a conversion."""
    groups = by_left_side(pcfg.rules)
    for members in cycles(pcfg):
        inner = {(symbol,) for symbol in members}
        if any(sum(r.weight for r in groups[lhs] if r.rhs in inner) > 0.9 for lhs in members):
            return True
    return False


class _Sampler:
    def __init__(self, grammar: Grammar, source: random.Random, max_length: int) -> None:
        self.grammar = grammar
        self.random = source.random  # The one method whose results Python promises to keep.
        self.max_length = max_length
        self.steps = 0
        self.choices = {
            lhs: ([rule.rhs[::-1] for rule in rules], list(accumulate(r.weight for r in rules)))
            for lhs, rules in by_left_side(grammar.rules).items()
        }

    def sentence(self) -> tuple[str, ...]:
        self.steps = 0
        while self.steps < _PATIENCE + 10 * self.max_length:
            tokens = self._attempt()
            if tokens is not None:
                return tokens
        raise GrammarError(
            f"sentences of up to {self.max_length} tokens are too rare in this grammar, or it has "
            "none; raise max_length",
            self.grammar.source,
        )

    def _attempt(self) -> tuple[str, ...] | None:
        tokens: list[str] = []
        pending: list[Symbol] = [self.grammar.start]
        while pending:
            symbol = pending.pop()
            if not isinstance(symbol, str):
                tokens.append(symbol.text)
                continue
            sides, bounds = self.choices[symbol]
            pending += sides[bisect(bounds, self.random() * bounds[-1], hi=len(bounds) - 1)]
            self.steps += 1
            if len(tokens) + len(pending) > self.max_length:  # Each yields a token at least.
                return None
        return tuple(tokens)
