"""Published counts and reference probabilities."""

import math

import pytest

import semicyk
from tests.oracle import Oracle
from tests.parsing.helpers import near

pytestmark = pytest.mark.filterwarnings("ignore::semicyk.SemicykWarning")


@pytest.mark.parametrize("algorithm", ["cyk", "earley"])
@pytest.mark.parametrize(("name", "sentences"), [("atis", 98), ("commandtalk", 162)])
def test_published_counts(data, algorithm, name, sentences):
    folder = data / "large-grammars"
    parser = semicyk.Parser(semicyk.load(folder / f"{name}.cfg"), algorithm)
    lines = (folder / f"{name}_sentences.txt").read_text("latin-1").splitlines()
    published = [line.split(" : ") for line in lines if line[:1].isdigit()]
    assert len(published) == sentences
    assert [parser.parse(text).count() for _, text in published] == [int(n) for n, _ in published]


@pytest.fixture(scope="module")
def gum(data):
    grammar = semicyk.load(data / "gum" / "gum-h2v2.pcfg")
    return semicyk.Parser(grammar), (data / "gum" / "gum-h2v2.sentences").read_text(
        "utf-8"
    ).splitlines()


def test_best_trees(data, gum):
    parser, sentences = gum
    weights = {(r.lhs, *map(str, r.rhs)): r.weight for r in parser.grammar.rules}
    expected = (data / "gum" / "gum-h2v2.logprob").read_text().split()
    for sentence, reference in zip(sentences, map(float, expected), strict=True):
        best = parser.parse(sentence).best()
        rules = [
            (t.label, *(getattr(c, "label", c) for c in t.children)) for t in best.tree.subtrees()
        ]
        assert best.log_probability == pytest.approx(reference, abs=1e-9)
        assert sum(math.log(weights[rule]) for rule in rules) == pytest.approx(reference, abs=1e-9)
        assert best.tree.leaves() == sentence.split()


def test_sums_agree_with_the_oracle_and_each_other(gum):
    parser, sentences = gum
    short = next(s for s in sentences if len(s.split()) == 2)
    assert parser.parse(short).probability() == near(
        Oracle(parser.grammar, short.split()).probability()
    )
    for sentence in sentences[:8]:
        parse = parser.parse(sentence)
        counts = parse.expected_counts()
        words = sum(n for rule, n in counts.items() if isinstance(rule.rhs[0], semicyk.Terminal))
        nats = parse.log_probability() - sum(n * math.log(r.weight) for r, n in counts.items())
        assert words == near(len(parse.tokens))
        assert parse.entropy() == pytest.approx(nats / math.log(2), abs=1e-8)
        assert sum(parser.next_tokens(parse.tokens[:7]).values()) == near(1)
