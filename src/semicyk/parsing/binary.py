"""A grammar with numbered symbols and at most two children to a rule.

`A -> B C D` becomes `A -> [B C] D` and `[B C] -> B C`, and all rules that begin with `B C` share
that helper. A terminal beside other symbols gets a helper too. Empty and unary rules stay, so the
trees of the two grammars correspond one to one.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from semicyk.grammar import analysis
from semicyk.grammar.grammar import Grammar
from semicyk.grammar.graphs import cycles
from semicyk.grammar.rule import Symbol, Terminal

# A symbol over the tokens from `start` up to `end`.
Item = tuple[int, int, int]

# One way to build an item: a rule, and where its first child ends (the item's end, unless binary).
Edge = tuple[int, int]


class Word(NamedTuple):
    """A token as the grammar sees it: its terminal, and the lexical rules that may cover it."""

    terminal: str
    rules: tuple[int, ...]
    tagged: bool = False  # whether a tag has narrowed `rules`


class BinaryGrammar:
    """The user's symbols and rules keep the low numbers, in their own order; helpers follow.

    So the origin of rule `r` is `grammar.rules[r]` where there is one, and symbol `s` is the
    user's where `names[s]` exists. A rule's body is its children, or None for a lexical rule.
    """

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.names = grammar.nonterminals
        self.numbers = {name: number for number, name in enumerate(self.names)}
        self.start = self.numbers[grammar.start]
        self.symbols = len(self.names)
        self.heads = [self.numbers[rule.lhs] for rule in grammar.rules]
        self.bodies: list[tuple[int, ...] | None] = [None] * len(grammar.rules)
        self.lexicon: dict[str, list[int]] = {}
        self.helpers: dict[tuple[int, int] | str, int] = {}
        for number, rule in enumerate(grammar.rules):
            rhs = rule.rhs
            if len(rhs) == 1 and isinstance(rhs[0], Terminal):
                self.lexicon.setdefault(rhs[0].text, []).append(number)
            else:
                self.bodies[number] = self._body(rhs)

    def _body(self, rhs: tuple[Symbol, ...]) -> tuple[int, ...]:
        body = [self.numbers[s] if isinstance(s, str) else self._helper(s.text) for s in rhs]
        if len(body) <= 2:
            return tuple(body)
        prefix = body[0]
        for symbol in body[1:-1]:
            prefix = self._helper((prefix, symbol))
        return prefix, body[-1]

    def _helper(self, meaning: tuple[int, int] | str) -> int:
        """The symbol that stands for two others, or for a terminal."""
        if meaning not in self.helpers:
            if isinstance(meaning, str):
                self.lexicon.setdefault(meaning, []).append(len(self.heads))
            self.bodies.append(None if isinstance(meaning, str) else meaning)
            self.heads.append(self.symbols)
            self.helpers[meaning] = self.symbols
            self.symbols += 1
        return self.helpers[meaning]

    @cached_property
    def labels(self) -> list[str | None]:
        """What a tree shows for each symbol; None where it shows only the children."""
        annotation = self.grammar.annotation
        labels = [annotation.label(name) if annotation else name for name in self.names]
        return labels + [None] * (self.symbols - len(labels))

    @cached_property
    def rules_of(self) -> list[list[int]]:
        """Each symbol's rules in order, but for the lexical ones."""
        rules: list[list[int]] = [[] for _ in range(self.symbols)]
        for rule, body in enumerate(self.bodies):
            if body is not None:
                rules[self.heads[rule]].append(rule)
        return rules

    @cached_property
    def nullable(self) -> frozenset[int]:
        """The symbols that derive the empty word."""
        if () not in self.bodies:
            return frozenset()
        found = {self.numbers[name] for name in analysis.nullable(self.grammar)}
        for meaning, helper in self.helpers.items():
            if not isinstance(meaning, str) and found.issuperset(meaning):
                found.add(helper)
        return frozenset(found)

    @cached_property
    def links(self) -> list[Link]:
        """Every way in which a rule gives all of its span to one child."""
        links, nullable = [], self.nullable
        for rule, body in enumerate(self.bodies):
            if body and len(body) == 1:
                links.append(Link(rule, self.heads[rule], None, body[0], None))
            elif body and nullable:
                if body[0] in nullable:
                    links.append(Link(rule, self.heads[rule], body[0], body[1], None))
                if body[1] in nullable:
                    links.append(Link(rule, self.heads[rule], None, body[0], body[1]))
        return links

    @cached_property
    def cycles(self) -> dict[int, int]:
        """For each symbol that can derive itself over one span, the number of its cycle."""
        return cycles((link.head, link.child) for link in self.links)

    @cached_property
    def most_rules(self) -> int:
        return max(map(len, self.rules_of))

    def children(self, item: Item, rule: int, split: int) -> tuple[Item, ...]:
        """The items that an edge builds `item` from."""
        body = self.bodies[rule]
        if not body:
            return ()
        if len(body) == 1:
            return ((body[0], item[1], item[2]),)
        return (body[0], item[1], split), (body[1], split, item[2])

    def in_cycle(self, item: Item, rule: int, split: int) -> list[Item]:
        """The children by which an edge might come back to `item`."""
        cycle = self.cycles.get(item[0], -1)
        children = self.children(item, rule, split)
        return [c for c in children if self.cycles.get(c[0]) == cycle and c[1:] == item[1:]]

    def empty_edges(self, item: Item) -> Iterator[Edge]:
        """The edges of an item that covers no token. They are the same in every sentence."""
        for rule in self.rules_of[item[0]]:
            if self.nullable.issuperset(self.bodies[rule] or ()):
                yield rule, item[2]


class Link(NamedTuple):
    """A unary rule, or a binary one whose other child, `before` or `after`, is empty."""

    rule: int
    head: int
    before: int | None
    child: int
    after: int | None
