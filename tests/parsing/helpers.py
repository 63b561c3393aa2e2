"""The ways to run the engine, and semirings as a stranger might write them."""

import math
import warnings
import zlib

import pytest

from semicyk import Grammar, Parser, Semiring

ENGINES = {
    "interpreted": {"backend": "interpreted"},
    "compiled": {"backend": "compiled"},
    "earley": {"algorithm": "earley"},
}
every_engine = pytest.mark.parametrize("engine", ENGINES)
both_backends = pytest.mark.parametrize("engine", ["interpreted", "compiled"])


def parser_of(grammar, engine="interpreted", **options):
    if isinstance(grammar, str):
        with warnings.catch_warnings(action="ignore"):
            grammar = Grammar.from_text(grammar)
    return Parser(grammar, **ENGINES[engine], **options)


def near(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def log(number):
    return math.log(number) if number else -math.inf


class Bottleneck(Semiring[float]):
    zero, one = 0.0, math.inf
    dtype = float

    @staticmethod
    def plus(a, b):
        return max(a, b)

    @staticmethod
    def times(a, b):
        return min(a, b)

    def lift(self, rule):
        return rule.weight


class Matrix(Semiring):
    """2 by 2 matrices, which compile and do not commute. There is no star."""

    zero, one = (0.0, 0.0, 0.0, 0.0), (1.0, 0.0, 0.0, 1.0)
    dtype = (float, float, float, float)

    @staticmethod
    def plus(a, b):
        return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]

    @staticmethod
    def times(a, b):
        return (
            a[0] * b[0] + a[1] * b[2],
            a[0] * b[1] + a[1] * b[3],
            a[2] * b[0] + a[3] * b[2],
            a[2] * b[1] + a[3] * b[3],
        )

    def lift(self, rule):
        return tuple(rule.weight * b / 512 for b in zlib.crc32(str(rule).encode()).to_bytes(4))


class SmallDerivations(Semiring):
    """The derivations of at most `size` rules, as Python objects, by ordinary methods."""

    zero, one = frozenset(), frozenset({()})

    def __init__(self, size):
        self.size = size

    def plus(self, a, b):
        return a | b

    def times(self, a, b):
        return frozenset(x + y for x in a for y in b if len(x) + len(y) <= self.size)

    def lift(self, rule):
        return frozenset({(rule,)})
