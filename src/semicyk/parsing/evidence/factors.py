"""A factor for each node: a table with a row for each span, and a column for each label."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import chain, count, repeat
from types import SimpleNamespace
from typing import Any

from semicyk.grammar.rule import ROUNDING
from semicyk.lazy import np
from semicyk.parsing.backends.interface import Field
from semicyk.parsing.binary import BinaryGrammar, Item
from semicyk.parsing.cycles.fixpoint import NoFixedPoint, star
from semicyk.parsing.evidence.brackets import HIDDEN, Gate, Positions
from semicyk.parsing.kernels.factors import MAX_GATHERED
from semicyk.parsing.weighted import WeightedGrammar
from semicyk.semirings.base import Semiring, declared, log
from semicyk.semirings.guarded import ignores_weights, lifts_by_log

_FEW_ROWS = 32
# The operations of the real numbers on arrays.
_REAL_ROWS: Any = SimpleNamespace(
    plus=operator.add, times=operator.mul, star=lambda a: (1 / (1 - a)) / (a < 1 - ROUNDING)
)


class Spans:
    """Factors as the user gave them. Spans that are alike share a row of `table`.

    Its columns are for the `labels`, then for all other labels, then for the hidden symbols.
    `rows` is by start and end. `logs` is the same table in logarithms, where it came from those.

    In a *mask*, the last row is the only one of zeros, and the spans that have it have the row -1.
    """

    def __init__(
        self, labels: Mapping[str, int], rows: Any, table: Any, logs: Any = None, ends: Any = None
    ) -> None:
        """`ends`, if given, has the table's least and greatest factors among its numbers."""
        self.labels, self.rows, self.table, self.logs = labels, rows, table, logs
        ends = table if ends is None else np.array(ends)
        self.least, self.greatest = float(ends.min()), float(ends.max())
        self.is_mask = rows[0, 0] < 0

    @classmethod
    def of_nodes(cls, factors: Mapping[tuple[str, int, int], float], length: int) -> Spans:
        labels = {label: at for at, label in enumerate(dict.fromkeys(key[0] for key in factors))}
        spans = {span: at for at, span in enumerate(dict.fromkeys(key[1:] for key in factors), 1)}
        rows = np.zeros((length + 1, length + 1), np.int32)
        table = np.ones((len(spans) + 1, len(labels) + 2))
        for (label, start, end), factor in factors.items():
            rows[start, end] = spans[start, end]
            table[spans[start, end], labels[label]] = factor
        return cls(labels, rows, table)

    @classmethod
    def of_array(cls, array: Any, labels: Mapping[str, int], nodes: Sequence[int]) -> Spans:
        """`array` is by the `nodes` of the input, and then by label."""
        size, in_order = len(nodes), list(nodes) == list(range(len(nodes)))
        rows, taken = np.zeros((size, size), np.int32), 0
        table = np.empty((size * (size - 1) // 2 or 1, len(labels) + 2))
        table[0], table[:, -2:], extremes = 1, 1, [1.0]
        for start in range(size - 1):
            ends = slice(start + 1, size) if in_order else list(nodes[start + 1 :])
            piece = table[taken : taken + size - start - 1]
            piece[:, :-2] = array[nodes[start], ends]
            extremes += piece.min(), piece.max()  # while it is in the processor's cache
            rows[start, start + 1 :] = np.arange(taken, taken := taken + len(piece))
        return cls(labels, rows, table, None, extremes)

    def by_node(self) -> Iterator[tuple[tuple[str, int, int], float]]:
        """The factors other than 1, by label, start and end."""
        for label, column in self.labels.items():
            factors = self.table[self.rows, column]
            for start, end in np.argwhere(np.triu(factors != 1, 1)).tolist():
                yield (label, start, end), float(factors[start, end])

    def with_labels(self, labels: Sequence[str]) -> Spans:
        """The same factors, with a column for each of these labels too."""
        new = [label for label in dict.fromkeys(labels) if label not in self.labels]
        if not new:
            return self
        numbers = {label: at for at, label in enumerate([*self.labels, *new])}
        return Spans(
            numbers, self.rows, np.hstack([self.table, np.ones((len(self.table), len(new)))])
        )


class Factors:
    """The table as the chart reads it, by positions.

    With brackets, a row has all its columns twice: for what is built from narrower spans, and from
    `link_offset` on for what is built by a link. `removed` marks what a gate shuts out.
    """

    def __init__(
        self, form: BinaryGrammar, spans: Spans, layout: Positions | None, nodes: Sequence[int]
    ) -> None:
        """`nodes` has, by position, the number that the user knows it by."""
        self._form, self._nodes, self._spans, self._layout = form, nodes, spans, layout
        gates = layout.gates if layout else {}
        spans = spans.with_labels([x for gate in gates.values() for x in sorted(gate.labels or ())])
        self._labels, self.rows, self.table = spans.labels, spans.rows, spans.table
        self.link_offset, self._logs = 0, spans.logs
        self.removed: Any = None
        columns = len(spans.labels) + 2
        self.column_of = form.label_of.array % columns  # which takes -1 to the last
        if spans.labels is not form.shown:
            by_label = [
                *(spans.labels.get(label, columns - 2) for label in form.shown),
                columns - 1,
            ]
            self.column_of = np.array(by_label, np.int32)[form.label_of.array]
        if layout is not None:
            self._add_gates(layout, columns)

    def _add_gates(self, layout: Positions, columns: int) -> None:
        rows, shared = self.rows[np.ix_(layout.place, layout.place)], len(self.table)
        is_open = layout.open_spans()
        gates = {span: gate for span, gate in layout.gates.items() if is_open[span]}
        copied = [*range(shared), *(rows[span] for span in gates)]
        self.table, self.link_offset = np.tile(self.table[copied], 2), columns
        self._logs = None if self._logs is None else np.tile(self._logs[copied], 2)
        self.removed = np.zeros(self.table.shape, bool)
        if gates:
            rows[tuple(zip(*gates, strict=True))] = range(shared, len(copied))
            wanted = self._wanted(list(gates.values()))
            links = np.array([gate.links for gate in gates.values()])[:, None]
            self.removed[shared:] = np.hstack(
                [~wanted, (links == "none") | (links == "others") & wanted]
            )
            promoted = shared + np.flatnonzero(links != "all")
            self.table[promoted, :columns] = 1
            if self._logs is not None:
                self._logs[promoted, :columns] = 0
        self.rows = np.where(is_open, rows, -1).astype(np.int32)

    def _wanted(self, gates: list[Gate]) -> Any:
        """By gate and column."""
        wanted = np.zeros((len(gates), self.link_offset), bool)
        wanted[[gate.labels is None for gate in gates], -1] = True
        wanted[[gate.labels == frozenset() for gate in gates], :-1] = True
        wanted[:, [at for label, at in self._labels.items() if label.startswith(HIDDEN)]] = False
        pairs = [
            (row, self._labels[x]) for row, gate in enumerate(gates) for x in gate.labels or ()
        ]
        wanted[[row for row, _ in pairs], [column for _, column in pairs]] = True
        return wanted

    @cached_property
    def extremes(self) -> tuple[float, float]:
        """The least factor but zero, and the greatest."""
        least = self._spans.least or self.table[self.table > 0].min(initial=1.0)
        return float(least), self._spans.greatest

    def of_node(self, item: Item) -> float:
        """The item must have a tree."""
        symbol, start, end = item
        if start == end:
            return 1.0
        return float(self.table[self.rows[start, end], self.link_offset + self.column_of[symbol]])

    def are_promoted(self, starts: Any, ends: Any, symbols: Any) -> Any:
        """For arrays of items that have trees: which stand for no node of their own."""
        if self.removed is None:
            return np.zeros(len(starts), bool)
        return self.removed[self.rows[starts, ends], self.link_offset + self.column_of[symbols]]

    def fields(self, weighted: WeightedGrammar) -> dict[str, Field] | None:
        """Those of `ChartTables`, or None where the factors make no difference in this semiring.

        Raises `NoFixedPoint` where the plan cannot close some span's cycles.
        """
        if self.removed is None and ignores_weights(weighted.original):
            return None
        if weighted.semiring.lift_node is not None and self._labels is not self._form.shown:
            return self._with_all_labels().fields(weighted)
        rows, columns = self.rows, self.table.shape[1]
        # A logarithm takes longer than all else that is done with a factor, and few are needed.
        is_bare = self.removed is None and self._logs is None and self._spans.least > 0
        waits = is_bare and columns > MAX_GATHERED and lifts_by_log(weighted.original)
        if weighted.semiring.lift_node is not None:
            (rows, values), waits = self._positional(weighted), False
        else:
            rows, values = (rows, self.table.ravel()) if waits else self._lifted(weighted)
        return {
            "columns": columns,
            "are_weights": int(waits),
            "link_offset": self.link_offset,
            "column_of": self.column_of,
            "row_of": rows.ravel(),
            "factors": values,
            "loop_weights": self._loops(weighted, values, waits),
        }

    def _with_all_labels(self) -> Factors:
        given, shown = self._spans, self._form.shown
        order = [*(given.labels.get(label, -2) for label in shown), -2, -1]
        spans = Spans(shown, given.rows, given.table[:, order])
        return Factors(self._form, spans, self._layout, self._nodes)

    def _lifted(self, weighted: WeightedGrammar) -> tuple[Any, Any]:
        zero, values = weighted.semiring.zero, weighted.lift_array(self.table, self._logs)
        if values is None:
            is_weightless = ignores_weights(weighted.original)
            table = np.ones_like(self.table) if is_weightless else self.table
            listed = list(map(weighted.lift_weight, table.ravel().tolist()))
            for at in np.flatnonzero(False if self.removed is None else self.removed).tolist():
                listed[at] = zero
            return self.rows, listed
        if self.removed is not None:
            values = np.where(self.removed, zero, values)
        if self._spans.least > 0 or self._spans.is_mask:
            return self.rows, values.ravel()
        # A span at which all is zero is passed over at once.
        is_used = np.zeros(values.shape[1], bool)
        is_used[self.column_of] = is_used[self.link_offset + self.column_of] = True
        is_open = ((values != zero) & is_used).any(axis=1)
        return np.where(is_open[self.rows], self.rows, -1), values.ravel()

    def _positional(self, weighted: WeightedGrammar) -> tuple[Any, list[Any]]:
        """A row for each span, with the semiring's `lift_node` multiplied in."""
        semiring, (old, lifted) = weighted.semiring, self._lifted(weighted)
        lifted = lifted if isinstance(lifted, list) else lifted.tolist()
        rows, values, columns = np.full_like(old, -1), list[Any](), self.table.shape[1]
        for start, end in np.argwhere(np.triu(old >= 0, 1)).tolist():
            rows[start, end] = len(values) // columns
            row = lifted[old[start, end] * columns : (old[start, end] + 1) * columns]
            gate = self._layout.gates.get((start, end)) if self._layout else None
            offsets = {self.link_offset} | ({0} if gate is None or gate.links == "all" else set())
            for label, column in (
                self._labels.items() if gate is None or gate.links != "none" else ()
            ):
                node = semiring.lift_node(label, self._nodes[start], self._nodes[end])
                for offset in offsets:
                    row[offset + column] = semiring.times(node, row[offset + column])
            values += row
        return rows, values

    def _loops(self, weighted: WeightedGrammar, values: Any, are_weights: bool) -> Any:
        """By row, the weights of the plan's loops: a node's factor counts at each round."""
        plan, semiring = weighted.closure, weighted.semiring
        if not plan.inner:
            return []
        if not weighted.commutes_in_cycles(values):
            raise NoFixedPoint
        heads = self.link_offset + self.column_of[plan.inner_heads.array]
        if not isinstance(values, list) and values.dtype.kind == "f":
            table = values.reshape(-1, self.table.shape[1])
            has_zeros = self._spans.least == 0 or self.removed is not None
            if (loops := _in_bulk(weighted, table, heads, has_zeros)) is not None:
                return loops.ravel()
        columns = [values[head :: self.table.shape[1]] for head in heads.tolist()]
        columns = [each if isinstance(each, list) else each.tolist() for each in columns]
        keys = list(zip(*(c if semiring.dtype else map(id, c) for c in columns), strict=True))
        distinct = dict(zip(keys, range(len(keys)), strict=True))  # rows that are alike count once
        inner = []
        for column, weight in zip(columns, weighted.inner, strict=True):
            factors = map(column.__getitem__, distinct.values())
            factors = map(log, factors) if are_weights else factors
            inner.append(list(map(semiring.times, factors, repeat(weight))))
        by_row: Any = _ByRow(semiring)
        loops = dict(zip(distinct, zip(*plan.loops(by_row, inner), strict=True), strict=True))
        return list(chain.from_iterable(map(loops.__getitem__, keys)))


def _in_bulk(weighted: WeightedGrammar, table: Any, heads: Any, has_zeros: bool) -> Any:
    """The loops for each row of floats, or None. `heads` has the column of each inner link."""
    distinct = list(dict.fromkeys(heads.tolist()))
    few = table.take(distinct, axis=1)
    if declared(weighted.original, "arithmetic") == "real" and (few != few.astype(bool)).any():
        with np.errstate(all="ignore"):
            terms = (table.take(heads, axis=1) * np.array(weighted.inner, table.dtype)).T.copy()
            sums = np.array(weighted.closure.loops(_REAL_ROWS, terms))
        return sums.T if np.isfinite(sums).all() else None  # The semiring says what infinity does.
    if not has_zeros:
        return None
    rows = few.view(f"V{few[0].nbytes}")[:, 0].tolist()
    if len(found := dict(zip(rows, count()))) > _FEW_ROWS:  # In a mask, rows recur.
        return None
    each = list(map(weighted.loops_under, table.take(list(found.values()), 0).take(heads, 1)))
    return np.array(each).take(list(map(dict(zip(found, count())).__getitem__, rows)), axis=0)


class _ByRow:
    """A semiring's operations on lists of values."""

    def __init__(self, semiring: Semiring[Any]) -> None:
        self.plus = lambda a, b: list(map(semiring.plus, a, b))
        self.times = lambda a, b: list(map(semiring.times, a, b))
        self.star = lambda a: list(map(semiring.star or partial(star, semiring), a))
