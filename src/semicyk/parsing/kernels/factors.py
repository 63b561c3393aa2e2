"""The factors of the span at hand, as the inside and the outside pass read them."""

from collections.abc import Callable
from typing import Any, NamedTuple

from semicyk.parsing.backends.interface import MASK_BITS, Arithmetic
from semicyk.parsing.kernels.cells import Cell
from semicyk.parsing.kernels.tables import ChartTables, Rules
from semicyk.parsing.kernels.wanted import make_wanted

# With more labels than this, most are dead over any one span, so a factor is read when it is used.
MAX_GATHERED = 256


class FactorReaders(NamedTuple):
    load_factors: Callable[[Rules, ChartTables, int, int], bool]
    factor_for: Callable[[ChartTables, int, Any], Any]
    step_weight: Callable[[Rules, ChartTables, int, Any], Any]
    may_link: Callable[[ChartTables, int], bool]


def make_read_factor(arithmetic: Arithmetic) -> Callable[[ChartTables, int, int], Any]:
    lift_weight = arithmetic.lift_weight

    def read_factor(chart: ChartTables, row: int, column: int) -> Any:
        factor = chart.factors[row * chart.columns + column]
        return lift_weight(factor) if chart.are_weights else factor

    return arithmetic.inline(read_factor)


def make_factors(arithmetic: Arithmetic) -> FactorReaders:
    inline, lanes, zeros = arithmetic.inline, arithmetic.lanes, arithmetic.zeros
    add, multiply, is_tame = arithmetic.add, arithmetic.multiply, arithmetic.is_tame
    lowest_bit, live_lanes, in_lane = (
        arithmetic.lowest_bit,
        arithmetic.live_lanes,
        arithmetic.in_lane,
    )
    if arithmetic.is_plain:
        return FactorReaders(
            inline(lambda rules, chart, start, end: True),
            inline(lambda chart, column, value: value),
            inline(lambda rules, chart, step, value: rules.step_before[step]),
            inline(lambda chart, head: True),
        )
    read_factor, (want, settle, _, _) = make_read_factor(arithmetic), make_wanted(arithmetic)

    @inline
    def load_factors(rules: Rules, chart: ChartTables, start: int, end: int) -> bool:
        """Gather each lane's row into `chart.factor`. False if all the spans are removed."""
        is_open, gathered = False, chart.gathered
        for lane in range(min(lanes, start + 1)):
            row = chart.lane_rows[lane] = chart.row_of[
                (start - lane) * (chart.length + 1) + end - lane
            ]
            if row >= 0:
                for column in range(0 if is_open else gathered + chart.loops):
                    chart.factor[column] = zeros
                is_open = True
                for column in range(gathered):
                    chart.factor_lanes[column * lanes + lane] = chart.factors[
                        row * gathered + column
                    ]
                for loop in range(chart.loops):
                    weight = chart.loop_weights[row * chart.loops + loop]
                    chart.factor_lanes[(gathered + loop) * lanes + lane] = weight
        for lane in range(start + 1, lanes):
            chart.lane_rows[lane] = -1
        for column in range(gathered + chart.loops if is_open else 0):
            chart.open_lanes[column] = live_lanes(chart.factor[column])
            if not is_tame(chart.factor[column]):
                chart.untamed[0] = 1
        if is_open and gathered:
            for symbol in range(rules.symbols):
                if rules.kind[symbol] and chart.open_lanes[chart.column_of[symbol]]:
                    want(chart, rules.kind[symbol], chart.open_lanes[chart.column_of[symbol]])
            settle(chart, start)
        return is_open

    @inline
    def factor_for(chart: ChartTables, column: int, value: Any) -> Any:
        """A column's factors, at least in the lanes in which `value` is live."""
        if chart.gathered:
            return chart.factor[column]
        factor, live = zeros, live_lanes(value)
        while live:
            lane = lowest_bit(live)
            live &= live - 1
            if chart.lane_rows[lane] >= 0:
                factor = add(
                    factor, in_lane(read_factor(chart, chart.lane_rows[lane], column), lane)
                )
        return factor

    @inline
    def step_weight(rules: Rules, chart: ChartTables, step: int, value: Any) -> Any:
        """What stands before the child, `value`, in a step of the closure."""
        if not chart.columns:
            return rules.step_before[step]
        if rules.step_loop[step] >= 0:
            return chart.factor[chart.gathered + rules.step_loop[step]]
        column = chart.link_offset + chart.column_of[rules.step_head[step]]
        return multiply(factor_for(chart, column, value), rules.step_before[step])

    @inline
    def may_link(chart: ChartTables, head: int) -> bool:
        """False where the factors make zero of all the steps with this head."""
        if not chart.gathered:
            return True
        return chart.open_lanes[chart.link_offset + chart.column_of[head]] != 0

    return FactorReaders(load_factors, factor_for, step_weight, may_link)


def make_apply_factors(arithmetic: Arithmetic) -> Callable[[ChartTables, Cell], None]:
    multiply, lowest_bit, as_mask = arithmetic.multiply, arithmetic.lowest_bit, arithmetic.as_mask
    factor_for = make_factors(arithmetic).factor_for

    def apply_factors(chart: ChartTables, cell: Cell) -> None:
        for word in range(cell.words if chart.columns else 0):
            present = as_mask(cell.present, word)
            while present:
                symbol = word * MASK_BITS + lowest_bit(present)
                present &= present - 1
                value = cell.values[symbol]
                cell.values[symbol] = multiply(
                    factor_for(chart, chart.column_of[symbol], value), value
                )

    return arithmetic.inline((lambda chart, cell: None) if arithmetic.is_plain else apply_factors)
