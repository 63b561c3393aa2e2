"""Dense blocks of rules, with gaps, against NumPy's own inside pass and its finite differences."""

import itertools

import numpy as np
import pytest

from semicyk import Grammar, Rule, Terminal
from semicyk.parsing.grouping.pairs import pairs_of
from tests.parsing.helpers import both_backends, near, parser_of

SIZE, LENGTH = 14, 10


def dense(density):
    chance = np.random.default_rng(0)
    binary = chance.random((SIZE,) * 3) * (chance.random((SIZE,) * 3) < density) / SIZE**2
    lexical = chance.random(SIZE)
    sides = itertools.product(range(SIZE), repeat=3)
    rules = [Rule(f"X{a}", (f"X{b}", f"X{c}"), w) for a, b, c in sides if (w := binary[a, b, c])]
    rules += [Rule(f"X{a}", (Terminal("a"),), weight) for a, weight in enumerate(lexical)]
    return Grammar(rules, "X0"), binary, lexical


def inside(binary, lexical, factors, plus=np.sum):
    chart = {(at, at + 1): lexical * factors[at, at + 1] for at in range(LENGTH)}
    for width in range(2, LENGTH + 1):
        for i, j in zip(range(LENGTH), range(width, LENGTH + 1), strict=False):
            pairs = plus([np.outer(chart[i, k], chart[k, j]) for k in range(i + 1, j)], axis=0)
            chart[i, j] = plus(binary * pairs, axis=(1, 2)) * factors[i, j]
    return chart[0, LENGTH][0]


@both_backends
@pytest.mark.parametrize(("density", "pruned"), [(1.0, 0), (0.7, 0), (0.7, 0.7)])
def test_blocks(engine, density, pruned):
    grammar, binary, lexical = dense(density)
    parser, chance = parser_of(grammar, engine), np.random.default_rng(1)
    factors = 1.0 * (chance.random((LENGTH + 1, LENGTH + 1, SIZE)) >= pruned)
    factors[0, LENGTH] = factors[range(LENGTH), range(1, LENGTH + 1)] = 1
    order = [int(label[1:]) for label in parser.labels]
    parse = parser.parse("a" * LENGTH, spans=factors[:, :, order] if pruned else None)
    assert any(pairs_of(parser._indexed.form).block_heads)
    total = inside(binary, lexical, factors)
    assert parse.probability() == near(total)
    assert parse.best().probability == near(inside(binary, lexical, factors, np.max))
    # A step along the imaginary axis gives a derivative to the last digit.
    direction = chance.random(binary.shape)
    slope = inside(binary * (1 + 1e-30j * direction), lexical, factors).imag * 1e30 / total
    assert parse.rule_counts()[:-SIZE] @ direction[binary > 0] == near(slope)
