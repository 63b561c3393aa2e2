"""The kind of grammar that a binarised treebank gives, against an inside pass in NumPy."""

import math
import random
from collections import Counter
from functools import cache
from itertools import product

import numpy as np
import pytest

from semicyk import Grammar, Lattice, Rule, Semiring, Terminal
from tests.parsing.helpers import Bottleneck, Matrix, both_backends, log, near, parser_of

PHRASES, TAGS = [f"P{at}" for at in range(5)], [f"T{at}" for at in range(5)]
WORDS = "abcdef"
SUMS, BEST, WEAKEST = (np.add, np.multiply), (np.maximum, np.multiply), (np.maximum, np.minimum)

pytestmark = pytest.mark.filterwarnings("ignore:.*weights do not sum to 1")


@cache
def markov(extra=()):
    """Long rules, split as NLTK does it: a helper is named for its phrase and the next symbols."""
    chance, counts = random.Random(0), Counter(extra)
    for _ in range(1500):
        phrase = head = chance.choice(PHRASES)
        body = chance.choices(PHRASES * 2 + TAGS, k=chance.choice([2, 3, 3, 3, 4]))
        while len(body) > 2:
            helper = "_".join([phrase, *body[1:]])
            counts[head, (body[0], helper)] += 1
            head, body = helper, body[1:]
        counts[head, tuple(body)] += 1
    counts.update({(phrase, (tag,)): 40 for phrase, tag in zip(PHRASES, TAGS, strict=True)})
    counts.update({("P0", ("P1",)): 20, ("P1", ("P0",)): 20})
    counts.update((tag, (Terminal(word),)) for tag in TAGS for word in chance.sample(WORDS, 3))
    totals = Counter(head for head, _ in counts.elements())
    return Grammar([Rule(*rule, count / totals[rule[0]]) for rule, count in counts.items()], "P0")


def inside(grammar, arcs, operations=SUMS, weights=None):
    """By symbol, start and end. `arcs` has the token of each span that has one."""
    (plus, times), length = operations, max(end for _, end in arcs)
    number = {name: at for at, name in enumerate(grammar.nonterminals)}
    weights = np.array([rule.weight for rule in grammar.rules]) if weights is None else weights
    sides = [[number.get(s, -1) for s in (r.lhs, *r.rhs, None)][:3] for r in grammar.rules]
    heads, lefts, rights = np.array(sides).T
    binary, unary = rights >= 0, (lefts >= 0) & (rights < 0)
    chart = np.zeros((length + 1, length + 1, len(number)), weights.dtype)
    for width in range(1, length + 1):
        for i, j in zip(range(length), range(width, length + 1), strict=False):
            own = np.zeros(len(number), weights.dtype)
            if width > 1:
                pairs = times(chart[i, i + 1 : j][:, lefts], chart[i + 1 : j, j][:, rights])
                plus.at(own, heads[binary], times(weights, plus.reduce(pairs))[binary])
            if (i, j) in arcs:
                lexical = [rule.rhs == (Terminal(arcs[i, j]),) for rule in grammar.rules]
                plus.at(own, heads[lexical], weights[lexical])
            for _ in range(16):  # each round of the one cycle weighs less than 0.1
                cell = own.copy()
                plus.at(cell, heads[unary], times(weights[unary], chart[i, j, lefts[unary]]))
                chart[i, j] = cell
    return {name: chart[:, :, at] for name, at in number.items()}


def sentence(length):
    tokens = random.Random(length).choices(WORDS, k=length)
    return tokens, {(at, at + 1): token for at, token in enumerate(tokens)}


def ways(parse):
    """Whether its latest chart was filled with folds, and whether with synonyms."""
    pairs = [*parse._sentence.charts.values()][-1][0]._filler.pairs
    return pairs.folds > 0, pairs.synonyms > 0


@pytest.mark.parametrize(("engine", "length"), [("interpreted", 6), ("compiled", 19)])
def test_each_symbol_has_the_value_that_the_written_rules_give_it(engine, length):
    tokens, arcs = sentence(length)
    parse, expected = parser_of(markov(), engine).parse(tokens), inside(markov(), arcs)
    for span in [(0, length), (1, 5), (length - 3, length)]:
        found = [parse.probability(symbol, span) for symbol in expected]
        assert found == near([values[span] for values in expected.values()])
    assert ways(parse) == (True, True)


def test_a_sentence_of_several_words_of_masks():
    tokens, arcs = sentence(67)
    parse, expected = parser_of(markov(), "compiled").parse(tokens), inside(markov(), arcs)
    found = [parse.probability(symbol, (64, 67)) for symbol in expected]
    assert found == near([values[64, 67] for values in expected.values()])
    assert parse.probability() == near(expected["P0"][0, 67])


@both_backends
def test_best_trees(engine):
    tokens, arcs = sentence(7)
    parse, best = parser_of(markov(), engine).parse(tokens), inside(markov(), arcs, BEST)["P0"]
    assert parse.best().probability == near(best[0, 7])
    assert parse.kbest(8) == parser_of(markov(), "earley").parse(tokens).kbest(8)
    assert ways(parse) == (True, True)


@both_backends
def test_synonyms_have_outside_values_and_counts_of_their_own(engine):
    (tokens, arcs), grammar = sentence(6), markov()
    parse, weights = parser_of(grammar, engine).parse(tokens), [r.weight for r in grammar.rules]
    # A step along the imaginary axis gives a derivative to the last digit.
    direction = np.random.default_rng(0).random(len(weights))
    moved = inside(grammar, arcs, weights=weights * (1 + 1e-30j * direction))["P0"][0, 6]
    assert parse.rule_counts() @ direction == near(moved.imag * 1e30 / moved.real)
    assert ways(parse) == (True, True)
    # A helper's outside value is the sum over the rules that have it for a right child.
    values, chart, expected = inside(grammar, arcs), parse.outside("probability"), Counter()
    outside = [chart[start, 6] for start in range(5)]
    for rule in grammar.rules:
        if len(rule.rhs) == 2 and "_" in rule.rhs[1]:
            for start in range(4):
                sibling = values[rule.rhs[0]][start, 4]
                expected[rule.rhs[1]] += outside[start].get(rule.lhs, 0) * rule.weight * sibling
    live = {name: value for name, value in expected.items() if value and values[name][4, 6]}
    assert len(live) > 20
    assert {name: outside[4][name] for name in live} == near(live)


@both_backends
def test_a_lattice(engine):
    arcs = sentence(6)[1] | {(1, 4): "a", (3, 5): "b"}
    parse = parser_of(markov(), engine).parse(Lattice([(*s, t, 1.0) for s, t in arcs.items()]))
    assert parse.probability() == near(inside(markov(), arcs)["P0"][0, 6])
    assert ways(parse) == (True, True)


@both_backends
def test_empty_and_unary_rules_of_helpers(engine):
    extra = ("P2", ()), ("P3", ("P0_T1_T2",)), ("P1_T0_T0", ("T1",))
    tokens, grammar = sentence(5)[0], markov(extra)
    parse, earley = (parser_of(grammar, each).parse(tokens) for each in (engine, "earley"))
    assert parse.probability() == near(earley.probability())
    assert ways(parse) == (True, True)


@both_backends
def test_weights_that_tell_synonyms_apart(engine):
    (tokens, arcs), grammar = sentence(6), markov()
    weights = np.array([rule.weight for rule in grammar.rules])
    weights *= np.random.default_rng(0).uniform(0.5, 1, len(weights))
    parser = parser_of(grammar, engine)
    parser.parse(tokens).probability()
    parse = parser.with_weights(weights).parse(tokens)
    assert parse.probability() == near(inside(grammar, arcs, weights=weights)["P0"][0, 6])
    assert ways(parse) == (True, False)


@both_backends
def test_a_plugin_is_folded_without_a_declaration(engine):
    tokens, arcs = sentence(6)
    parse = parser_of(markov(), engine).parse(tokens)
    assert parse.value(Bottleneck()) == inside(markov(), arcs, WEAKEST)["P0"][0, 6] > 0
    assert ways(parse) == (True, True)


class ByWeight(Matrix):
    def lift(self, rule):
        return rule.weight, rule.weight / 3, rule.weight**2 / 2, rule.weight / 4


class CostOfHeads(Semiring):
    zero, one, commutative, dtype = math.inf, 0.0, True, float
    plus, times = staticmethod(min), staticmethod(lambda a, b: a + b)

    def lift(self, rule):
        return -log(rule.weight) + int(rule.lhs[1]) / 8


@pytest.mark.parametrize(
    ("semiring", "allowed"),
    [(ByWeight(), (False, True)), (CostOfHeads(), (True, False)), (Matrix(), (False, False))],
)
def test_a_semiring_gets_only_the_ways_that_keep_its_values(semiring, allowed):
    tokens = sentence(5)[0]
    parse, earley = (parser_of(markov(), each).parse(tokens) for each in ("compiled", "earley"))
    assert parse.value(semiring) == near(earley.value(semiring))
    assert ways(parse) == allowed


class Traced(float):
    """A number that knows the rules it came from, which `==` does not see."""

    def __new__(cls, number, rules=frozenset()):
        self = super().__new__(cls, number)
        self.rules = rules
        return self


class WithRules(Semiring):
    zero, one = Traced(0), Traced(1)

    def plus(self, a, b):
        return Traced(a + b, a.rules | b.rules)

    def times(self, a, b):
        return Traced(a * b, a.rules | b.rules)

    def star(self, a):
        return Traced(1 / (1 - a), a.rules)

    def lift(self, rule):
        return Traced(rule.weight, frozenset({rule}))


def test_objects_that_compare_equal_are_not_taken_for_each_other():
    parse = parser_of(markov()).parse(sentence(4)[0])
    assert parse.value(WithRules()).rules == set(parse.expected_counts())
    assert len(parse.expected_counts()) > 100


@both_backends
def test_rules_that_are_dense_only_once_synonyms_are_merged(engine):
    chance, tags = random.Random(0), [f"T{at}" for at in range(7)]
    rules = [Rule(tag, (Terminal(word),), chance.random()) for tag in tags for word in WORDS]
    for head, body in product(range(12), product(tags, repeat=2)):
        helper = "_".join([f"P{head}", *body])
        rules += Rule(f"P{head}", ("T0", helper), chance.random()), Rule(helper, body, 1.0)
    (tokens, arcs), grammar = sentence(3), Grammar(rules, "P0")
    parse = parser_of(grammar, engine).parse(tokens)
    assert parse.probability() == near(inside(grammar, arcs)["P0"][0, 3])
    [(chart, _)] = parse._sentence.charts.values()
    assert (chart.runtime.pairs.most_heads, chart._filler.pairs.most_heads) == (0, 12)
