"""A power of two for each token, which keeps plain floats in range for most sentences.

Every tree uses each token once, so multiplying a token's rules by a power of two multiplies all of
a span's values alike, and changes no digit. In a lattice each node has such a power, and an arc
gains the difference between its ends. This serves any semiring that scales with the weights.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

from semicyk.lazy import np
from semicyk.parsing.backends.interface import Index
from semicyk.parsing.binary import BinaryGrammar
from semicyk.parsing.evidence.arcs import Arcs, Word
from semicyk.parsing.weighted import WeightedGrammar
from semicyk.semirings.base import declared
from semicyk.semirings.dtypes import shape_of
from semicyk.semirings.numbers.wide import numbers_in, size

# The other numbers of a value, such as weight times features, may exceed its weight by this much.
_MOST_RATIO = 2.0**40
# An arc that would gain more bits than this is on a path far lighter or heavier than another.
MOST_GAIN = 600
# A factor above this could magnify an underflow in the product that it is part of.
_HEAVY = 2.0**50


class Scales(NamedTuple):
    exponents: Sequence[int] = ()  # by position: the power of two that the tokens before it gain
    by_arc: Sequence[float] = ()
    fitted: bool = True  # whether each arc is known to be within its room

    def exponent(self, start: int, end: int) -> int:
        """The power of two that takes a value over a span back to its true size."""
        return self.exponents[start] - self.exponents[end] if self.exponents else 0


class Scaling:
    """How to scale the tokens of one weighted grammar.

    A grammar is `bounded` if no left side's weights sum to more than 1. No context can then magnify
    an error. That stays so while no token's rule is scaled beyond its *room*, which is the weight
    of all its head's lexical rules together.
    """

    def __init__(self, weighted: WeightedGrammar) -> None:
        form, self._weighted = weighted.form, weighted
        self.is_real = declared(weighted.original, "arithmetic") == "real"
        self.weight_of: Callable[[Any], float] = float if self.is_real else weight_in(weighted)
        values, places = weighted.weights, form.derived(_places)
        self._weights = values if self.is_real else list(map(self.weight_of, values))
        if isinstance(self._weights, memoryview):
            sums = np.bincount(places.array, values[: len(places)], 2 * form.symbols).tolist()
        else:
            sums = [0.0] * (2 * form.symbols)
            for place, weight in zip(places, self._weights, strict=False):
                sums[place] += weight
        lexical, other = sums[: form.symbols], sums[form.symbols :]
        shape = shape_of(weighted.original.dtype)
        is_double = shape is None or {"f8", "c16"}.issuperset(shape.codes)
        self.bounded = is_double and max(map(operator.add, lexical, other)) <= 1 + 1e-9
        self._room = lexical if self.bounded else [1 / (max(other) or 1.0)] * form.symbols
        self._heads, self._own_rules = form.heads, form.own_rules
        self._of_terminal: dict[str, float] = {}

    @cached_property
    def extremes(self) -> tuple[float, float]:
        """Of real weights: the least but zero and the greatest that the CYK multiplies by."""
        weighted, weights = self._weighted, self._weights
        empties = [weighted.empty[symbol] for symbol in weighted.form.nullable]
        if isinstance(weights, memoryview):
            array = np.asarray(weights)
            weights = [array.max(), array.min(where=array > 0, initial=1.0)]
        numbers = [n for n in (*weights, *weighted.links[0], *(weighted.loops or ())) if n]
        return min(numbers + empties), max(numbers + empties)  # An empty 0 may have underflowed.

    def of_factor(self, factor: float) -> float:
        """What a factor from a span, tag or arc multiplies a weight by."""
        if self._weighted.semiring.lift_weight is None:
            return factor
        return self.weight_of(self._weighted.lift_weight(factor))

    def scales(self, arcs: Arcs) -> Scales:
        weights = arcs.weights(self.of_factor)
        if any(map(math.isnan, weights)):
            return Scales(fitted=False)
        exponents = self._exponents(arcs, weights)
        gains = [exponents[b] - exponents[a] for a, b in zip(arcs.starts, arcs.ends, strict=True)]
        if max(map(abs, gains), default=0) > MOST_GAIN:
            return Scales(fitted=False)
        greatest = max(map(self.of_factor, arcs.all_factors()), default=1.0)
        return Scales(exponents, [2.0**gain for gain in gains], max(greatest, *weights, 1) < _HEAVY)

    def _exponents(self, arcs: Arcs, weights: Sequence[float]) -> list[int]:
        """By position: the greatest with which the arcs that end there fill at most their room."""
        if arcs.is_row:
            return list(accumulate(map(_gain, map(self._fullness, arcs.words)), initial=0))
        found = [0] * (arcs.length + 1)
        ending: list[list[tuple[int, float]]] = [[] for _ in found]
        for arc, weight in zip(arcs.arcs, weights, strict=True):
            ending[arc.end].append((arc.start, self._fullness(arc.word) * weight))
        for end, ways in enumerate(ending):
            base = min((found[start] for start, _ in ways), default=found[end - 1])
            total = sum(math.ldexp(part, base - found[start]) for start, part in ways)
            found[end] = base + _gain(total)
        return found

    def _fullness(self, word: Word) -> float:
        """The greatest share of any head's room that a word's rules take."""
        if not word.terminal or word.tagged or not word.rules:
            return self._greatest(word.rules, word.factors, word.shares) * max(
                word.copies, default=1
            )
        if word.terminal not in self._of_terminal:
            self._of_terminal[word.terminal] = self._greatest(word.rules)
        share = self.of_factor(max(word.shares)) if word.shares else 1.0
        return self._of_terminal[word.terminal] * share

    def _greatest(self, rules: Sequence[int], *factors: Sequence[float]) -> float:
        weights, room, heads = self._weights, self._room, self._heads
        if rules and rules[0] >= self._own_rules:
            return 1.0
        parts: Iterable[float] = [weights[r] and weights[r] / room[heads[r]] for r in rules]
        for more in filter(None, factors):
            parts = map(operator.mul, parts, map(self.of_factor, more))
        by_head: dict[int, float] = {}
        for rule, part in zip(rules, parts, strict=True):
            by_head[heads[rule]] = by_head.get(heads[rule], 0.0) + part
        return max(by_head.values(), default=0.0)


@lru_cache(maxsize=1 << 14)
def _gain(fullness: float) -> int:
    """The greatest power of two by which a share can be multiplied and stay at most 1."""
    return math.frexp(1 / min(max(fullness or 1.0, 2.0**-500), 2.0**500))[1] - 1


def weight_in(weighted: WeightedGrammar) -> Callable[[Any], float]:
    """What gives the weight of a value: the size of those numbers that are not 0 in `one`.

    The other numbers count too if they can stand alone, as a polynomial's higher terms can.
    """
    places = [at for at, number in enumerate(numbers_in(weighted.semiring.one)) if number]

    def weight(value: Any) -> float:
        numbers = numbers_in(value)
        return float(sum([abs(numbers[at]) for at in places]))

    if all(size(value) <= _MOST_RATIO * weight(value) for value in weighted.weights):
        return weight
    return lambda value: float(size(value))


def _places(form: BinaryGrammar) -> Index:
    """By rule, where its weight is summed. Markers only remove trees, and so are left out."""
    rules = zip(form.heads[: form.own_rules], form.bodies, strict=False)
    return Index(head if body is None else form.symbols + head for head, body in rules)
