"""Sparse factors, under which each lane of a bundle wants other rules, against NumPy."""

import numpy as np
import pytest

from semicyk import Grammar, Rule, Terminal
from tests.parsing.helpers import near, parser_of

SIZE = 70  # more labels than a mask has kinds
pytestmark = pytest.mark.filterwarnings("ignore:.*weights do not sum to 1")


def sparse_case(length):
    """Rules as arrays of heads and children, their weights, and factors that leave some trees."""
    chance = np.random.default_rng(length)
    sides = np.unique(chance.integers(SIZE, size=(2500, 3)), axis=0)
    factors = chance.random((length + 1, length + 1, SIZE))
    factors *= chance.random(factors.shape) < 0.12
    factors *= chance.random((length + 1, length + 1, 1)) < 0.7
    factors[0, length] = 1
    factors[range(length), range(1, length + 1)] = chance.random((length, SIZE)) < 0.3
    return sides.T, chance.random(len(sides)) / 4, factors


def total(sides, weights, factors):
    (heads, lefts, rights), length = sides, len(factors) - 1
    chart = np.zeros_like(factors)
    for width in range(1, length + 1):
        for i, j in zip(range(length), range(width, length + 1), strict=False):
            pairs = chart[i, i + 1 : j].T @ chart[i + 1 : j, j]
            np.add.at(chart[i, j], heads, weights * pairs[lefts, rights])
            chart[i, j] = (chart[i, j] + (width == 1)) * factors[i, j]
    return chart[0, length, 0]


@pytest.mark.parametrize("length", [5, 21, 66])
def test_sums_and_posteriors(length):
    sides, weights, factors = sparse_case(length)
    rules = [
        Rule(f"X{a}", (f"X{b}", f"X{c}"), w) for a, b, c, w in zip(*sides, weights, strict=True)
    ]
    rules += [Rule(f"X{a}", (Terminal("a"),), 1.0) for a in range(SIZE)]
    parser = parser_of(Grammar(rules, "X0"), "compiled")
    order = [int(label[1:]) for label in parser.labels]
    parse = parser.parse("a" * length, spans=factors[:, :, order])
    # A step along the imaginary axis gives a derivative to the last digit.
    direction = np.random.default_rng(0).random(factors.shape)
    moved = total(sides, weights, factors * (1 + 1e-30j * direction))
    assert moved.real > 0
    assert parse.probability() == near(moved.real)
    assert parse.value("boolean")
    counts = parse.span_counts()
    assert (counts * direction[:, :, order]).sum() == near(moved.imag * 1e30 / moved.real)
