"""Inside and outside for a batch of sentences that differ only in their factors, in one call.

A short sentence takes its kernels less time than Python needs to call them.
"""

from collections.abc import Callable
from typing import NamedTuple

from semicyk.parsing.backends.interface import Arithmetic, Values
from semicyk.parsing.cyk import make_cyk
from semicyk.parsing.kernels.cells import Cell
from semicyk.parsing.kernels.outside import make_outside
from semicyk.parsing.kernels.outside_rules import Links, Outside
from semicyk.parsing.kernels.tables import ChartTables, Rules, make_read


class Batch(NamedTuple):
    """Its tables go by sentence. There is one label, so a span has one factor, in its row."""

    rows: int
    wants_spans: int
    factors: Values  # [sentence][row]
    spans: Values  # likewise: outside times inside values
    totals: Values


def make_batch(arithmetic: Arithmetic) -> Callable[..., int]:
    inline, lanes, read = arithmetic.inline, arithmetic.lanes, make_read(arithmetic)
    fill, outside = inline(make_cyk(arithmetic)), inline(make_outside(arithmetic))

    def batch(
        rules: Rules,
        links: Links,
        chart: ChartTables,
        cell: Cell,
        out: Outside,
        work: Batch,
        first: int,
        last: int,
    ) -> int:
        for at in range(first, last):
            clear(chart)
            for row in range(work.rows):
                chart.factors[row] = work.factors[at * work.rows + row]
            fill(rules, chart, cell, (chart.length - 1) % lanes + 1, chart.length)
            work.totals[at] = read(chart, out.root, 0, chart.length)
            for span in range(outside(rules, links, chart, out) if work.wants_spans else 0):
                start, end = out.span_start[span], out.span_end[span]
                for lane in range(min(lanes, start + 1)):
                    row = chart.row_of[(start - lane) * (chart.length + 1) + end - lane]
                    work.spans[at * work.rows + row] = out.span_values[span * lanes + lane]
        return 0

    @inline
    def clear(chart: ChartTables) -> None:
        columns = (chart.length + lanes - 1) // lanes
        for at in range(columns * chart.symbols):
            chart.first_right[at] = 0
        for at in range(columns * chart.symbols * chart.words):
            chart.starts[at] = chart.right_lanes[at] = 0
        for at in range(columns * chart.left_groups):
            chart.lefts[at] = 0
        for at in range(chart.left_count * (chart.length + 1)):
            chart.left_opened[at] = 0
        chart.rights[0] = 0

    return batch
