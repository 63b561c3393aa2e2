"""The parts of a result that several formats show."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from semicyk.display.values import is_scored, is_tree, scored_trees
from semicyk.grammar.tree import ScoredTree, Tree
from semicyk.plugins.interfaces import Result

END = "</s>"
# The queries that have one number a token, and then one for the end of the sentence.
BY_TOKEN = ("prefix_log_probabilities", "surprisal")


def sentence(result: Result) -> str:
    return " ".join(result.tokens) or "ε"


def verdict(result: Result) -> str:
    """`accepted`, or `rejected` or `error` with the cause."""
    if result.error is not None:
        return f"error: {result.error}"
    if result.accepted:
        return "accepted"
    return f"rejected: {result.parse.rejection}" if result.parse else "rejected"


def chosen_tree(result: Result) -> ScoredTree | Tree | None:
    """The one tree that stands for the sentence: the decoder's if one ran, else the best."""
    if result.error is not None:
        return None
    for name in ("max_brackets", "viterbi"):
        if name in result.results:
            answer = result.results[name]
            if is_scored(answer) or is_tree(answer):
                return answer
    return result.parse.best() if result.parse and result.accepted else None


def asked_trees(result: Result) -> list[ScoredTree | Tree]:
    """The trees to draw: a partial parse, else the first list of trees asked for, else one."""
    if result.partial and not result.accepted:
        return [partial_tree(result.partial)]
    for name in result.results:
        answer = result.results[name]
        if not is_scored(answer) and (trees := scored_trees(answer)):
            return list(trees)
    tree = chosen_tree(result)
    return [] if tree is None else [tree]


def bare(tree: ScoredTree | Tree) -> Tree:
    return tree.tree if isinstance(tree, ScoredTree) else tree


def partial_tree(pieces: tuple[ScoredTree | str, ...]) -> Tree:
    """The pieces of a partial parse under one root, for drawing."""
    return Tree("?", tuple(piece if isinstance(piece, str) else piece.tree for piece in pieces))


def token_rows(result: Result, names: list[str]) -> list[tuple[int, str, list[float | None]]]:
    """For each token and for the end: its position, its text, and its value in each query."""
    answers = [result.results.get(name) or () for name in names]
    return [
        (position, token, [each[position] if position < len(each) else None for each in answers])
        for position, token in enumerate((*result.tokens, END))
    ]


def records(name: str, answer: Any) -> list[dict[str, Any]] | None:
    """The rows of a query whose answer is a table; None for any other answer."""
    if not isinstance(answer, Mapping):
        return None
    if name == "marginals":
        return [
            {"label": label, "start": start, "end": end, "probability": posterior}
            for (label, start, end), posterior in answer.items()
        ]
    if name == "expected_counts":
        return [{"rule": str(rule), "count": count} for rule, count in answer.items()]
    if name == "next_tokens":
        return [{"token": token, "probability": chance} for token, chance in answer.items()]
    return None


def as_data(name: str, answer: Any) -> Any:
    """An answer in the shape that the formats for programs give it."""
    rows = records(name, answer)
    return answer if rows is None else rows
