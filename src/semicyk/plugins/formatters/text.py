"""The default format, for a person at a terminal."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from semicyk.display.terminal import tree_lines
from semicyk.display.text import aligned, styled, visible
from semicyk.display.values import is_forest, is_scored, is_tree, readable, scored_trees
from semicyk.grammar.tree import ScoredTree, Tree
from semicyk.plugins.formatters import answers
from semicyk.plugins.interfaces import Formatter, Result

_HEADINGS = {"surprisal": "surprisal (bits)", "prefix_log_probabilities": "log prefix probability"}


def heading(result: Result, color: bool) -> list[str]:
    """The sentence, and whether it was accepted."""
    style = "red" if result.error is not None else "green" if result.accepted else "yellow"
    return [
        styled(visible(answers.sentence(result)), "bold", color),
        "  " + styled(visible(answers.verdict(result)), style, color),
    ]


def block(result: Result, lines: list[str]) -> str:
    """One sentence's lines, with a blank line between it and the sentence before."""
    return ("\n" if result.index else "") + "\n".join(lines) + "\n"


class TextFormatter(Formatter):
    """Every answer, with trees drawn for the terminal."""

    def __init__(self, *, draw: int = 5, width: int | None = None) -> None:
        if draw < 0 or (width is not None and width < 1):
            raise ValueError("draw must be at least 0, and width at least 1")
        self._draw = draw
        self._width = width

    def format(self, result: Result) -> str:
        body = (f"  {line}" if line else "" for line in self._answers(result))
        lines = [*heading(result, self.color), *body]
        return block(result, lines if lines[-1] else lines[:-1])

    def _answers(self, result: Result) -> Iterator[str]:
        for name, answer in result.results.items():
            # The verdict has given the Boolean answer.
            if name != "boolean" and name not in answers.BY_TOKEN:
                yield from self._answer(name, answer)
        if names := [name for name in answers.BY_TOKEN if name in result.results]:
            yield from _token_table(result, names)
        if result.partial and not result.accepted:
            yield f"partial: {len(result.partial)} piece{'s' * (len(result.partial) != 1)}"
            for piece in result.partial:
                yield f"  {visible(piece)}" if isinstance(piece, str) else f"  {_scored(piece)}"
            yield from self._drawing(answers.partial_tree(result.partial), 0)

    def _answer(self, name: str, answer: Any) -> Iterator[str]:
        if is_scored(answer):
            yield f"{name}: {readable(answer)}"
            yield f"  {visible(str(answer.tree))}"
            yield from self._drawing(answer.tree, 0)
        elif is_tree(answer):
            yield f"{name}: {visible(str(answer))}"
            yield from self._drawing(answer, 0)
        elif trees := scored_trees(answer):
            yield f"{name}: {_how_many(answer, len(trees))}"
            for rank, tree in enumerate(trees):
                yield f"  {rank + 1}. {_scored(tree)}"
                yield from self._drawing(tree.tree, rank)
        elif rows := answers.records(name, answer):
            yield f"{name}:"
            cells = [[answers.END if v is None else readable(v) for v in r.values()] for r in rows]
            yield from (f"  {line}" for line in aligned([list(rows[0]), *cells]))
        else:
            yield f"{name}: {'none' if rows == [] else readable(answer)}"

    def _drawing(self, tree: Tree, rank: int) -> list[str]:
        if rank >= self._draw:
            return []
        lines = tree_lines(tree, (self._width or self.width) - 4, self.color)
        return ["", *(f"  {line}" for line in lines), ""] if lines else []


def _scored(tree: ScoredTree) -> str:
    return f"{readable(tree)}  {visible(str(tree.tree))}"


def _how_many(answer: Any, shown: int) -> str:
    if is_forest(answer) and answer.count() > shown:
        return f"{readable(answer)}, of which the first {shown} follow (forest:limit={shown})"
    return f"{shown} tree{'s' * (shown != 1)}"


def _token_table(result: Result, names: list[str]) -> list[str]:
    rows = [["position", "token", *(_HEADINGS[name] for name in names)]]
    for position, token, values in answers.token_rows(result, names):
        numbers = ("" if value is None else f"{value + 0.0:.4f}" for value in values)
        rows.append([str(position), visible(token), *numbers])
    return aligned(rows, right=(0, 2, 3))
