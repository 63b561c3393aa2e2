"""From the edges of a derivation in the binary grammar to a tree in the user's.

The edges come as *rows*, breadth first. Read backwards, they use their children in the order in
which those were made, so one queue is all the bookkeeping that a tree of any depth needs.
"""

from __future__ import annotations

import math
import sys
from array import array
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from itertools import accumulate
from typing import Any

from semicyk.files.collector import collector_paused
from semicyk.grammar.rule import Rule
from semicyk.grammar.tree import ScoredTree, Steps, Tree, new_tree
from semicyk.lazy import np
from semicyk.parsing.binary import BinaryGrammar, Item
from semicyk.parsing.evidence.arcs import Arcs
from semicyk.parsing.indexed import IndexedGrammar
from semicyk.parsing.kernels.descent import Row
from semicyk.parsing.sentence import Sentence

# A product of weights, or NaN if it may have lost digits, and its logarithm.
Weight = tuple[float, float]
Built = tuple[Tree, Weight]
# In a row, this rule stands for a subtree that is built already. Its split says which.
READY = -1
_MANY_ROWS = 200  # With fewer, pausing the collector costs more than it spares.


def tree_of(sentence: Sentence, rows: list[Row], value: tuple[Any, ...] = ()) -> ScoredTree:
    """`value` holds the tree's result in the semiring that chose it, unless weight did."""
    parts, weights = build(sentence, rows, ())
    return finished(sentence, rows[0][:3], parts[-1], weights[-1], rows.copy, value)


def build(
    sentence: Sentence, rows: list[Row], ready: Sequence[Built]
) -> tuple[list[Any], list[Weight]]:
    """For each row from the last to the first: what it adds to its parent, and what that weighs."""
    rows = rows[::-1]
    with collector_paused() if len(rows) > _MANY_ROWS else nullcontext():
        return _parts(sentence, rows, ready), _weights(sentence, rows, ready)


def finished(
    sentence: Sentence,
    item: Item,
    part: Any,
    weight: Weight,
    rows: Callable[[], list[Row]],
    value: tuple[Any, ...],
) -> ScoredTree:
    form, nodes = sentence.form, part if type(part) is list else [part]
    # A hidden symbol at the top stays unless it has just one subtree to give way to.
    tree = nodes[0] if len(nodes) == 1 else None
    if not isinstance(tree, Tree):
        tree = Tree(form.names[item[0] if item[0] < len(form.names) else form.start], nodes)
    product, logarithm = exp(weight[1]) if math.isnan(weight[0]) else weight[0], weight[1]
    steps = partial(_steps, sentence.indexed, sentence.arcs, rows)
    return ScoredTree(tree, product, logarithm, chosen_by=value, steps=steps)


def sizes_of(form: BinaryGrammar) -> bytes:
    """By rule, its number of children. The last is for `READY`."""
    return bytes([*(len(body or ()) for body in form.bodies), 0])


def _parts(sentence: Sentence, rows: list[Row], ready: Sequence[Built]) -> list[Any]:
    """Each is a node, a token, or a list of them that its parent may add to."""
    form, arcs, tokens = sentence.form, sentence.arcs, sentence.tokens
    labels, bodies, sizes, is_row = form.nodes, form.bodies, form.derived(sizes_of), arcs.is_row
    made: list[Any] = []
    take, put = iter(made).__next__, made.append
    for _, start, _, rule, split in rows:
        if sizes[rule] == 2:
            second, part = take(), take()
            if type(part) is not list:
                part = [part]
            if type(second) is list:
                part += second
            else:
                part.append(second)
        elif sizes[rule]:
            part = take()
        elif rule == READY:
            put(ready[split][0])
            continue
        elif is_row and bodies[rule] is None:
            part = tokens[start]
        elif (part := leaf(form, arcs, rule, split)) is None:
            part = []
        if (label := labels[rule]) is not None:
            part = new_tree(label, tuple(part) if type(part) is list else (part,))
        put(part)
    return made


def _weights(sentence: Sentence, rows: list[Row], ready: Sequence[Built]) -> list[Weight]:
    weights, sizes = rule_weights(sentence.indexed), sentence.form.derived(sizes_of)
    has_factors = sentence.arcs.has_factors or sentence.given.spans is not None
    if not has_factors and sentence.indexed.derived(_all_weigh_one):
        return [(1.0, 0.0)] * len(rows)
    made: list[Weight] = []
    take, put = iter(made).__next__, made.append
    least, inf, nan, log_of = sys.float_info.min, math.inf, math.nan, math.log
    for row in rows:
        if (rule := row[3]) == READY:
            put(ready[row[4]][1])
            continue
        product, log = take() if (size := sizes[rule]) else (1.0, 0.0)
        if size == 2:
            first = take()
            product, log = first[0] * product, first[1] + log
        factors = (weights[rule], *_factors(sentence, row)) if has_factors else (weights[rule],)
        for factor in factors:
            product = product * factor if least < product < inf else nan
            log += log_of(factor) if factor else -inf
        put((product if least < product < inf else nan, log))
    return made


def _all_weigh_one(indexed: IndexedGrammar) -> bool:
    return all(weight == 1 for weight in rule_weights(indexed))


def _factors(sentence: Sentence, row: Row) -> tuple[float, ...]:
    form, rule = sentence.form, row[3]
    found = sentence.arcs.factors(row[4]) if form.bodies[rule] is None else ()
    if sentence.factors and form.nodes[rule] is not None:
        return *found, sentence.factors.of_node(row[:3])
    return found


def _steps(indexed: IndexedGrammar, arcs: Arcs, find_rows: Callable[[], list[Row]]) -> Steps:
    """The derivation in the user's own rules, depth first."""
    form, rules, rows = indexed.form, indexed.grammar.rules, find_rows()
    sizes = form.derived(sizes_of)
    first_child = list(accumulate((sizes[row[3]] for row in rows), initial=1))
    steps: list[Rule | str | None] = []
    pending: list[int | None] = [0]
    while pending:
        if (at := pending.pop()) is None:
            steps.append(None)
            continue
        rule, split = rows[at][3:]
        if rule < form.written:
            steps.append(rules[rule])
            pending.append(None)
        if (token := leaf(form, arcs, rule, split)) is not None:
            steps.append(token)
        pending += reversed(range(first_child[at], first_child[at + 1]))
    return steps


def leaf(form: BinaryGrammar, arcs: Arcs, rule: int, entry: int) -> str | None:
    """The token of an edge; None unless its rule is lexical, and for a marker."""
    return arcs.token(entry) if rule in form.terminals else None


def rule_weights(indexed: IndexedGrammar) -> Sequence[float]:
    """By rule of the binary grammar."""
    return indexed.derived(_rule_weights)


def _rule_weights(indexed: IndexedGrammar) -> Sequence[float]:
    helpers = [1.0] * (len(indexed.form.heads) - indexed.form.written)
    if indexed.weights is None:
        return array("d", [rule.weight for rule in indexed.grammar.rules] + helpers)
    weights: Sequence[float] = np.concatenate([indexed.weights, helpers]).data
    return weights


def exp(log: float) -> float:
    try:
        return math.exp(log)
    except OverflowError:
        return math.inf
