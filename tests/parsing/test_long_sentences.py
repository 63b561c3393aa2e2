"""Lengths around 64 and 128, where a mask over positions runs into its next word."""

import math
import random

import pytest

from tests.parsing.helpers import both_backends, near, parser_of

LENGTHS = [*range(57, 74), 127, 128, 129, 136]
NESTED = "S -> '(' S ')' S [0.3] | 'x' S [0.2] | ε [0.5]"


def nested(length, start, chance):
    """Tokens, their only tree, and its spans."""
    if not length:
        return "", "(S)", set()
    span = {("S", start, start + length)}
    if length == 1 or chance.random() < 0.4:
        tokens, tree, spans = nested(length - 1, start + 1, chance)
        return f"x{tokens}", f"(S x {tree})", span | spans
    size = chance.randrange(length - 1)
    inner = nested(size, start + 1, chance)
    rest = nested(length - size - 2, start + size + 2, chance)
    tree = rf"(S \( {inner[1]} \) {rest[1]})"
    return f"({inner[0]}){rest[0]}", tree, span | inner[2] | rest[2]


@both_backends
@pytest.mark.parametrize("length", LENGTHS)
def test_the_only_tree(engine, length):
    tokens, tree, spans = nested(length, 0, random.Random(length))
    parse = parser_of(NESTED, engine).parse(tokens)
    pairs, letters = tokens.count("("), tokens.count("x")
    assert [str(found.tree) for found in parse.kbest(2)] == [tree]
    assert parse.probability() == near(0.3**pairs * 0.2**letters * 0.5 ** (pairs + 1))
    assert parse.marginals() == near(dict.fromkeys(spans, 1.0))
    assert list(parse.expected_counts().values()) == near([pairs, letters, pairs + 1])


@pytest.mark.parametrize("length", LENGTHS)
def test_every_split_counts_once(length):
    parse = parser_of("S -> S S | 'a'", "compiled").parse("a" * length)
    assert parse.count() == math.comb(2 * length - 2, length - 1) // length
    assert len(list(parse.forest().expansions(parse.forest().root))) == length - 1
    assert str(parse.best().tree) == "(S (S a) " * (length - 1) + "(S a)" + ")" * (length - 1)
