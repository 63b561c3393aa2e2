"""Dense grammars with many preterminals, against NumPy's own inside pass."""

import itertools

import numpy as np
import pytest

from semicyk import Grammar, Lattice, Rule, Terminal
from tests.parsing.helpers import Matrix, both_backends, near, parser_of

PHRASES, TAGS, LENGTH = 8, 14, 10
SIZE = PHRASES + TAGS
TOKENS = [f"w{at}" for at in range(LENGTH)]


def dense(density=1.0):
    chance, shape = np.random.default_rng(0), (SIZE, SIZE, SIZE)
    binary = chance.random(shape) * (chance.random(shape) < density) / SIZE**2
    lexical = chance.random((LENGTH, SIZE))
    binary[PHRASES:] = lexical[:, :PHRASES] = 0
    sides = itertools.product(range(SIZE), repeat=3)
    rules = [Rule(f"X{a}", (f"X{b}", f"X{c}"), w) for a, b, c in sides if (w := binary[a, b, c])]
    for at, tag in zip(*np.nonzero(lexical), strict=True):
        rules.append(Rule(f"X{tag}", (Terminal(TOKENS[at]),), lexical[at, tag]))
    return Grammar(rules, "X0"), binary, lexical


def inside(binary, arcs, plus=np.sum):
    """`arcs` has the values of the preterminals, by span."""
    chart = {}
    for width in range(1, LENGTH + 1):
        for i, j in zip(range(LENGTH), range(width, LENGTH + 1), strict=False):
            chart[i, j] = arcs.get((i, j), 0)
            if width > 1:
                pairs = plus([np.outer(chart[i, k], chart[k, j]) for k in range(i + 1, j)], axis=0)
                chart[i, j] = chart[i, j] + plus(binary * pairs, axis=(1, 2))
    return chart


def row(lexical):
    return {(at, at + 1): values for at, values in enumerate(lexical)}


def is_folded(parse):
    return all(chart._filler is not chart.runtime for chart, _ in parse._sentence.charts.values())


@both_backends
@pytest.mark.parametrize("density", [1.0, 0.9])
def test_every_answer_is_that_of_the_written_rules(engine, density):
    grammar, binary, lexical = dense(density)
    parse = parser_of(grammar, engine).parse(TOKENS)
    chart, best = inside(binary, row(lexical)), inside(binary, row(lexical), np.max)
    total = chart[0, LENGTH][0]
    assert parse.probability() == near(total)
    assert parse.probability("X3", (2, 7)) == near(chart[2, 7][3])
    assert parse.kbest(2)[0].probability == near(best[0, LENGTH][0])
    assert {node.label for node in parse.best().tree.subtrees()} <= set(grammar.nonterminals)
    # A step along the imaginary axis gives a derivative to the last digit.
    direction = np.random.default_rng(1).random(binary.shape)
    moved = inside(binary * (1 + 1e-30j * direction), row(lexical))[0, LENGTH][0]
    counts = parse.rule_counts()[: np.count_nonzero(binary)]
    assert counts @ direction[binary > 0] == near(moved.imag * 1e30 / total)
    assert is_folded(parse)


@both_backends
def test_a_preterminal_over_a_wide_arc(engine):
    grammar, binary, lexical = dense()
    arcs = [(at, at + 1, token, 1.0) for at, token in enumerate(TOKENS)]
    parse = parser_of(grammar, engine).parse(Lattice([*arcs, (2, 6, "w0", 1.0), (7, 9, "w5", 1.0)]))
    wide = {(2, 6): lexical[0], (7, 9): lexical[5]}
    assert parse.probability() == near(inside(binary, row(lexical) | wide)[0, LENGTH][0])
    assert is_folded(parse)


def test_products_that_do_not_commute_keep_their_order():
    grammar, matrix = dense()[0], Matrix()
    value = {rule: np.reshape(matrix.lift(rule), (2, 2)) for rule in grammar.rules}
    spans = {(r.lhs, r.rhs[0].text): v for r, v in value.items() if len(r.rhs) == 1}
    for words in (("w0", "w1"), ("w1", "w2"), ("w0", "w1", "w2")):
        cuts = [(words[:at], words[at:]) for at in range(1, len(words))]
        for rule, (first, rest) in itertools.product(grammar.rules, cuts):
            parts = zip(rule.rhs, (" ".join(first), " ".join(rest)), strict=False)
            if len(children := [spans[part] for part in parts if part in spans]) == 2:
                key = rule.lhs, " ".join(words)
                spans[key] = spans.get(key, 0) + value[rule] @ children[0] @ children[1]
    found = parser_of(grammar).parse("w0 w1 w2").value(matrix)
    assert found == near(tuple(spans["X0", "w0 w1 w2"].ravel()))


def test_a_chart_that_fits_only_unfolded_is_not_refused():
    grammar, binary, lexical = dense()
    parse = parser_of(grammar, max_chart_bytes=60_000).parse(TOKENS)
    assert parse.probability() == near(inside(binary, row(lexical))[0, LENGTH][0])
    assert not is_folded(parse)
