"""What Earley's algorithm does in its own way. `test_contract` has all that it shares."""

import random

import pytest
from hypothesis import given, settings

from semicyk import Grammar, Lattice, LimitError, Parser, Rule, Terminal
from semicyk.parsing import filling as charts
from semicyk.parsing import workload
from semicyk.parsing.earley import filling
from semicyk.parsing.earley import grammar as earley_grammar
from semicyk.questions.prefixes import paths
from semicyk.semirings.numbers.ladder import VITERBI
from tests.oracle import Oracle
from tests.parsing.helpers import Matrix, near, parser_of
from tests.strategies import cases

RIGHT_RECURSIVE = {
    "plain": "L -> 'x' L | 'x'",
    "through a unary rule": "L -> 'x' M\nM -> L | ε",
    "before an empty symbol": "L -> 'x' L E | 'x'\nE -> ε",
    "optional": "L -> 'x' L?",
    "repetition": "L -> 'x'+",
}


def earley(text, backend="interpreted", **options):
    return Parser(Grammar.from_text(text), "earley", backend=backend, **options)


def items_found(parse):
    return charts.inside(parse._sentence, VITERBI, parse._sentence.root)._text.size[0]


@pytest.mark.parametrize("text", RIGHT_RECURSIVE.values(), ids=RIGHT_RECURSIVE)
def test_right_recursion_has_linearly_many_items(text):
    parser = earley(text)
    short, long = parser.parse("x" * 200), parser.parse("x" * 2000)
    assert [len(parse.best().tree.leaves()) for parse in (short, long)] == [200, 2000]
    assert items_found(long) < 10.5 * items_found(short)
    assert short.count() == 1


OPTIONAL_ENDINGS = {
    "a symbol": "L -> 'x' L W | 'x'\nW -> ';' | ε",
    "two symbols": "L -> 'x' L W W | 'x'\nW -> ';' | ε",
    "optional": "L -> 'x' L ';'? | 'x'",
    "repetition": "L -> 'x' L ';'* | 'x'",
    "a rule of its own": "L -> 'x' L | 'x' L ';' | 'x'",
    "beside a list that is in no tree": "S -> M ';'* | L '.'\nL -> 'x' L | 'x'\nM -> M 'x' | 'x'",
}


@pytest.mark.parametrize("ending", ["", ";"])
@pytest.mark.parametrize("text", OPTIONAL_ENDINGS.values(), ids=OPTIONAL_ENDINGS)
def test_right_recursion_before_an_optional_ending_has_linearly_many_items(text, ending):
    parser = earley(text)
    short, long = (parser.parse("x" * n + ending) for n in (30, 300))
    assert short.best() == parser_of(text).parse(short.tokens).best()
    assert len(long.best().tree.leaves()) == 300 + len(ending)
    assert items_found(long) < 20 * 300  # One for each span would be 150 for each token.


def test_a_rejection_has_the_items_that_the_next_token_cannot_follow():
    parser = earley("S -> '(' L ')' | L | '!'\nL -> 'x' L W | 'x'\nW -> ';' | ε")
    for wrong in "!", "?":
        inner, outer = (parser.parse([*start, *"x" * 50, wrong]).rejection for start in ("(", ""))
        assert (inner.expected, inner.could_end) == ((")", ";", "x"), False)
        assert (outer.expected, outer.could_end) == ((";", "x"), True)


def test_the_lists_within_a_list_are_found_again_one_by_one():
    parser = earley("L -> I L | I\nI -> 'x' I | ';'")
    short, long = (parser.parse(("x" * 20 + ";") * n) for n in (20, 100))
    assert [len(list(parse.best().tree.subtrees())) for parse in (short, long)] == [440, 2200]
    assert items_found(long) < 5.2 * items_found(short)


def random_prefix(parser, source, longest):
    """A prefix of the language, grown a token at a time, and its tokens."""
    prefix, tokens = parser.prefix(), []
    while len(tokens) < longest and (words := sorted(prefix.allowed() - {None})):
        tokens.append(source.choice(words))
        prefix = prefix.extend(tokens[-1:])
    return prefix, tokens


def leaning_right(source):
    """Small grammars that are full of chains, and often ambiguous along them."""
    words, names = [Terminal("a"), Terminal("b")], ["S", "A", "B"]
    sides = {(lhs, (source.choice(words), source.choice(names))): 0 for lhs in names}
    for _ in range(source.randint(2, 5)):
        first = source.choices([*words, *words, *names], k=source.randint(0, 2))
        sides[source.choice(names), (*first, *source.choices(names, k=source.randint(0, 1)))] = 0
    return Grammar([Rule(*side, source.choice([0.1, 0.2])) for side in sides], "S")


def test_jumps_change_no_answer(monkeypatch):
    monkeypatch.setattr(earley_grammar, "SHORTCUT", 1)
    source, jumped = random.Random(1), 0
    for _ in range(80):
        grammar = leaning_right(source)
        ours, cyk = Parser(grammar, "earley", backend="interpreted"), parser_of(grammar)
        prefix, tokens = random_prefix(ours, source, 8)
        found, wanted = ours.parse(tokens), cyk.parse(tokens)
        jumped += any(charts.earley_forest(found._sentence)._text.exact_from)
        assert prefix.accepted == found.accepted == wanted.accepted
        assert prefix.log_probability == near(cyk.prefix(tokens).log_probability)
        assert [prefix.log_probability][: len(tokens)] == near(
            wanted.prefix_log_probabilities()[-1:]
        )
        assert (found.count(), found.kbest(4)) == (wanted.count(), wanted.kbest(4))
        assert found.value(Matrix()) == near(wanted.value(Matrix()))
        spans = [sorted(source.choices(range(len(tokens) + 1), k=2)) for _ in range(4)]
        assert [found.chart("counting")[s] for s in spans] == [
            wanted.chart("counting")[s] for s in spans
        ]
    assert jumped > 25


def test_the_filter_on_what_can_follow_changes_no_answer():
    source, shorter = random.Random(2), 0
    for _ in range(25):
        rules = [*leaning_right(source).rules, Rule("W", [Terminal("c")], 0.5), Rule("W", [], 0.5)]
        rules[:3] = (rule.with_rhs([*rule.rhs, "W"]) for rule in rules[:3])
        rules += (Rule(lhs, [Terminal("a")], 0.1) for lhs in "SAB")
        grammar = Grammar({(rule.lhs, rule.rhs): rule for rule in rules}.values(), "S")
        ours, cyk = Parser(grammar, "earley", backend="interpreted"), parser_of(grammar)
        prefix, tokens = random_prefix(ours, source, 12)
        found, wanted = ours.parse(tokens), cyk.parse(tokens)
        assert (found.count(), found.kbest(4)) == (wanted.count(), wanted.kbest(4))
        assert found.value(Matrix()) == near(wanted.value(Matrix()))
        rejection = ours.parse([*tokens, "?"]).rejection
        assert set(rejection.expected) == prefix.allowed() - {None}
        assert rejection.could_end == wanted.accepted
        chart = charts.earley_forest(found._sentence)
        shorter += any(
            chart.value((0, 0, end)) != cyk.parse(tokens[:end]).accepted
            for end in range(len(tokens))
        )
    assert shorter > 5


@given(cases())
@settings(max_examples=40)
def test_compiled_against_the_oracle(case):
    parse = Parser(case[0], "earley", backend="compiled").parse(case[1])
    assert parse.accepted == bool(Oracle(*case).count())
    assert parse.kbest(3) == parser_of(case[0]).parse(case[1]).kbest(3)


def test_a_long_input_goes_over_to_compiled_code_and_its_tables_grow(monkeypatch):
    monkeypatch.setattr(workload, "_WORTH_COMPILING", 100_000)
    chain = "\n".join(f"A{n} -> A{n + 1}" for n in range(30))
    parse = earley(f"L -> A0 L | A0\n{chain}\nA30 -> 'x'", "auto").parse("x" * 1500)
    assert len(list(parse.best().tree.subtrees())) == 32 * 1500
    assert charts.inside(parse._sentence, VITERBI, parse._sentence.root).runtime.backend.lanes > 1


def test_a_lattice_is_read_in_linear_space():
    parser = earley("S -> W S | W\nW -> 'a' | 'aa'", tokens="terminals", max_chart_bytes=1 << 20)
    assert parser.parse("a" * 30).count() == 1346269  # a Fibonacci number
    pairs = Lattice.from_choices([{"a": 0.5, "b": 0.25}] * 1000)
    parse = earley("S -> 'a' S | 'b' S | ε", max_chart_bytes=1 << 22).parse(pairs)
    assert parse.best().tree.leaves() == ["a"] * 1000
    assert parse.probability() == near(0.75**1000)


def test_a_long_text_with_many_cuts(monkeypatch):
    monkeypatch.setattr(paths, "_MOST_NODES", 20)
    parser = earley("S -> ('if' ' ' N ':' | N '=' N ';')*\nN -> [a-z]+", max_chart_bytes=1 << 22)
    text = "if if:if=a;" * 30
    assert parser.tokenize(text) == ("if", *" if:if=a;") * 30
    assert parser.parse(text).count() == 1
    rejection = parser.parse(text + "if;").rejection
    assert (rejection.position, rejection.token) in [(301, ";"), (302, ";")]  # after if, or i f


def test_surprisal_needs_no_chart_of_the_cyk():
    parse = earley("L -> 'x' L [0.5] | ε [0.5]", max_chart_bytes=1 << 22).parse("x" * 1000)
    assert parse.surprisal() == near([1] * 1001)


def test_the_cyk_names_earley_where_it_refuses():
    with pytest.raises(LimitError, match="--algorithm earley"):
        parser_of("L -> L 'x' | 'x'", max_chart_bytes=1 << 20).parse("x" * 2000).best()


def test_an_ambiguous_input_is_refused_by_its_growth(monkeypatch):
    monkeypatch.setattr(filling, "_WARM_UP", {False: 50_000})
    with pytest.raises(LimitError, match=r"\d GiB of memory.*CYK needs less"):
        earley("S -> S S | 'a'").parse("a" * 20_000).best()


def shown(text, sentence):
    return [sorted(map(str, items)) for items in earley(text).parse(sentence).item_sets()]


def test_item_sets_show_operators_as_they_are_written():
    assert shown("S -> N (',' N | ';')* '.'?\nN -> [0-9]{1,2}", "1,") == [
        ["N -> (• [0-9]){1,2}, 0", "S -> • N (',' N | ';')* '.'?, 0"],
        [
            "N -> (• [0-9]){1,2}, 0",
            "N -> [0-9]{1,2} •, 0",
            "S -> N (',' N | ';')* '.'? •, 0",
            "S -> N (',' N | ';')* (• '.')?, 0",
            "S -> N (',' N | • ';')* '.'?, 0",
            "S -> N (• ',' N | ';')* '.'?, 0",
        ],
        ["N -> (• [0-9]){1,2}, 2", "S -> N (',' • N | ';')* '.'?, 0"],
    ]


@pytest.mark.parametrize(
    ("rule", "lengths"),
    [("'a'{2,3}", [2, 3]), ("('a' 'a'?){2,}", [2, 3, 4, 5]), ("(E* 'a'*)* E", [0, 1, 2, 3, 4, 5])],
)
def test_item_sets_count_repetitions(rule, lengths):
    sets = shown(f"S -> {rule} | E 'b'\nE -> ε", "aaaaa")
    assert [n for n, items in enumerate(sets) if f"S -> {rule} •, 0" in items] == lengths
