"""The grammars that an ensemble mixes, and the unsplit grammar that prunes for them.

Each is an ordinary `Grammar` without the glue rules. Its spliced symbols get a label too, that of
their *family*, since only labelled nodes have factors and posteriors.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Collection
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any

from semicyk.grammar.annotation import GLUED, Annotation
from semicyk.grammar.grammar import Grammar
from semicyk.grammar.rule import Rule, Terminal
from semicyk.lazy import np
from semicyk.parsing.binary import BinaryGrammar
from semicyk.parsing.evidence.arcs import Word
from semicyk.parsing.evidence.brackets import HIDDEN
from semicyk.parsing.evidence.factors import Spans
from semicyk.parsing.evidence.input import ParseInput
from semicyk.parsing.indexed import IndexedGrammar
from semicyk.parsing.sentence import Sentence
from semicyk.parsing.workload import is_large
from semicyk.questions.decoding.projection import Counts, projected

# A grammar that is too much for the interpreter at this length is compiled at every length.
_SHORT = 5
# A split grammar finds a word about this many times as likely as its frequency alone does.
_PREDICTED = 2


def is_glue(rule: Rule, roots: Collection[str]) -> bool:
    return 0 < rule.weight < 2 * GLUED and rule.lhs in roots


def starts(indexed: IndexedGrammar) -> tuple[str, ...]:
    """The members' start symbols. A grammar that was rewritten since it was mixed is one member."""
    grammar = indexed.form.grammar
    members = grammar.annotation.members if grammar.annotation else ()
    chosen = [rule.rhs for rule in grammar.rules if members and rule.lhs == grammar.start]
    return members if members and chosen == [(start,) for start in members] else (grammar.start,)


class Members:
    def __init__(self, indexed: IndexedGrammar) -> None:
        grammar, form = indexed.grammar, indexed.form
        self._form, self._rules = form, grammar.plain.rules
        self._annotation = grammar.annotation or Annotation()
        self._backend = "compiled" if is_large(indexed, _SHORT) else indexed.backend
        self._max_bytes = indexed.max_bytes
        self.starts = starts(indexed)
        self._weights = np.ones(len(form.heads))
        self._weights[: len(self._rules)] = [rule.weight for rule in self._rules]
        heads = form.heads.array[: len(self._rules)]
        for rule in np.flatnonzero(np.isin(heads, [form.numbers[s] for s in self.starts])):
            self._weights[rule] *= not is_glue(self._rules[rule], self.starts)
        is_kept = self._weights[: len(heads)] > 0
        self._labels: dict[str, str] = {}  # by symbol
        self._wholes: dict[str, tuple[str, bool]] = {}  # by family
        self._symbols = list(map(self._reach, self.starts))
        self._own = [  # by member, the numbers of its rules
            np.flatnonzero(is_kept & np.isin(heads, [form.numbers[s] for s in symbols]))
            for symbols in self._symbols
        ]
        # All labels: first the `shown` ones, which are the user's, and then the families.
        self.names = list(dict.fromkeys([*form.shown, HIDDEN, *self._labels.values()]))
        self.shown = len(form.shown)
        self._place = {name: at for at, name in enumerate(self.names)}
        # By place among the `names`: for a family, that of the label of which it is a part, or -1;
        # and whether it is a later part.
        parts = [self._wholes.get(name, ("", False)) for name in self.names]
        self.whole_of = np.array([self._place.get(whole, -1) for whole, _ in parts])
        self.is_later = np.array([is_later for _, is_later in parts])
        self._numbers: dict[BinaryGrammar, Any] = {}
        self._own_labels: dict[BinaryGrammar, Any] = {}
        self._levelled: dict[IndexedGrammar, IndexedGrammar] = {}

    def numbers(self, form: BinaryGrammar) -> Any:
        """By label of one grammar, and last for no label, its place among the `names`."""
        if form not in self._numbers:
            self._numbers[form] = np.array([self._place[label] for label in (*form.shown, HIDDEN)])
        return self._numbers[form]

    def labels(self, form: BinaryGrammar) -> Any:
        """By place among the `names`, its number in one grammar, or -1."""
        if form not in self._own_labels:
            self._own_labels[form] = np.array([form.shown.get(name, -1) for name in self.names])
        return self._own_labels[form]

    def columns(self, spans: Spans) -> Any:
        """By place among the `names`, its column in the user's factors."""
        shown = [spans.labels.get(name, -2) for name in self.names[: self.shown]]
        return np.array(shown + [-1] * (len(self.names) - self.shown))

    def factors(self, given: ParseInput, indexed: IndexedGrammar) -> Spans | None:
        """The user's factors, by the labels of one of these grammars."""
        if given.spans is None and not given.brackets:
            return None
        spans = given.spans or Spans.of_nodes({}, len(given.nodes) - 1)
        columns = np.append(self.columns(spans)[self.numbers(indexed.form)], -1)
        ends = spans.least, spans.greatest
        return Spans(indexed.form.shown, spans.rows, spans.table[:, columns], ends=ends)

    def _reach(self, start: str) -> tuple[str, ...]:
        """Give labels to a member's symbols, and return those symbols.

        A family is the spliced symbols that are the first, or else a later, part of one label.
        """
        label, labels, form = self._annotation.label, self._labels, self._form
        labels.setdefault(start, label(start) or HIDDEN)
        seen, pending = {start}, [start]
        for lhs in pending:  # the list grows as it is read
            own = labels[lhs]
            for rule in form.rules_of[form.numbers[lhs]]:
                if seen.issuperset(rhs := self._rules[rule].rhs) or not self._weights[rule]:
                    continue
                for at, symbol in enumerate(rhs):
                    if isinstance(symbol, str) and symbol not in seen:
                        family = own if own.startswith(HIDDEN) else f"{HIDDEN}{at > 0:d}{own}"
                        labels.setdefault(symbol, label(symbol) or family)
                        if family != own and labels[symbol] == family:
                            self._wholes[family] = own, at > 0
                        seen.add(symbol)
                        pending.append(symbol)
        return tuple(pending)

    @cached_property
    def engines(self) -> list[IndexedGrammar]:
        annotation, engines = Annotation(self._labels.items()), []
        for start, symbols, own in zip(self.starts, self._symbols, self._own, strict=True):
            rules = map(self._rules.__getitem__, own.tolist())
            grammar = Grammar._unchecked(
                rules, start=start, nonterminals=symbols, annotation=annotation
            )
            engines.append(IndexedGrammar(grammar, self._backend, self._max_bytes))
        return engines

    @cached_property
    def coarse(self) -> IndexedGrammar:
        """All members projected on their labels (Petrov and Klein 2007)."""
        rules = [Rule(lhs, rhs, count) for (lhs, rhs), count in self._counts.items()]
        grammar = Grammar(rules, self._labels[self.starts[0]], annotation=Annotation())
        return IndexedGrammar(grammar.normalized(), self._backend, self._max_bytes)

    def levelled(self, indexed: IndexedGrammar) -> IndexedGrammar:
        """One of these grammars, with each word's rules divided by the word's frequency.

        That changes no posterior. Most sentences then weigh about 1, and so need no scaling of
        their own.
        """
        if indexed not in self._levelled:
            form, words = indexed.form, self._words
            scale, weights = sum(words.values()) / _PREDICTED, np.ones(len(form.heads))
            weights[: form.written] = [rule.weight for rule in indexed.grammar.rules]
            gains = [scale / (words.get(text) or scale) for text in form.lexicon]
            rules = np.fromiter(chain.from_iterable(form.lexicon.values()), np.intp)
            weights[rules] *= np.repeat(gains, list(map(len, form.lexicon.values())))
            self._levelled[indexed] = indexed.with_weights(weights[: form.written])
        return self._levelled[indexed]

    @cached_property
    def _counts(self) -> Counts:
        return projected(
            self._form, self._weights, self.starts, self._labels, np.concatenate(self._own)
        )

    @cached_property
    def _words(self) -> dict[str, float]:
        words: dict[str, float] = {}
        for (_, rhs), count in self._counts.items():
            if len(rhs) == 1 and isinstance(word := rhs[0], Terminal):
                words[word.text] = words.get(word.text, 0.0) + count
        return words


def view(sentence: Sentence, indexed: IndexedGrammar, spans: Spans | None = None) -> Sentence:
    """The sentence as another engine reads it.

    A word's share of its terminal is the same in every tree, so no posterior needs it.
    """
    known = indexed.form.derived(_lexicon)
    words = [
        _tagged(sentence, word, indexed) if word.tagged else known(word.terminal)
        for word in sentence.given.words or ()
    ]
    given = ParseInput.of_sentence(sentence.tokens, words)
    return Sentence(indexed, given._replace(spans=spans, brackets=sentence.given.brackets))


def _lexicon(form: BinaryGrammar) -> Callable[[str], Word]:
    """A terminal's rules in an array, which is quicker to join than a list."""
    lexicon = form.lexicon
    return lru_cache(1 << 16)(lambda text: Word(text, array("i", lexicon.get(text, ()))))


def _tagged(sentence: Sentence, word: Word, indexed: IndexedGrammar) -> Word:
    theirs, ours = sentence.form, indexed.form
    rules = ours.lexicon.get(word.terminal, [])
    tags = (theirs.labels[theirs.heads[rule]] for rule in word.rules)
    factors = dict(zip(tags, word.factors or [1.0] * len(word.rules), strict=True))
    rules = [rule for rule in rules if ours.labels[ours.heads[rule]] in factors]
    return Word(word.terminal, rules, True, [factors[ours.labels[ours.heads[r]]] for r in rules])
