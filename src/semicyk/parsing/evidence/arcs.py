"""The tokens of a chart's input, as arcs between its positions. A sentence is a row of them."""

from __future__ import annotations

import math
from array import array
from bisect import bisect, bisect_left
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from itertools import accumulate, count, repeat
from operator import attrgetter
from typing import Any, NamedTuple

from semicyk.parsing.evidence.ways import Weights, products
from semicyk.parsing.weighted import WeightedGrammar
from semicyk.semirings.base import Semiring
from semicyk.semirings.guarded import ignores_weights
from semicyk.semirings.numbers.wide import scale


class Word(NamedTuple):
    """A token as the grammar sees it: its terminal, and the lexical rules that may cover it."""

    terminal: str
    rules: Sequence[int]
    tagged: bool = False  # whether a tag has narrowed `rules`
    factors: Sequence[float] = ()  # by rule, if its tag has one
    shares: Sequence[float] = ()  # by rule, if the token is one of several words of its terminal
    # For `ANY`, where a rule may come several times: by rule, the token that a tree shows, and if
    # it stands for a wide class of characters, how many.
    tokens: Sequence[str] = ()
    copies: Sequence[int] = ()

    def values(self, weighted: WeightedGrammar, gain: float = 1) -> list[Any]:
        """By rule, with all its factors. `gain` is a power of two, as `ranges.scaling` explains."""
        semiring, weights, lift = weighted.semiring, weighted.weights, weighted.lift_weight
        if self.shares and semiring.lift_weight is None:
            values = list(map(weighted.with_share, self.rules, self.shares))
        else:
            values = [weights[rule] for rule in self.rules]
        if gain != 1:
            values = _scaled(values, gain, semiring.zero)
        if self.factors:
            values = list(map(semiring.times, map(lift, self.factors), values))
        if self.shares and semiring.lift_weight is not None:
            values = list(map(semiring.times, values, map(lift, self.shares)))
        if self.copies:
            values = list(map(partial(_multiple, semiring), values, self.copies))
        return values


class Arc(NamedTuple):
    start: int
    end: int
    word: Word
    token: str | None  # what a tree shows; None leaves that to the word's `tokens`
    factors: Weights = ()


class TokenRow(Sequence[Arc]):
    """The arcs of a plain sentence. Most questions never need them as objects."""

    def __init__(self, words: Sequence[Word], tokens: Sequence[str]) -> None:
        self.words, self._tokens = words, tokens

    def __len__(self) -> int:
        return len(self.words)

    def __getitem__(self, at: Any) -> Any:
        return self._arcs[at]

    def __iter__(self) -> Iterator[Arc]:
        return iter(self._arcs)

    @cached_property
    def _arcs(self) -> list[Arc]:
        return list(map(Arc, count(), count(1), self.words, self._tokens))


_RULES, _FACTORS, _SHARES = attrgetter("rules"), attrgetter("factors"), attrgetter("shares")


class Arcs:
    """An *entry* is an arc with one of its rules. Both are numbered by start, then by end."""

    def __init__(self, length: int, arcs: Sequence[Arc]) -> None:
        self.length, self.arcs, self.is_row = length, arcs, type(arcs) is TokenRow
        if isinstance(arcs, TokenRow):
            self.words, self.reach = arcs.words, 1
            self.first_arc = list(range(length + 1))
            self.starts, self.ends = self.first_arc[:-1], self.first_arc[1:]
        else:
            self.words, self.ends = [arc.word for arc in arcs], [arc.end for arc in arcs]
            self.reach = max((arc.end - arc.start for arc in arcs), default=0)
            self.starts = [arc.start for arc in arcs]
            self.first_arc = [bisect_left(self.starts, start) for start in range(length + 1)]
        rules = list(map(_RULES, self.words))
        self.sizes = list(map(len, rules))
        self.first_entry = list(accumulate(self.sizes, initial=0))
        self.rules, self.has_gaps = array("i"), not all(rules)
        for own in rules:
            self.rules.extend(own)
        self.has_factors = any(map(_FACTORS, self.words)) or any(map(_SHARES, self.words))
        self.has_factors |= not self.is_row and any(map(_FACTORS, arcs))
        self.has_copies = not self.is_row and any(word.copies for word in self.words)

    def arc(self, entry: int) -> Arc:
        return self.arcs[bisect(self.first_entry, entry) - 1]

    def token(self, entry: int) -> str | None:
        """What a tree shows for an entry."""
        number = bisect(self.first_entry, entry) - 1
        arc = self.arcs[number]
        return arc.word.tokens[entry - self.first_entry[number]] if arc.word.tokens else arc.token

    def factors(self, entry: int) -> tuple[float, ...]:
        """All that an entry weighs, beside its rule."""
        number = bisect(self.first_entry, entry) - 1
        arc, at = self.arcs[number], entry - self.first_entry[number]
        return (*arc.word.factors[at : at + 1], *arc.word.shares[at : at + 1], *arc.factors)

    def all_factors(self) -> set[float]:
        """The distinct numbers among the `factors` of all entries."""
        return self._all_factors if self.has_factors else set()

    @cached_property
    def _all_factors(self) -> set[float]:
        found = set[float]()
        for word in {id(word): word for word in self.words}.values():
            found.update(word.factors, word.shares)
        products(map(_FACTORS, () if self.is_row else self.arcs), found.add, lambda a, b: None)
        return found

    def weights(self, weigh: Callable[[float], float]) -> list[float]:
        """By arc, the product of its weighed factors. NaN marks one that a float cannot hold."""
        if self.is_row:
            return [1.0] * len(self.words)
        found = products(map(_FACTORS, self.arcs), weigh, _exact_product)
        return [1.0 if weight is None else weight for weight in found]

    def are_plain(self, weighted: WeightedGrammar) -> bool:
        """Whether each entry is worth just what its rule is."""
        return not self.has_copies and (not self.has_factors or ignores_weights(weighted.original))

    def values(self, weighted: WeightedGrammar, scales: Sequence[float] = ()) -> list[Any]:
        """By entry. `scales` may have a gain for each arc."""
        if not scales and self.are_plain(weighted):
            return list(map(weighted.weights.__getitem__, self.rules))
        values, times = list[Any](), weighted.semiring.times
        ways = map(_FACTORS, () if self.is_row else self.arcs)
        factors = products(ways, weighted.lift_weight, times) or repeat(None)
        for word, gain, factor in zip(self.words, scales or repeat(1), factors, strict=False):
            own = word.values(weighted, gain)
            values += own if factor is None else [times(value, factor) for value in own]
        return values


def _scaled(values: list[Any], factor: float, zero: Any) -> list[Any]:
    if isinstance(zero, float):
        return [value * factor for value in values]
    return [value if value is zero else scale(value, factor) for value in values]


def _multiple(semiring: Semiring[Any], value: Any, copies: int) -> Any:
    """The sum of so many copies of a value, by doubling."""
    total = value
    for digit in f"{copies:b}"[1:]:
        total = semiring.plus(total, total)
        total = semiring.plus(total, value) if digit == "1" else total
    return total


def _exact_product(a: float, b: float) -> float:
    """NaN if it leaves the range in which floats have all their digits."""
    return a * b if 1e-300 < a * b < 1e300 or a == 0 or b == 0 else math.nan
