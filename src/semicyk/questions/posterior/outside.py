"""What inside and outside values say of a sentence's spans."""

from __future__ import annotations

import math
from functools import cache
from typing import Any

from semicyk.errors import CycleError
from semicyk.grammar.mass import remedy
from semicyk.lazy import np
from semicyk.parsing.backends.interface import (
    Alias,
    Field,
    Index,
    NotCompilable,
    Record,
    Space,
    unchanged,
)
from semicyk.parsing.binary import BinaryGrammar, Item
from semicyk.parsing.chart import CykChart, left_space
from semicyk.parsing.kernels.blocks import TILE
from semicyk.parsing.kernels.outside import make_kept_at, make_outside
from semicyk.parsing.kernels.outside_rules import Links, Outside
from semicyk.parsing.kernels.tables import bundles_before
from semicyk.parsing.runtime import Runtime
from semicyk.parsing.sentence import Sentence
from semicyk.parsing.workload import is_large
from semicyk.questions.reals import Reals, charted, logarithmic
from semicyk.semirings.base import log
from semicyk.semirings.numbers.ladder import LOG

Span = tuple[str, int, int]

_kept_at = cache(make_kept_at)


def weighed(sentence: Sentence, compiled: bool) -> Reals | None:
    """The chart for a posterior; None where no tree has any weight."""
    if sentence.lacks_words(sentence.root):
        return None
    reals = charted(sentence, sentence.root, compiled)
    total = reals.inside.value(sentence.root)
    if total == math.inf:
        raise CycleError(
            "this sentence's trees have no posterior, since the grammar's weights sum to infinity"
            f" over them; {sentence.cycle_advice() or remedy(sentence.form.grammar)}",
            sentence.form.grammar.source,
        )
    return None if total == reals.semiring.zero else reals


def posterior(
    sentence: Sentence, *, spans: bool, counts: bool = True, floor: float = 0.0, length: int = 0
) -> Posterior | None:
    """`spans` and `counts` say whether it is to count labelled spans, and the uses of rules.

    An item whose probability is below about `floor` may be left out of its descendants' counts.
    A sentence shorter than `length` is compiled if one of that length would be.
    """
    # The back ends add outside values in different orders, so history must not pick between them.
    reals = weighed(sentence, is_large(sentence.indexed, max(sentence.length, length)))
    return (
        None
        if reals is None
        else with_outside(sentence, reals, spans=spans, counts=counts, floor=floor)
    )


def with_outside(
    sentence: Sentence, reals: Reals, *, spans: bool, counts: bool, floor: float = 0.0
) -> Posterior:
    try:
        return Posterior(sentence, reals, spans, counts, floor)
    except (FloatingPointError, NotCompilable):  # an overflow, or a kernel that Numba failed on
        return Posterior(sentence, logarithmic(sentence, True), spans, counts)


class Posterior:
    def __init__(
        self, sentence: Sentence, reals: Reals, spans: bool, counts: bool, floor: float = 0.0
    ) -> None:
        self.sentence, self.indexed, self.reals = sentence, sentence.indexed, reals
        self.chart: CykChart = reals.inside
        self.total = self.chart.value(sentence.root)
        self.log_probability = reals.log(self.total, 0, self.chart.length)
        # The kernel only adds, so it is given the number to which adding that much does nothing.
        digits = 53 if self.chart.runtime.semiring.dtype is float else 24
        absorbing = self.total * floor * 2**digits if reals.semiring is not LOG else math.inf
        self.record = outside_record(
            self.chart, sentence.root[0], spans, counts, absorbing if absorbing < math.inf else None
        )
        self._spans = run_outside(self.chart, self.record)

    def spans(self) -> dict[Span, float]:
        """How many nodes of a tree are expected to have each label and span."""
        if self.sentence.layout is not None or self.chart.runtime.backend.lanes > 1:
            shown, found = list(self.indexed.form.shown), dict[Span, float]()
            for start, end, label, share in zip(*(a.tolist() for a in self.columns()), strict=True):
                span = shown[label], start, end
                found[span] = found.get(span, 0.0) + share
            return {span: share for span, share in found.items() if share}
        out, labels, nodes = self.record.tables, self.indexed.form.labels, self.sentence.nodes
        rows = zip(
            out.span_symbol[: self._spans],
            out.span_start,
            out.span_end,
            out.span_values,
            strict=False,
        )
        shares = ((s, a, b, self.reals.ratio(value, self.total)) for s, a, b, value in rows)
        return {(labels[s] or "", nodes[a], nodes[b]): share for s, a, b, share in shares if share}

    def columns(self, least: float = 0.0) -> tuple[Any, Any, Any, Any]:
        """The same as arrays of starts, ends, labels' numbers and counts. A span may come twice.

        Counts up to `least` are left out.
        """
        sentence, is_log = self.sentence, self.reals.semiring is LOG
        size = self._spans * self.chart.runtime.backend.lanes
        values = np.asarray(self.record.tables.span_values[:size])
        live = (values > (self.total + log(least) if is_log else self.total * least)).nonzero()[0]
        values = values[live].astype(float, copy=False)
        starts, ends, symbols = listed_spans(self.chart, self.record, self._spans, live)
        if sentence.factors is not None and sentence.layout is not None:
            kept = ~sentence.factors.are_promoted(starts, ends, symbols)
            starts, ends, symbols, values = starts[kept], ends[kept], symbols[kept], values[kept]
        if not isinstance(sentence.nodes, range):
            starts, ends = np.take(sentence.nodes, starts), np.take(sentence.nodes, ends)
        shares = np.exp(values - self.total) if is_log else values / self.total
        return starts, ends, self.indexed.form.label_of.array[symbols], shares


def outside_record(
    chart: CykChart,
    root: int,
    spans: bool,
    counts: bool,
    floor: float | None = None,
    keeps: bool = False,
) -> Record:
    entries = 1 << len(chart.entry_weights).bit_length()
    layout = chart.runtime.layout(
        Outside, _spaces, chart.length, chart.record.tables.symbols, entries, spans, counts, keeps
    )
    chart.check_room(layout.size)
    return layout.record(root=root, floor=[floor or chart.runtime.semiring.zero])


def run_outside(chart: CykChart, record: Record) -> int:
    """Fill an `Outside` record. Returns the length of its list of spans."""
    if not chart.length:
        return 0
    runtime, links = chart.runtime, chart.runtime.derived(link_record)
    with chart.lock:
        listed = runtime.run(make_outside, runtime.rules, links, chart.record, record)
    chart.check_tame()
    return listed


def kept_value(chart: CykChart, record: Record, item: Item) -> Any:
    """The outside value of an item that has an inside one, from a record that `keeps` them."""
    (symbol, start, end), lanes = item, chart.runtime.backend.lanes
    lane = (chart.length - end) % lanes
    at = _kept_at(lanes, unchanged)(chart.record.tables, symbol, start + lane, end + lane)
    return record.tables.kept_values[at * lanes + lane]


def listed_spans(chart: CykChart, record: Record, size: int, live: Any) -> tuple[Any, ...]:
    """The starts, ends and symbols of some places in the list's values, which go lane by lane."""
    out, lanes = record.tables, chart.runtime.backend.lanes
    rows, lane = np.divmod(live, lanes)
    starts, ends, symbols = (
        np.asarray(table[:size], np.int32)[rows]
        for table in (out.span_start, out.span_end, out.span_symbol)
    )
    return starts - lane, ends - lane, symbols


def link_record(runtime: Runtime) -> Record:
    return runtime.backend.record(Links, runtime.form.derived(_links))


def _links(form: BinaryGrammar) -> dict[str, Field]:
    return {
        "links": len(form.links),
        "link_head": Index(link.head for link in form.links),
        "link_child": Index(link.child for link in form.links),
        "label_of": form.label_of,
    }


def _spaces(
    runtime: Runtime,
    length: int,
    symbols: int,
    entries: int,
    labelled: int,
    counts: int,
    keeps: int,
) -> dict[str, Field]:
    form, pairs, lanes = runtime.form, runtime.pairs, runtime.backend.lanes
    labels = len(form.shown) * labelled
    totals = (len(form.links) + len(pairs.rules) + lanes) * counts
    spans = Space(labels * bundles_before(lanes, length + lanes))
    return {
        "labels": labels,
        "counts": totals,
        "keeps": int(keeps),
        "links": len(form.links),
        "first_right": Space(form.symbols),
        "right": Space(form.symbols * length),
        "left": left_space(runtime, length),
        "cell": Space(form.symbols),
        "cell_lanes": Alias("cell"),
        "cell_symbols": Space(form.symbols + 1),
        "by_label": Space(labels),
        "around": Space(pairs.most_pairs + TILE),
        "across": Space(lanes * (pairs.most_heads + lanes)),
        "across_values": Alias("across"),
        "kept": Space(bundles_before(lanes, length + lanes) * symbols * keeps),
        "kept_values": Alias("kept"),
        "uses": Space((len(form.links) + pairs.loose_rules) * counts),
        "use_lanes": Alias("uses"),
        "totals": Space(totals),
        "total_windows": Alias("totals"),
        "entry_uses": Space(entries),
        "span_symbol": spans,
        "span_start": spans,
        "span_end": spans,
        "span_bundle": spans,
        "span_values": Alias("span_bundle"),
    }
