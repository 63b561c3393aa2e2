import pickle

import pytest

import semicyk
from semicyk import Grammar, Parser, Tree
from semicyk.errors import ConfigError
from semicyk.grammar.annotation import Annotation
from semicyk.questions.decoding.members import Members, view
from semicyk.questions.decoding.pruning import _lie_in_wholes
from semicyk.questions.decoding.votes import Poll
from semicyk.questions.posterior.outside import posterior
from semicyk.treebank import Scorer, estimate, read_trees
from tests.conftest import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:.*weights do not sum to 1")

SAMPLE = ROOT / "configs" / "treebank"
LEFT, RIGHT = "(S (L (T a) (T a)) (T a))", "(S (T a) (R (T a) (T a)))"


def mixture(*members, backend="auto"):
    """Each member is its weights for a left-branching and a right-branching tree."""
    lines, labels = [], []
    for k, (left, right) in enumerate(members):
        lines += [f"TOP -> S{k} [1]", f"S{k} -> L{k} T{k} [{left}] | T{k} R{k} [{right}]"]
        lines += [f"L{k} -> T{k} T{k} [1]", f"R{k} -> T{k} T{k} [1]", f"T{k} -> 'a' [1]"]
        labels += [(f"{label}{k}", label) for label in "SLRT"]
    annotation = Annotation(labels, ["TOP"], members=[f"S{k}" for k in range(len(members))])
    rules = Grammar.from_text("\n".join(lines)).rules
    return Parser(Grammar(rules, "TOP", annotation=annotation), backend=backend)


@pytest.mark.parametrize("backend", ["interpreted", "compiled"])
def test_each_member_has_one_vote_whatever_it_thinks_of_the_sentence(backend):
    parser = mixture((0.9, 0.1), (0.001, 0.009), (0.001, 0.009), backend=backend)
    parse = parser.parse("aaa")
    assert str(parse.best().tree) == LEFT
    assert str(parse.max_brackets()) == str(parse.max_brackets(prune=0)) == RIGHT
    assert str(parser.parse("aaa", brackets=[(0, 2)]).max_brackets()) == LEFT
    assert str(parser.parse("aaa", spans={("L", 0, 2): 99}).max_brackets()) == LEFT
    assert parser.parse("aa").max_brackets() is None


def test_pruning_prunes_and_falls_back_when_it_loses_the_parse():
    parse = mixture((0.7, 0.3), backend="compiled").parse("aaa")
    assert str(parse.max_brackets(penalty=0.8, prune=0)) == "(S (T a) (T a) (T a))"
    assert str(parse.max_brackets(penalty=0.8, prune=0.5)) == LEFT
    assert parse.max_brackets(penalty=0.8, prune=0.9) == parse.max_brackets(penalty=0.8, prune=0)


def test_bad_pruning():
    with pytest.raises(ConfigError, match="prune must be"):
        mixture((1, 1)).parse("aaa").max_brackets(prune=2)
    with pytest.raises(ConfigError, match="needs an estimated grammar"):
        Parser(Grammar.from_text("S -> 'a'")).parse("a").max_brackets(prune=0.1)


@pytest.fixture(scope="module")
def ensemble():
    return Parser(estimate(read_trees(SAMPLE / "train.ptb"), ensemble=3, splits=2))


def test_an_ensemble_parses_held_out_sentences(ensemble, tmp_path):
    ensemble.grammar.save(tmp_path / "g.yaml")
    assert semicyk.load(tmp_path / "g.yaml") == pickle.loads(pickle.dumps(ensemble)).grammar
    scorer = Scorer()
    for gold in read_trees(SAMPLE / "test.ptb"):
        parse = ensemble.parse(gold.leaves())
        tree = parse.max_brackets()
        assert tree == parse.max_brackets(prune=0)
        assert {node.label for node in tree.subtrees()} <= set(ensemble.labels)
        scorer.add(gold, tree)
    assert scorer.report().f1 > 90


def test_no_penalty_makes_no_bracket_of_a_tag(ensemble):
    member = Parser(ensemble.grammar.with_start(ensemble.grammar.annotation.members[0]))
    tree = member.parse("The skipper mended a zork .").max_brackets(penalty=0)
    tags = {tag for gold in read_trees(SAMPLE / "train.ptb") for _, tag in gold.pos()}
    assert sum(node.label in tags for node in tree.subtrees()) == 6


def test_an_ensemble_keeps_given_tags(ensemble):
    words, tags = ["the", "ferry", "zorks", "."], ["DT", "NNS", "VBD", "."]
    assert [tag for _, tag in ensemble.parse(words, tags=tags).max_brackets().pos()] == tags


@pytest.mark.parametrize("options", [{}, {"ensemble": 2, "splits": 1}])
def test_glue_is_told(options):
    bank = [Tree.from_text("(ROOT (S (N dogs) (V bark)))")]
    parser = Parser(estimate(bank, plain=True, glue=True, **options))
    glued = parser.parse("dogs bark dogs")
    assert str(glued.max_brackets()) == "(ROOT (S (N dogs) (V bark)) (N dogs))"
    assert (glued.glued, parser.parse("dogs").glued) == (True, True)
    assert (parser.parse("dogs bark").glued, parser.parse("cats").glued) == (False, False)


@pytest.mark.parametrize("options", [{}, {"splits": 0}, {"ensemble": 2, "splits": 1}])
@pytest.mark.parametrize("penalty", [0.4, 1])
def test_a_treebank_without_an_outer_bracket_gets_none(options, penalty):
    bank = list(read_trees(ROOT / "tests" / "treebank" / "cases" / "no_wrapper.ptb"))
    parse = Parser(estimate(bank, **options)).parse("dogs bark")
    tree = parse.max_brackets(penalty=penalty)
    assert tree == bank[0] if penalty < 1 else tree.label == "S"


def test_a_sentence_beyond_the_range_of_32_bits_is_pruned_all_the_same():
    rules = "S -> L T [0.7] | T R [0.3]\nL -> T T [1]\nR -> T T [1]\nT -> U [1e-20]\nU -> 'a' [1]"
    annotation = Annotation((), ["U"])
    grammar = Grammar(Grammar.from_text(rules).rules, "S", annotation=annotation)
    parse = Parser(grammar, backend="compiled").parse("aaa")
    assert str(parse.max_brackets(penalty=0.8)) == "(S (T a) (T a) (T a))"
    assert str(parse.max_brackets(penalty=0.8, prune=0.5)) == LEFT


def test_an_ensemble_takes_a_lattice_of_one_path():
    lattice = semicyk.Lattice([(2, 5, "a", 1.0), (5, 6, "a", 1.0), (6, 9, "a", 1.0)])
    parser = mixture((0.2, 0.8), (0.3, 0.7))
    assert str(parser.parse(lattice).max_brackets()) == RIGHT
    assert str(parser.parse(lattice, brackets=[(2, 6)]).max_brackets()) == LEFT


@pytest.mark.parametrize("backend", ["interpreted", "compiled"])
def test_an_item_below_the_floor_passes_nothing_down(backend):
    rules = "S -> X T [0.999] | T Y [0.001]\nX -> U U [1]\nY -> V V [1]\n"
    rules += "\n".join(f"{tag} -> 'a' [1]" for tag in "TUV")
    sentence = Parser(Grammar.from_text(rules), backend=backend).parse("aaa")._sentence
    low, high = (posterior(sentence, spans=True, floor=floor).spans() for floor in (1e-4, 1e-2))
    assert (low["V", 1, 2], high["U", 1, 2]) == pytest.approx((0.001, 0.999))
    assert backend == "compiled" or ("V", 1, 2) not in high  # a lane may ride with a likely one


def test_a_grammar_with_long_rules_is_pruned():
    bank = list(read_trees(SAMPLE / "train.ptb"))
    parser = Parser(estimate(bank, horizontal="inf", vertical=2), backend="compiled")
    for tree in bank[:5]:
        parse = parser.parse(tree.leaves())
        assert parse.max_brackets(prune=1e-6) == parse.max_brackets()


@pytest.mark.parametrize("options", [{}, {"ensemble": 2}])
def test_a_tag_that_shares_a_phrases_label_does_not_upset_a_chain(options):
    bank = [Tree.from_text(text) for text in ("(FRAG (X (Y (X q))))", "(S (X r) (X s))")]
    assert Parser(estimate(bank, splits=1, **options)).parse("q").max_brackets() == bank[0]


def test_given_tags_and_no_tokens_in_32_bits(ensemble):
    parser = Parser(ensemble.grammar, backend="compiled")
    # The treebank has `ferry` only as NN. Tags remove trees, unless they would remove all.
    for word, tags, expected in [
        ("zorks", {"NNS": 1.0, "NN": 1e-9}, "NNS"),
        ("ferry", {"NNS": 1.0, "NN": 1e-9}, "NN"),
        ("ferry", {"NNS": 1.0}, "NNS"),
    ]:
        tree = parser.parse(f"the {word} zorks .", tags=["DT", tags, "VBD", None]).max_brackets()
        assert [tag for _, tag in tree.pos()] == ["DT", expected, "VBD", "."]
    assert parser.parse([]).max_brackets() is None


@pytest.mark.parametrize("options", [{}, {"horizontal": 1, "vertical": 2}])
@pytest.mark.parametrize("limit", [False, True])
def test_parts_of_phrases_are_pruned_just_where_their_phrase_is(options, limit):
    bank = list(read_trees(SAMPLE / "train.ptb"))
    grammar = estimate(bank, ensemble=2, splits=1, **options)
    parser = Parser(grammar.with_unary_limit() if limit else grammar)
    sentence = parser.parse(max(bank[:20], key=lambda tree: len(tree.leaves())).leaves())._sentence
    members = sentence.unmarked.derived(Members)
    poll = Poll(members, sentence.length)
    for member in members.engines:
        nodes = poll.nodes(posterior(view(sentence, member), spans=True), 0).nodes
        places, labels = divmod(nodes, len(members.names))
        assert _lie_in_wholes(members, poll.shape[0], places, labels).all()
        parts = members.whole_of[labels] >= 0
        assert parts.any()
        assert not _lie_in_wholes(members, poll.shape[0], places[parts], labels[parts]).any()
