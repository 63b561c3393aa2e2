"""From text to tokens, or to a lattice where the text can be cut in several ways."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import filterfalse
from typing import Any, NamedTuple

from semicyk.errors import ConfigError
from semicyk.files.collector import collector_paused
from semicyk.grammar.grammar import Grammar
from semicyk.grammar.spelling import nfc
from semicyk.grammar.tokens.level import TokenLevel, token_level
from semicyk.grammar.tokens.roles import RoleGrammar, with_roles
from semicyk.parsing.evidence.arcs import TokenRow, Word
from semicyk.parsing.evidence.input import ParseInput
from semicyk.parsing.evidence.lattice import Lattice
from semicyk.parsing.indexed import IndexedGrammar
from semicyk.questions.prefixes.paths import Arcs, Token, search
from semicyk.text.cutting import Cutter, complete, only_path
from semicyk.text.letters import ByCharacters, attaches
from semicyk.text.prose import Prose
from semicyk.text.spacing import Cut, Offer, Spacing

MODES = ("auto", "words", "chars", "terminals", "treebank")


class Split(NamedTuple):
    """What is parsed is `lattice` if there is one, and `tokens` is then one of its paths.

    Under a token level, `cuts` say where the tokens stand and what may match them there, and
    `offers` say the latter for the arcs of the lattice.
    """

    text: str
    tokens: tuple[str, ...]
    lattice: Lattice | None = None
    cuts: tuple[Cut, ...] = ()
    offers: Mapping[tuple[int, int, str | None], Offer] = {}

    def narrowed(self, indexed: IndexedGrammar, given: ParseInput) -> ParseInput:
        """The input for its tokens or lattice, less the rules that white space rules out."""
        if not self.cuts:
            return given
        form = (indexed.tagged if given.tags else indexed).form
        if given.words is None:
            offers = ((arc, self.offers[arc.start, arc.end, arc.token]) for arc in given.arcs)
            arcs = [arc._replace(word=offer.narrowed(form, arc.word)) for arc, offer in offers]
            return given._replace(arcs=arcs)
        pairs = zip(self.cuts, given.words, strict=True)
        words = [cut.offer.narrowed(form, word) for cut, word in pairs]
        return given._replace(arcs=TokenRow(words, self.tokens), words=words)


def as_read(grammar: Grammar, mode: str) -> Grammar:
    """The grammar to index, for text that is split in this mode."""
    if mode not in ("auto", "terminals"):
        if grammar.token_rules or grammar.ignore:
            cause = f"tokens={mode!r} splits text without the grammar's %tokens and %ignore"
            raise ConfigError(f"{cause}; leave it out, or give lists of tokens")
        return grammar
    if (level := token_level(grammar)) is None:
        return grammar
    if mode == "terminals" and not level.rules:
        level = level._replace(shortest_strict=math.inf)
    return with_roles(grammar, level)


class Splitter:
    """`mode` is one of `MODES`, and the grammar of `indexed` comes from `as_read`."""

    def __init__(self, indexed: IndexedGrammar, mode: str) -> None:
        self.indexed, self._form, self.mode = indexed, indexed.form, mode
        form, grammar = indexed.form, indexed.form.grammar
        single = bool(form.terminals) and all(len(terminal) == 1 for terminal in form.lexicon)
        self._by_character = mode == "chars" or (mode == "auto" and single)
        self.spacing = Spacing(form) if isinstance(grammar, RoleGrammar) else None
        # An estimated grammar has its own way with unknown words.
        self.knows_any_word = grammar.annotation is not None
        self._guesses = mode == "auto" and not self.knows_any_word
        self._cuts_words = self._guesses and not self._by_character

    @cached_property
    def _prose(self) -> Prose:
        return Prose(self._form.grammar)

    @cached_property
    def cutter(self) -> Cutter:
        return Cutter(self._form)

    @cached_property
    def _before_spaces(self) -> tuple[str, ...]:
        """What stands before white space in a terminal, which no single word can match."""
        lexicon = self._form.lexicon if self._guesses else ()
        spaced = lexicon if re.search(r"\s", "".join(lexicon)) else ()
        return tuple({word for text in spaced for word in re.findall(r"(\S*)\s", text)})

    @property
    def reads_letters(self) -> bool:
        """Whether white space is no guide to where a terminal ends."""
        is_exact = self._guesses and not self.cutter.skips
        return self.spacing is not None or self.mode == "terminals" or is_exact

    def letters(self, indexed: IndexedGrammar) -> ByCharacters:
        """The grammar as it reads text by characters, with the weights of `indexed`."""
        if not isinstance(grammar := indexed.grammar, RoleGrammar):
            may_touch = self.mode == "terminals" or self._by_character
            spaces = "between" if self.cutter.skips else "exact"
            level = TokenLevel(spaces, shortest_strict=math.inf if may_touch else 1)
            grammar = with_roles(grammar, level)
        return ByCharacters(grammar, indexed.backend, indexed.max_bytes)

    def tokens(self, text: str) -> tuple[str, ...]:
        return self.split(text).tokens

    def is_empty(self, text: str) -> bool:
        """A lone `ε` is the empty sentence."""
        return text.strip() == "ε" and not self._form.lexical_rules("ε")

    def split(self, text: str) -> Split:
        if self.is_empty(text):
            return Split(text, ())
        if self.spacing is not None:
            with collector_paused():  # A long text has many arcs, and they hold no cycles.
                return self._into_tokens(self.spacing, text if self._form.classes else nfc(text))
        if self.mode == "terminals":
            return self._into_terminals(nfc(text))
        words = self._words(text)
        if not self._guesses:
            return Split(text, words)
        lexicon = self._form.lexicon
        known = all(nfc(word) in lexicon for word in filterfalse(lexicon.__contains__, words))
        if self._before_spaces:
            return self._either(words, nfc(text)) if known else self._into_terminals(nfc(text))
        if known or self._by_character:
            return Split(text, words)
        return self._narrowed(_chained(map(self.cuts, words)), text)

    def stretches(self, text: str) -> Iterator[str]:
        """Parts that `cuts` can take one by one. Only the last could change if the text went on."""
        if self.mode == "treebank":  # A full stop or a quote depends on what else is there.
            yield text
            return
        stretches, end = [""], 0
        for word in re.finditer(r"\S|\Z" if self._by_character else r"\S+|\Z", text):
            if self._goes_on(stretches[-1], text[end : word.start()], word[0]):
                stretches[-1] += text[end : word.end()]
            else:
                stretches.append(word[0])
            end = word.end()
        for stretch in stretches:
            yield from self.cutter.divided(stretch) if self._cuts_words else [stretch]

    def _goes_on(self, before: str, gap: str, after: str) -> bool:
        if gap:
            return before.endswith(self._before_spaces)
        return not after or attaches(before, after[0])

    def cuts(self, stretch: str) -> Arcs[str]:
        """The ways to split a word or one of `stretches`, whatever the rules make of them."""
        text = nfc(stretch.strip())
        if self._cuts_words and (text.split() != [text] or text not in self._form.lexicon):
            arcs = complete(self.cutter.arcs(text, at_marks=True))
            if arcs or (self._before_spaces and (arcs := complete(self.cutter.arcs(text)))):
                return arcs
        return _row((stretch,) if stretch in self._form.lexicon else self._words(stretch))

    def _words(self, text: str) -> tuple[str, ...]:
        if self.mode == "treebank":
            return tuple(token.text for token in self._prose.cut(text))
        return tuple("".join(nfc(text).split()) if self._by_character else text.split())

    def word(self, token: str) -> Word:
        return Word(token, self._form.lexical_rules(token))

    def _either(self, words: tuple[str, ...], text: str) -> Split:
        """Words that are all terminals stand, unless only a space makes a sentence."""
        arcs = complete(self.cutter.arcs(text))
        tokens = (token for leaving in arcs.values() for token, _ in leaving)
        if only_path(arcs) == words or all(token.split() == [token] for token in tokens):
            return Split(text, words)
        found = search(self.indexed, _row(tuple(map(nfc, words))), self.word)
        if found.sentences or not found.exhaustive:
            return Split(text, words)
        return self._into_terminals(text)

    def _into_terminals(self, text: str) -> Split:
        return self._narrowed(self.cutter.arcs(text), text)

    def _narrowed(self, arcs: Arcs[str], text: str) -> Split:
        if not (whole := complete(arcs)):
            return Split(text, self.cutter.nearest(text))
        tokens, steps = self._chosen(whole, self.word)
        return Split(text, tokens, Lattice(steps) if steps else None)

    def _into_tokens(self, spacing: Spacing, text: str) -> Split:
        cuts, steps = self._chosen(spacing.arcs(text), spacing.word)
        offers: dict[Any, Offer] = {(start, end, cut.text): cut.offer for start, end, cut in steps}
        lattice = Lattice(list(offers)) if steps else None
        return Split(text, tuple(cut.text for cut in cuts), lattice, cuts, offers)

    def _chosen(
        self, arcs: Arcs[Token], word: Callable[[Token], Word]
    ) -> tuple[tuple[Token, ...], list[tuple[int, int, Token]]]:
        """One path, which allows every question, and all arcs if another may be a sentence too.

        Where there is no sentence, the path is the cut that gets furthest, which explains why.
        """
        if (tokens := only_path(arcs)) is not None:
            return tokens, []
        found = search(self.indexed, arcs, word)
        rest = _longest_first(arcs, found.node)
        tokens = found.sentences[0] if found.sentences else (*found.furthest, *rest)
        if found.exhaustive and len(found.sentences) < 2:
            return tokens, []
        number = {node: at for at, node in enumerate(arcs)}
        return tokens, [(number[a], number[b], t) for a in arcs for t, b in arcs[a]]


def _row(tokens: tuple[str, ...]) -> Arcs[str]:
    return {at: [(token, at + 1)] for at, token in enumerate(tokens)} | {len(tokens): []}


def _chained(graphs: Iterable[Arcs[str]]) -> Arcs[str]:
    chained: Arcs[str] = {}
    start = 0
    for arcs in graphs:
        chained |= {start + at: [(token, start + to) for token, to in arcs[at]] for at in arcs}
        start += max(arcs)
    return chained


def _longest_first(arcs: Arcs[Token], node: int) -> list[Token]:
    tokens = []
    while arcs[node]:
        token, node = arcs[node][0]
        tokens.append(token)
    return tokens
