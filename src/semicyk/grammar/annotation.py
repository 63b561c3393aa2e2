"""What ties an estimated grammar to raw text on one side and to its treebank on the other."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs

from semicyk.errors import GrammarError, SemicykWarning, suggestion
from semicyk.grammar.tree import Tree
from semicyk.grammar.words import spellings, word_classes

_KEYS = ("labels", "spliced", "suffix_length", "pooled")


def _sorted_pairs(pairs: Collection[tuple[str, str]]) -> tuple[tuple[str, str], ...]:
    return tuple(sorted(pairs))


def _set(symbols: Iterable[str]) -> frozenset[str]:
    return frozenset(symbols)


@attrs.frozen(slots=False, repr=False)
class Annotation:
    """The way back from a grammar's symbols to treebank labels, and its unknown-word classes.

    `labels` pairs a symbol with its label; a symbol that is not listed is its own label. A node
    of a symbol in `spliced` gives way to its children. `suffix_length` is the longest suffix in
    a class of unknown words, or None when the grammar has no such classes. `pooled` pairs a rare
    word with the terminal that it shares with others.
    """

    labels: tuple[tuple[str, str], ...] = attrs.field(default=(), converter=_sorted_pairs)
    spliced: frozenset[str] = attrs.field(default=frozenset(), converter=_set)
    suffix_length: int | None = None
    pooled: tuple[tuple[str, str], ...] = attrs.field(default=(), converter=_sorted_pairs)

    def __repr__(self) -> str:
        return f"<Annotation of {len(self._label_of)} symbols>"

    @cached_property
    def _label_of(self) -> dict[str, str | None]:
        return {**dict(self.labels), **dict.fromkeys(self.spliced)}

    @cached_property
    def _terminal_of(self) -> dict[str, str]:
        return dict(self.pooled)

    def label(self, symbol: str) -> str | None:
        """The treebank's label for a symbol, or None for one that is spliced out."""
        return self._label_of.get(symbol, symbol)

    def restore(self, tree: Tree) -> Tree:
        """A derivation as the treebank would have it.

        A spliced symbol at the top stays unless it has just one subtree to give way to.
        """
        label_of = self._label_of
        top: list[Tree | str] = []
        path: list[tuple[str | None, Iterator[Tree | str], list[Tree | str]]]
        path = [(None, iter((tree,)), top)]
        while path:
            label, rest, children = path[-1]
            for child in rest:
                if isinstance(child, str):
                    children.append(child)
                    continue
                own = label_of.get(child.label, child.label)
                path.append((own, iter(child.children), children if own is None else []))
                break
            else:
                path.pop()
                if label is not None:
                    path[-1][2].append(Tree(label, tuple(children)))
        if len(top) == 1 and isinstance(top[0], Tree):
            return top[0]
        return Tree(tree.label, tuple(top))

    def match(
        self,
        tokens: Sequence[str],
        tags: Sequence[str] | None,
        known: Mapping[str, Collection[str]],
    ) -> list[tuple[str, frozenset[str] | None]]:
        """For each token its terminal, and the only left sides allowed over it (None: any).

        `known` maps each terminal to the left sides of its lexical rules.
        """
        matches: list[tuple[str, frozenset[str] | None]] = []
        first = True
        for index, token in enumerate(tokens):
            texts = (self._terminal_of.get(text, text) for text in self._candidates(token, first))
            terminals = (text for text in texts if text in known)
            if tags is None:
                matches.append((next(terminals, token), None))
            else:
                matches.append(self._tagged(list(terminals) or [token], tags[index], known))
            first = first and not any(character.isalnum() for character in token)
        return matches

    def _candidates(self, token: str, first: bool) -> Iterator[str]:
        """The terminals that could stand for a token, the closest first."""
        yield token
        yield from spellings(token)
        if self.suffix_length is not None:
            if first:
                yield token.lower()
            yield from reversed(word_classes(token, first=first, suffix_length=self.suffix_length))

    def _tagged(
        self, terminals: list[str], tag: str, known: Mapping[str, Collection[str]]
    ) -> tuple[str, frozenset[str] | None]:
        """The closest terminal that the tag can produce, and the tag's symbols over it."""
        labels = spellings(tag)
        for terminal in terminals:
            symbols = frozenset(s for s in known.get(terminal, ()) if self.label(s) in labels)
            if symbols:
                return terminal, symbols
        if self.suffix_length is None:
            return terminals[0], frozenset()
        # Every tag of the treebank produces the widest class, so this one is new.
        message = f"the treebank has no tag {tag!r}: words that carry it are parsed untagged"
        warnings.warn(message, SemicykWarning, stacklevel=2)
        return terminals[0], None

    def to_dict(self) -> dict[str, Any]:
        """The form in which a YAML grammar stores it."""
        data: dict[str, Any] = {"labels": _grouped(self.labels), "spliced": sorted(self.spliced)}
        if self.suffix_length is not None:
            data["suffix_length"] = self.suffix_length
        return data | {"pooled": _grouped(self.pooled)}

    @classmethod
    def from_dict(cls, data: object, source: str | None = None) -> Annotation:
        """The inverse of `to_dict`. The number may be given as text."""
        if not isinstance(data, Mapping):
            raise _fault(f"expected the keys {', '.join(_KEYS)}", data, source)
        for key in data:
            if key not in _KEYS:
                raise _fault(f"unknown key {key!r}{suggestion(str(key), _KEYS)}", key, source)
        seen: set[str] = set()
        return cls(
            _ungrouped(data.get("labels", {}), seen, source),
            _names(data.get("spliced", []), seen, source),
            _suffix_length(data.get("suffix_length"), source),
            _ungrouped(data.get("pooled", {}), set(), source),
        )


def _grouped(pairs: Collection[tuple[str, str]]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for member, group in pairs:
        groups.setdefault(group, []).append(member)
    return dict(sorted(groups.items()))


def _ungrouped(node: object, seen: set[str], source: str | None) -> list[tuple[str, str]]:
    if not isinstance(node, Mapping):
        raise _fault("expected a mapping of names to lists", node, source)
    return [(member, str(group)) for group in node for member in _names(node[group], seen, source)]


def _names(node: object, seen: set[str], source: str | None) -> list[str]:
    if not isinstance(node, list | tuple) or not all(isinstance(item, str) for item in node):
        raise _fault("expected a list of names", node, source)
    for name in node:
        if name in seen:
            raise _fault(f"{name!r} is listed twice", name, source)
        seen.add(name)
    return [str(name) for name in node]


def _suffix_length(node: object, source: str | None) -> int | None:
    if node is None:
        return None
    if not (str(node).isdecimal() and len(str(node)) <= 2):
        raise _fault(f"suffix_length must be a number from 0 to 99, not {node!r}", node, source)
    return int(str(node))


def _fault(cause: str, node: object, source: str | None) -> GrammarError:
    return GrammarError(f"annotation: {cause}", source, getattr(node, "line", None))
