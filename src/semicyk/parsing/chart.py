"""A sentence's CYK chart in one semiring: made, filled and read."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property, wraps
from typing import Any, cast

from semicyk.errors import LimitError
from semicyk.lazy import np
from semicyk.parsing.backends.interface import (
    MASK_BITS,
    Alias,
    F,
    Field,
    Index,
    NotCompilable,
    Record,
    Space,
    firsts,
    unchanged,
)
from semicyk.parsing.binary import BinaryGrammar, Item
from semicyk.parsing.evaluation import ValuedEdge
from semicyk.parsing.evidence.arcs import Arcs
from semicyk.parsing.grouping.folding import MIN_TAGS
from semicyk.parsing.grouping.pairs import pairs_of
from semicyk.parsing.kernels.blocks import TILE
from semicyk.parsing.kernels.cells import Cell
from semicyk.parsing.kernels.descent import ROW, Descent, Order, Row, make_descent
from semicyk.parsing.kernels.edges import Found, Heads, make_edges
from semicyk.parsing.kernels.extremes import Extremes, make_extremes
from semicyk.parsing.kernels.factors import MAX_GATHERED
from semicyk.parsing.kernels.tables import Addresses, ChartTables, bundles_before, make_addresses
from semicyk.parsing.runtime import Runtime, interpreted

_ROWS = 8  # of a descent, for each token at least
_TRY_EARLEY = (
    "; under a nearly unambiguous grammar, Earley's algorithm (--algorithm earley) finds trees,"
    " counts and probabilities in far less"
)


class ChartTooLarge(LimitError):
    excess: float  # how many times the limit it would take


def check_memory(needed: int, limit: int, length: int, *, hint: str = "") -> None:
    if needed > limit:
        error = ChartTooLarge(
            f"the chart for {length:,} tokens needs about {_in_units(needed)} of memory, over the"
            f" limit of {_in_units(limit)}; raise it with --max-chart-memory"
            f" (limits.max_chart_memory in a run, max_chart_bytes in Python){hint}"
        )
        error.excess = needed / max(limit, 1)
        raise error


def _in_units(size: int) -> str:
    power = min(max(size.bit_length() - 1, 0) // 10, 4)
    return f"{size / 1024**power:,.4g} {('bytes', 'KiB', 'MiB', 'GiB', 'TiB')[power]}"


def or_interpreted(method: F) -> F:
    """For a method of a chart whose kernel may fail to compile, long after the chart was filled."""

    @wraps(method)
    def wrapper(chart: Any, *arguments: Any) -> Any:
        try:
            return method(chart, *arguments)
        except NotCompilable:
            return method(chart.interpreted, *arguments)

    return cast(F, wrapper)


class CykChart:
    """`factors` are the fields from `evidence.factors`; `scales` is as in `Arcs.values`."""

    def __init__(
        self,
        runtime: Runtime,
        arcs: Arcs,
        max_bytes: int,
        factors: Mapping[str, Any] | None = None,
        scales: Sequence[Any] = (),
    ) -> None:
        self.runtime, self.arcs, self.length, self.max_bytes = runtime, arcs, arcs.length, max_bytes
        self.factors: Mapping[str, Any] = factors or {}
        self._filler = runtime if factors else _filler(runtime, arcs, max_bytes)
        layout = self._filler.layout(
            ChartTables, _spaces, arcs.length, self.factors.get("columns", 0)
        )
        check_memory(layout.size, max_bytes, arcs.length, hint="" if factors else _TRY_EARLEY)
        self.entry_weights = _entry_weights(runtime, arcs, scales)
        self.record = layout.record(
            reach=arcs.reach,
            first_arc=arcs.first_arc,
            arc_end=arcs.ends,
            first_entry=arcs.first_entry,
            entry_rule=arcs.rules,
            entry_weight=self.entry_weights,
            **self.factors,
        )
        self._addresses, self._scales = _addresses(runtime.backend.lanes), scales
        self.lock = threading.Lock()  # for a kernel that writes in the chart's scratch tables

    @cached_property
    def interpreted(self) -> CykChart:
        runtime = self.runtime.weighted.derived(interpreted)
        chart = CykChart(runtime, self.arcs, self.max_bytes, self.factors, self._scales)
        chart.fill()
        return chart

    def refill(self) -> None:
        """Fill a compiled chart again, after a change to its array of factors."""
        self.record.clear()
        vars(self).pop("interpreted", None)
        self.fill()

    def fill(self) -> None:
        """Raises `ArithmeticError` or `ValueError` where compiled code may be wrong."""
        runtime, lanes, self._has_extremes = self._filler, self.runtime.backend.lanes, False
        cyk = runtime.backend.kernel(runtime.cyk(bool(self.factors)))
        cell, spare = runtime.borrow(new_cell)
        # Compiled code cannot be interrupted, so a long sentence goes in parts.
        for first in range((self.length - 1) % lanes + 1, self.length + 1, MASK_BITS):
            last = min(first + MASK_BITS - 1, self.length)
            cyk(runtime.rules.handle, self.record.handle, cell.handle, first, last)
            self.check_tame()
        spare.append(cell)  # not after an error, which may leave values in it

    def check_tame(self) -> None:
        if self.record.tables.untamed[0]:
            raise FloatingPointError("zero does not annihilate some value of the chart")

    def check_room(self, size: int) -> None:
        """Refuse more tables of this size beside the chart, if they would pass the limit."""
        check_memory(self.record.size + size, self.max_bytes, self.length)

    def value(self, item: Item) -> Any:
        if item[1] == item[2]:
            return self.runtime.weighted.empty[item[0]]
        at = self._addresses.value_at(self.record.tables, *item)
        return self.record.tables.right_values[at] if at >= 0 else self.runtime.semiring.zero

    @or_interpreted
    def valued_edges(self, item: Item, floor: Any) -> list[ValuedEdge]:
        kernel, (heads, found) = self._edges, self._edge_tables
        tables = found.tables
        with self.lock:
            tables.floor[0] = floor
            count = kernel(heads.handle, self.record.handle, found.handle, *item)
            if count == 1:
                return [(tables.rule[0], tables.split[0], tables.share[0])]
            columns = tables.rule[:count], tables.split[:count], tables.share[:count]
            return sorted(zip(*columns, strict=True))

    @property
    def most_rows(self) -> int:
        return _ROWS << max(self.length, MASK_BITS).bit_length()  # so few sizes of table are kept

    @or_interpreted
    def best_edges(self, root: Item, order: Order) -> list[Row]:
        """Most of an item's best tree, as `make_descent` finds it. Its value must be finite."""
        if root[1] == root[2]:
            return []
        (heads, found, out), spare = self.runtime.borrow(_descent, self.most_rows, order)
        rows = out.tables.rows
        rows[0], rows[1], rows[2] = root
        size = self.runtime.run(make_descent, heads, self.record, found, out)
        numbers = iter(list(rows[: ROW * size]))
        spare.append((heads, found, out))
        return list(zip(numbers, numbers, numbers, numbers, numbers, strict=True))

    def symbols(self, start: int, end: int) -> list[int]:
        """The user's symbols that have a value over a span of at least one token."""
        tables, lanes = self.record.tables, self.runtime.backend.lanes
        zero = self.runtime.semiring.zero
        lane = (self.length - end) % lanes
        word, bit = divmod(start + lane, MASK_BITS)
        at = self._addresses.starts_at(tables, end + lane, word)
        masks = tables.starts[at : at + len(self.runtime.form.names)]
        live = [symbol for symbol, mask in enumerate(masks) if mask >> bit & 1]
        return [symbol for symbol in live if self.value((symbol, start, end)) != zero]

    @or_interpreted
    def extremes(self) -> tuple[Any, Any]:
        with self.lock:
            if not self._has_extremes:
                self.runtime.run(make_extremes, self.record, self.extremes_record)
                self._has_extremes = True
        return self.extremes_record.tables.values[0], self.extremes_record.tables.values[1]

    @cached_property
    def extremes_record(self) -> Record:
        return self.runtime.layout(Extremes, lambda _: {"values": Space(2)}).record()

    @cached_property
    def _edges(self) -> Callable[..., int]:
        return self.runtime.backend.kernel(make_edges)

    @cached_property
    def _edge_tables(self) -> tuple[Record, Record]:
        most = self.runtime.form.most_rules * (self.length + 1) + len(self.arcs.rules)
        layout = self.runtime.layout(Found, _found, self.length, 1 << most.bit_length())
        return self.runtime.derived(heads_of), layout.record()


def _entry_weights(runtime: Runtime, arcs: Arcs, scales: Sequence[Any]) -> Sequence[Any]:
    """As `Arcs.values`, but in one array operation where that can be."""
    are_floats = runtime.backend.lanes > 1 and runtime.semiring.dtype is float
    if not arcs.are_plain(runtime.weighted) or (scales and not are_floats):
        return arcs.values(runtime.weighted, scales)
    weights: Any = runtime.backend.take(runtime.weights, arcs.rules)
    if scales:
        with np.errstate(all="ignore"):
            weights *= np.array(scales).repeat(arcs.sizes)
    return cast(Sequence[Any], weights)


def _filler(runtime: Runtime, arcs: Arcs, max_bytes: int) -> Runtime:
    """The rewritten one, unless its larger chart leaves no room, or it folds tags that are rare."""
    is_futile = runtime.pairs.most_heads and len(arcs.rules) < MIN_TAGS * len(arcs.words)
    if is_futile or (rewritten := runtime.rewritten) is None:
        return runtime
    fits = rewritten.layout(ChartTables, _spaces, arcs.length, 0).size <= max_bytes // 2
    return rewritten if fits else runtime


def _found(runtime: Runtime, length: int, most: int) -> dict[str, Field]:
    columns = dict.fromkeys(("rule", "split", "share"), Space(most))
    return {
        "room": most,
        "floor": Space(1),
        "earliest": Space(2),
        **columns,
        "splits": Space(length + 2),
    }


def _descent(runtime: Runtime, rows: int, order: Order) -> tuple[Record, Record, Record]:
    """A descent needs only the earliest of an item's edges, so there is no room for others."""
    fields: dict[str, Field] = {"room": rows, "rows": Space(rows * ROW), **order._asdict()}
    found = runtime.backend.record(Found, _found(runtime, rows // _ROWS, 0))
    return runtime.derived(heads_of), found, runtime.backend.record(Descent, fields)


def new_cell(runtime: Runtime) -> Record:
    """An empty one."""
    symbols = runtime.pairs.symbols
    words = -(-symbols // MASK_BITS)
    fields: dict[str, Field] = {
        "symbols": symbols,
        "words": words,
        "values": Space(symbols),
        "is_ready": Space(1, cleared=True),
        "present": Space(words * MASK_BITS, cleared=True),
    }
    return runtime.backend.record(Cell, fields)


def left_space(runtime: Runtime, length: int) -> Space:
    return Space(len(runtime.pairs.lefts) * (length + 1) * (length + 2 * runtime.backend.lanes))


@cache
def _addresses(lanes: int) -> Addresses:
    return make_addresses(lanes, unchanged)


def _spaces(runtime: Runtime, length: int, factors: int) -> dict[str, Field]:
    lanes, symbols, lefts = runtime.backend.lanes, runtime.pairs.symbols, len(runtime.pairs.lefts)
    words, columns = -(-length // MASK_BITS), -(-length // lanes)
    loops = runtime.weighted.closure.loop_count
    most_pairs = max(runtime.pairs.most_pairs, runtime.weighted.pairs.most_pairs)
    unused = dict.fromkeys(("column_of", "row_of", "factors", "loop_weights"), Space(0))
    return {
        "columns": factors,
        "gathered": (gathered := factors if factors <= MAX_GATHERED else 0),
        "are_weights": 0,
        "link_offset": 0,
        "lane_rows": Space(lanes),
        "length": length,
        "symbols": symbols,
        "left_count": lefts,
        "left_groups": runtime.pairs.left_groups,
        "words": words,
        "row": length + 2 * lanes,
        "right": Space(bundles_before(lanes, length + lanes) * symbols + 1),
        "first_right": Space(columns * symbols, cleared=True),
        "rights": Space(1, cleared=True),
        "right_values": Alias("right"),
        "untamed": Space(1, cleared=True),
        "starts": Space(columns * words * symbols, cleared=True),
        "right_lanes": Space(columns * words * symbols * bool(gathered), cleared=True),
        "left": left_space(runtime, length),
        "left_opened": Space(lefts * (length + 1), cleared=True),
        "ends": Space(columns * lanes * words * lefts),
        "lefts": Space(columns * runtime.pairs.left_groups, cleared=True),
        "live_pairs": Space(most_pairs),
        "totals": Space(most_pairs + TILE),
        "total_lanes": Alias("totals"),
        "head_of": runtime.form.heads,
        "loops": loops,
        "factor": Space(gathered + loops),
        "factor_lanes": Alias("factor"),
        "open_lanes": Space(gathered + loops),
        **dict.fromkeys(("unwanted", "choosy"), Space(1, cleared=True)),
        **dict.fromkeys(("lane_kinds", "asked"), Space(lanes, cleared=True)),
        **({} if factors else unused),
    }


def heads_of(runtime: Runtime) -> Record:
    values = {"weight": runtime.weights, "empty": runtime.weighted.empty}
    return runtime.backend.record(Heads, runtime.form.derived(_rules_by_head) | values)


def _rules_by_head(form: BinaryGrammar) -> dict[str, Field]:
    return {
        "any_nullable": int(bool(form.nullable)),
        "left_of": pairs_of(form).left_of,
        "on_cycle": Index(int(symbol in form.cycles) for symbol in range(form.symbols)),
        "first_rule": firsts(map(len, form.rules_of)),
        "rule": Index(rule for rules in form.rules_of for rule in rules),
        "left": Index(body[0] if body else -1 for body in form.bodies),
        "right": Index(body[1] if body and len(body) == 2 else -1 for body in form.bodies),
    }
