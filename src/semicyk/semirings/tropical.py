from __future__ import annotations

import math

from semicyk.grammar.rule import Rule
from semicyk.semirings.base import Semiring


class Tropical(Semiring[float]):
    """The cost of the cheapest tree, reading weights as costs. With no tree it is infinity."""

    zero, one = math.inf, 0.0
    dtype = float
    commutative = True

    @staticmethod
    def plus(a: float, b: float) -> float:
        return a if a < b else b

    @staticmethod
    def times(a: float, b: float) -> float:
        return a + b

    @staticmethod
    def star(a: float) -> float:
        return 0.0  # no cost is negative, so going round a cycle never pays

    def lift(self, rule: Rule) -> float:
        return rule.weight
