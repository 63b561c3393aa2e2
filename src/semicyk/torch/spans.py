"""All binary trees under one score for each span: the compiled CYK on `X -> X X | 'x'`.

Scores are NumPy arrays by sentence and span, in the order of `span_ends`, and are `-inf` beyond a
sentence's end. A batch is padded to one length, and one chart is filled again for each sentence.
"""

from __future__ import annotations

import math
from functools import cache, lru_cache
from typing import Any

import numpy as np
import torch

from semicyk.api.parser import Parser
from semicyk.grammar.grammar import Grammar
from semicyk.parsing.backends.choice import numba_is_usable
from semicyk.parsing.chart import CykChart, new_cell
from semicyk.parsing.ranges.trust import MOST_NATS
from semicyk.parsing.runtime import compiled, interpreted
from semicyk.questions.posterior.outside import link_record, outside_record
from semicyk.questions.trees.ties import MAX_PLUS
from semicyk.semirings import Semiring
from semicyk.semirings.numbers.ladder import SCALED, VITERBI
from semicyk.torch.batch import Batch, make_batch
from semicyk.torch.tensors.arrays import exponentials

# The spans that are summed before an interrupt is heard.
_AT_ONCE = 200_000


@lru_cache(maxsize=256)
def span_ends(length: int) -> Any:
    """The first tokens of all spans, and their last tokens."""
    return np.triu_indices(length)


@np.errstate(all="ignore")
def sum_over_trees(scores: Any, lengths: Any, wanted: bool) -> tuple[Any, Any, Any]:
    """By sentence: the log partition, the marginals if `wanted`, and whether both can be trusted.

    Every tree has the spans of the tokens and of the whole sentence, and `n - 2` inner spans. The
    inner scores are shifted by the mean of the `n - 2` greatest, and by `log 4`, as there are under
    `4 ** n` trees. No part of a tree then sums to much more than `exp(excess)`. So nothing
    overflows if that is in range, and what underflow loses is magnified by that at most.
    """
    starts, ends = span_ends(length := math.isqrt(2 * scores.shape[1]))
    last = lengths[:, None] - 1
    is_fixed = ((starts == ends) & (ends <= last)) | ((starts == 0) & (ends == last))
    inner, nodes = np.where(is_fixed, -math.inf, scores), np.maximum(lengths - 2, 0)
    greatest = np.sort(inner)[:, : -length - 1 : -1]
    is_counted = np.arange(length) < nodes[:, None]
    means = greatest.sum(1, where=is_counted) / np.maximum(nodes, 1)
    excess = np.maximum(greatest - means[:, None], 0).sum(1, where=is_counted)
    shifts, is_padding = means + math.log(4), _padding(lengths, length)
    factors = exponentials(torch.from_numpy(inner - shifts[:, None])).numpy()
    factors[is_fixed | is_padding] = 1
    totals, spans = _summed(factors, wanted)
    values = np.log(totals) + nodes * shifts + scores.sum(1, where=is_fixed)
    room = MOST_NATS - 80 - excess  # 80 nats are for the number of terms and for the digits
    is_trusted = (room > 0) & (np.log(totals) > -room)
    has_tree = (values > -math.inf)[:, None]
    marginals = np.where(has_tree & ~is_padding, spans / totals[:, None], 0.0)
    return values, marginals, is_trusted | (lengths == 0)


def _padding(lengths: Any, length: int) -> Any:
    """The spans of one way to go on from each sentence's tree to the end of the chart."""
    starts, ends = span_ends(length)
    return (ends >= lengths[:, None]) & ((starts == 0) | (starts == ends)) & (lengths[:, None] > 0)


def _summed(factors: Any, wanted: bool) -> tuple[Any, Any]:
    """Each sentence's total, and the sums over its trees with each span."""
    size, rows = factors.shape
    totals, spans = np.empty(size), np.zeros(factors.shape)
    fields = {"rows": rows, "wants_spans": wanted, "factors": factors, "spans": spans}
    fields["totals"] = totals
    chart = _chart(SCALED, math.isqrt(2 * rows))
    runtime, out = chart.runtime, outside_record(chart, 0, spans=True, counts=False)
    work, links = runtime.backend.record(Batch, fields), runtime.derived(link_record)
    records = runtime.rules, links, chart.record, new_cell(runtime), out, work
    for first in range(0, size, step := _AT_ONCE // rows + 1):
        runtime.run(make_batch, *records, first, min(first + step, size))
    return totals, spans


def best_spans(scores: Any, lengths: Any, wanted: bool) -> tuple[Any, Any]:
    """Each sentence's best score and, if `wanted`, which spans its best tree has."""
    values, marks = np.empty(len(scores)), np.zeros(scores.shape, bool)
    length = math.isqrt(2 * scores.shape[1])
    is_padding = _padding(lengths, length)
    chart, rows, root = _chart(VITERBI, length), _rows(length), (0, 0, length)
    for at, own in enumerate(np.where(is_padding, 0.0, scores)):
        chart.record.tables.factors[:] = own
        chart.refill()
        values[at] = chart.value(root)
        if wanted and values[at] > -math.inf:
            edges = chart.best_edges(root, MAX_PLUS)
            marks[at, [rows[start, end] for _, start, end, _, _ in edges]] = True
    return values, marks & ~is_padding


def _chart(semiring: Semiring[float], length: int) -> CykChart:
    """A chart with a table of one factor for each span."""
    sentence = _parser().parse("x" * length)._sentence
    weighted = sentence.indexed.weighted(semiring)
    runtime = weighted.derived(compiled if numba_is_usable() else interpreted)
    assert runtime is not None
    fields = {"columns": 1, "column_of": [0], "row_of": _rows(length).ravel(), "loop_weights": []}
    fields["factors"] = np.full(length * (length + 1) // 2, semiring.zero)
    return CykChart(runtime, sentence.arcs, sentence.indexed.max_bytes, fields)


@cache
def _parser() -> Parser:
    return Parser(Grammar.from_text("X -> X X | 'x'"))


@lru_cache(maxsize=256)
def _rows(length: int) -> Any:
    """By start and end, a span's place among the scores."""
    rows = np.zeros((length + 1, length + 1), np.int32)
    rows[np.triu_indices(length + 1, 1)] = np.arange(length * (length + 1) // 2)
    return rows
