"""Trees as sequences of rules, markovised as in Klein and Manning (2003), section 2."""

from __future__ import annotations

import math
import unicodedata
from array import array
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple, TypeAlias

from semicyk.errors import TreeError
from semicyk.grammar.tree import Tree
from semicyk.treebank.settings import Settings


class Category(NamedTuple):
    """A nonterminal before it has a name.

    A `rest` stands for the children of a phrase that are still to come, after `siblings`.
    """

    kind: Literal["start", "phrase", "tag", "rest"]
    label: str
    ancestors: tuple[str, ...] = ()
    siblings: tuple[str, ...] = ()


class Word(NamedTuple):
    """A word, and whether nothing but punctuation came before it in its sentence."""

    text: str
    first: bool


START = Category("start", "START")
Production: TypeAlias = tuple[Category, Word | tuple[Category, ...]]


class Derivations:
    """The distinct productions of some trees, their counts, and the trees as their numbers.

    `nodes` holds one tree after another, a node before its children. Only splitting needs it.
    """

    def __init__(self, trees: Iterable[Tree], settings: Settings) -> None:
        numbers: dict[Production, int] = {}
        self.counts: list[int] = []
        self.nodes = array("i")
        for tree in trees:
            for production in _productions(tree, settings):
                number = numbers.setdefault(production, len(numbers))
                if number == len(self.counts):
                    self.counts.append(0)
                self.counts[number] += 1
                if settings.splits:
                    self.nodes.append(number)
        if not numbers:
            raise TreeError("there is no tree to estimate a grammar from")
        self.productions = list(numbers)


def _productions(tree: Tree, settings: Settings) -> Iterator[Production]:
    """The leftmost derivation of a tree."""
    root = _category(tree, (), settings)
    yield START, (root,)
    first = True
    pending: list[tuple[Category, Tree] | tuple[Category, tuple[Category, ...]]] = [(root, tree)]
    while pending:
        category, below = pending.pop()
        if not isinstance(below, Tree):
            yield category, below
        elif isinstance(word := below.children[0], str):
            yield category, Word(unicodedata.normalize("NFC", word), first)
            first = first and not any(character.isalnum() for character in word)
        else:
            ancestors = (category.label, *category.ancestors)
            children = [(_category(c, ancestors, settings), c) for c in _subtrees(below)]
            steps = _steps(category, tuple(child for child, _ in children), settings)
            pending.extend(reversed(children[len(steps) :]))
            for index in reversed(range(len(steps))):
                pending += (children[index], steps[index])


def _subtrees(tree: Tree) -> list[Tree]:
    subtrees = [child for child in tree.children if isinstance(child, Tree)]
    if len(subtrees) < len(tree.children):
        raise TreeError(f"a word in {tree.label} is not alone under a tag")
    return subtrees


def _category(tree: Tree, ancestors: tuple[str, ...], settings: Settings) -> Category:
    if not tree.children:
        raise TreeError(f"({tree.label}) has no word")
    if len(tree.children) == 1 and isinstance(tree.children[0], str):
        # The plain estimate has one symbol for a label that is both a tag and a phrase.
        kind: Literal["tag", "phrase"] = "tag" if settings.splits else "phrase"
        return Category(kind, tree.label, ancestors[: settings.tag_parents])
    return Category("phrase", tree.label, ancestors[: settings.vertical - 1])


def _steps(
    parent: Category, children: tuple[Category, ...], settings: Settings
) -> list[tuple[Category, tuple[Category, ...]]]:
    """The rules that make a phrase's children: each makes one, and the last makes all the rest."""
    steps = []
    lhs = parent
    for index in range(len(children) - 2 if settings.binarised else 0):
        forgotten = 0 if settings.horizontal == math.inf else index + 1 - int(settings.horizontal)
        siblings = tuple(child.label for child in children[max(forgotten, 0) : index + 1])
        rest = Category("rest", parent.label, parent.ancestors, siblings)
        steps.append((lhs, (children[index], rest)))
        lhs = rest
    return [*steps, (lhs, children[len(steps) :])]
