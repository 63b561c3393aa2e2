"""Small grammars whose answers were worked out apart from semicyk."""

import math
from itertools import combinations
from pathlib import Path

import pytest
import yaml

from tests.parsing.helpers import every_engine, near, parser_of

FILES = sorted((Path(__file__).parent.parent / "cases").glob("*.yaml"))
CASES = {case["name"]: case for file in FILES for case in yaml.safe_load(file.read_text("utf-8"))}


@every_engine
@pytest.mark.parametrize("name", CASES)
def test_case(engine, name):
    parser = parser_of(CASES[name]["grammar"], engine)
    for expected in CASES[name]["sentences"]:
        parse = parser.parse(expected["text"])
        answers = {
            "probability": parse.probability,
            "log_probability": parse.log_probability,
            "best": lambda parse=parse: parse.best().probability,
            "log_best": lambda parse=parse: parse.best().log_probability,
        }
        assert parse.count() == expected["count"]
        assert parse.accepted is (expected["count"] > 0)
        for key in answers.keys() & expected.keys():
            assert answers[key]() == near(expected[key])
        if "trees" in expected:
            assert sorted(str(t.tree) for t in parse.forest()) == sorted(expected["trees"])
        if "table" in expected:
            chart, spans = parse.chart(), combinations(range(len(parse.tokens) + 1), 2)
            table = {f"{i}:{j}": " ".join(sorted(chart[i, j])) for i, j in spans if chart[i, j]}
            assert table == expected["table"]


def test_item_sets_are_the_textbooks():
    sets = parser_of(CASES["pense"]["grammar"], "earley").parse("Je pense").item_sets()
    assert {i: list(map(str, items)) for i, items in enumerate(sets)} == CASES["pense"][
        "earley_items"
    ]


@every_engine
@pytest.mark.parametrize(
    ("name", "k", "weights"),
    [("unary-cycle", 3, [0.5, 0.1, 0.02]), ("fewer-than-k", 5, [0.3, 0.1, 0.05])],
)
def test_kbest(engine, name, k, weights):
    found = parser_of(CASES[name]["grammar"], engine).parse("x").kbest(k)
    assert [tree.probability for tree in found] == near(weights)


@every_engine
@pytest.mark.parametrize("length", [30, 63, 64, 65, 70])
def test_catalan_across_the_words_of_a_mask(engine, length):
    parse = parser_of("S -> S S [0.25] | 'x' [0.75]", engine).parse("x" * length)
    trees = math.comb(2 * length - 2, length - 1) // length
    assert parse.count() == trees
    assert parse.probability() == near(trees * 0.25 ** (length - 1) * 0.75**length)
    # Every tree ties, and the earliest split wins.
    assert str(parse.best().tree) == "(S (S x) " * (length - 1) + "(S x)" + ")" * (length - 1)
