"""From counts to a grammar: names, a start symbol, glue rules and relative frequencies."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TypeAlias

from semicyk.grammar.annotation import Annotation
from semicyk.grammar.grammar import Grammar
from semicyk.grammar.rule import Rule, Terminal
from semicyk.treebank.counts import Counts, State
from semicyk.treebank.derivations import START, Category
from semicyk.treebank.lexicon import SUFFIX_LENGTH, lexicon
from semicyk.treebank.settings import Settings

# The probability that a sentence is a row of pieces, and that the row goes on after a piece.
_GLUED = 1e-10
_ONE_MORE = 1e-3

Phrases: TypeAlias = dict[State, dict[tuple[State, ...], float]]
Terminals: TypeAlias = dict[State, dict[str, float]]


def assemble(counts: Counts, settings: Settings) -> Grammar:
    """The grammar in which each rule weighs its share of its left side's counts."""
    phrases, terminals = dict(counts.phrases), lexicon(counts.words, settings)
    start = _choose_start(phrases, terminals, settings)
    if settings.glue:
        _add_glue(start, phrases, terminals)
    names = _names([start, *sorted({*phrases, *terminals} - {start}, key=_order)])
    rules = []
    for state, name in names.items():
        own, words = phrases.get(state, {}), terminals.get(state, {})
        total = math.fsum([*own.values(), *words.values()])
        for children in sorted(own, key=own.__getitem__, reverse=True):
            rules.append(Rule(name, tuple(names[c] for c in children), own[children] / total))
    for state, name in names.items():
        own, words = phrases.get(state, {}), terminals.get(state, {})
        total = math.fsum([*own.values(), *words.values()])
        for word in sorted(words, key=words.__getitem__, reverse=True):
            rules.append(Rule(name, (Terminal(word),), words[word] / total))
    return Grammar(tuple(rules), names[start], annotation=_annotation(names, settings))


def _choose_start(phrases: Phrases, terminals: Terminals, settings: Settings) -> State:
    """The trees' own root where they all have the same, else a symbol above their roots."""
    (root,), *others = phrases[State(START)]
    inner = (rhs for lhs, rules in phrases.items() if lhs.category != START for rhs in rules)
    # Glue on a root that also occurs inside trees would glue there too.
    if others or (settings.glue and (root in terminals or any(root in rhs for rhs in inner))):
        return State(START)
    del phrases[State(START)]
    return root


def _add_glue(start: State, phrases: Phrases, terminals: Terminals) -> None:
    """Lets the root cover any row of constituents, at so high a cost that it is the last resort."""
    pieces = {
        state: sum(phrases.get(state, {}).values()) + sum(terminals.get(state, {}).values())
        for state in (*phrases, *terminals)
        if state != start and not _spliced(state)
    }
    piece, row = State(Category("rest", "piece")), State(Category("rest", "pieces"))
    weight = _GLUED * sum(phrases[start].values())
    root = start
    if start.category == START:
        (commonest,) = max(phrases[start], key=phrases[start].__getitem__)
        root = State(Category("phrase", commonest.category.label, ("glue",)))
        phrases[start] = {**phrases[start], (root,): weight}
    rules = phrases[root] = dict(phrases.get(root, {}))
    rules[piece, row] = weight
    words = sum(pieces[tag] for tag in terminals)
    for tag in terminals:
        rules.setdefault((tag,), weight * pieces[tag] / words)
    phrases[row] = {(piece, row): _ONE_MORE, (piece,): 1 - _ONE_MORE}
    phrases[piece] = {(state,): count for state, count in pieces.items()}


def _spliced(state: State) -> bool:
    return state.category.kind in ("start", "rest")


def _order(state: State) -> tuple[str, Category, int]:
    return state.category.label, state.category, state.part or 0


def _names(states: Iterable[State]) -> dict[State, str]:
    """`NP^S` is an NP under S, `@NP|DT` the rest of an NP after DT, `NP_2` a part of NP."""
    wanted = {state: _name(state) for state in states}
    # A state that is just its label has the first claim to that name.
    claims = sorted(wanted, key=lambda s: _spliced(s) or wanted[s] != s.category.label)
    taken: set[str] = set()
    for state in claims:
        while wanted[state] in taken:
            wanted[state] += "~"
        taken.add(wanted[state])
    return wanted


def _name(state: State) -> str:
    kind, label, ancestors, siblings = state.category
    name = "|".join(("^".join((label, *ancestors)), *siblings))
    return "@" * (kind == "rest") + name + ("" if state.part is None else f"_{state.part + 1}")


def _annotation(names: dict[State, str], settings: Settings) -> Annotation | None:
    """None for a grammar that any format can hold: one whose symbols are the treebank's."""
    spliced = [name for state, name in names.items() if _spliced(state)]
    labels = [
        (name, state.category.label)
        for state, name in names.items()
        if name != state.category.label and not _spliced(state)
    ]
    return Annotation(labels, spliced, SUFFIX_LENGTH if settings.unknown_words else None)
