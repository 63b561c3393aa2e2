"""Cycles and extreme weights, against closed forms."""

import math
from fractions import Fraction

import pytest

from semicyk import CycleError, Semiring
from tests.parsing.helpers import every_engine, near, parser_of


class Sum(Semiring):
    """Numbers of any type, with no star."""

    zero, one = 0, 1

    def __init__(self, lift):
        self.lifted = lift

    def plus(self, a, b):
        return a + b

    def times(self, a, b):
        return a * b

    def lift(self, rule):
        return self.lifted(rule.weight)


@every_engine
@pytest.mark.parametrize(
    ("grammar", "expected", "error"),
    [
        ("S -> S S [0.5] | ε [0.5]", 1.0, 1e-15),
        ("S -> S S S [1/3] | ε [2/3]", 1.0, 1e-6),
        ("S -> S S [0.1] | S [0.8] | ε [0.1]", 1.0, 1e-6),
        ("S -> S S [0.6] | ε [0.4]", 2 / 3, 1e-12),
        ("S -> S S [0.6] | ε [0.6]", math.inf, 0),
        ("S -> S [1] | ε [0.5]", math.inf, 0),
    ],
)
def test_weight_of_the_empty_word(engine, grammar, expected, error):
    parse = parser_of(grammar, engine).parse("")
    assert parse.probability() == near(expected, error)
    assert parse.log_probability() == pytest.approx(math.log(expected), abs=error)


@every_engine
def test_a_weightless_rule_hides_a_diverging_sum(engine):
    parse = parser_of("S -> L [0] | 'x' [0.5]\nL -> L [2] | 'x' [1]", engine).parse("x")
    assert (parse.probability(), parse.best().probability, parse.count()) == (0.5, 0.5, math.inf)
    assert parse.probability("L") == math.inf


@every_engine
def test_a_cycle_that_gains_has_no_best_tree(engine):
    parser = parser_of("S -> 'x' [1] | A 'y' [1]\nA -> B [3] | 'x' [1]\nB -> A [0.5]", engine)
    assert str(parser.parse("x").best().tree) == "(S x)"
    with pytest.raises(CycleError, match=r"line 2: there is no best tree.*A -> B, B -> A"):
        parser.parse("x y").best()


@every_engine
@pytest.mark.parametrize("there", [1, 2, 10, 0.3])
def test_a_free_cycle_is_not_taken(engine, there):
    grammar = f"S -> A [{there}]\nA -> S [{1 / there}] | 'x' [0.1]"
    trees = [str(t.tree) for t in parser_of(grammar, engine).parse("x").kbest(2)]
    assert trees == ["(S (A x))", "(S (A (S (A x))))"]


@every_engine
@pytest.mark.parametrize("lift", [int, Fraction, float])
@pytest.mark.parametrize("loop", ["L -> L | 'x'", "L -> 'x' E\nE -> E E | ε"])
def test_without_star_only_a_cycle_in_use_is_an_error(engine, lift, loop):
    parser = parser_of(f"S -> 'x' | L 'y'\n{loop}", engine)
    assert parser.parse("x").value(Sum(lift)) == 1
    if lift is float and "E" in loop:  # the squares overflow, and infinity is a fixed point
        assert parser.parse("x y").value(Sum(lift)) == math.inf
        return
    with pytest.raises(
        CycleError, match=r"Sum reaches no fixed point on the cycle (L -> L|E -> E E)"
    ):
        parser.parse("x y").value(Sum(lift))


@every_engine
def test_without_star_floats_still_settle_near_the_edge(engine):
    slow = parser_of("S -> S [0.99999] | 'x' [0.00001]", engine).parse("x")
    assert slow.value(Sum(float)) == near(1.0)
    critical = parser_of("S -> S S [0.5] | ε [0.5]", engine).parse("")
    assert critical.value(Sum(float)) == near(1.0, 1e-7)


@every_engine
@pytest.mark.parametrize("word", [1e-300, 1e-30, 1.0, 1e30, 1e300])
@pytest.mark.parametrize("phrase", [1e-300, 1e-30, 0.3, 1e30, 1e300])
def test_logarithms_stay_exact_at_any_scale(engine, word, phrase):
    parse = parser_of(f"S -> S S [{phrase}] | 'x' [{word}]", engine).parse("x" * 14)
    one_tree = 13 * math.log(phrase) + 14 * math.log(word)
    assert parse.log_probability() == near(one_tree + math.log(742900), 1e-12)
    assert parse.best().log_probability == near(one_tree, 1e-12)
    if abs(one_tree) < 700:
        assert parse.probability() == near(742900 * math.exp(one_tree))
        assert parse.best().probability == near(math.exp(one_tree))


@every_engine
def test_a_tree_that_underflows_on_the_way_still_counts(engine):
    grammar = """
        S -> A [1e250] | W W W [1e-60]
        A -> B W [1e250]
        B -> W W [1e-300]
        W -> V [1e-80]
        V -> 'x' [1]
    """
    assert parser_of(grammar, engine).parse("xxx").probability() == near(1e-40)
