"""The cell that is being filled, and its way into the chart."""

from collections.abc import Callable
from typing import Any, NamedTuple

from semicyk.parsing.backends.interface import MASK_BITS, Arithmetic, Bundles, Flags
from semicyk.parsing.kernels.tables import ChartTables, Rules, make_addresses

_MASKS_IN_VECTOR = 16


class Cell(NamedTuple):
    """It is empty between spans, so one serves sentence after sentence without being cleared."""

    symbols: int
    words: int
    is_ready: Flags  # one entry: whether `values` has had its zeros written
    present: Flags  # by symbol, filled up to whole words: whether it has been added to
    values: Bundles  # by symbol


def make_is_empty(arithmetic: Arithmetic) -> Callable[[Cell], bool]:
    as_mask = arithmetic.as_mask

    def is_empty(cell: Cell) -> bool:
        word = 0
        while word < cell.words and not as_mask(cell.present, word):
            word += 1
        return word == cell.words

    return arithmetic.inline(is_empty)


def make_prepare_cell(arithmetic: Arithmetic) -> Callable[[Cell], None]:
    zeros = arithmetic.zeros

    def prepare_cell(cell: Cell) -> None:
        for symbol in range(0 if cell.is_ready[0] else cell.symbols):
            cell.values[symbol] = zeros
        cell.is_ready[0] = 1

    return arithmetic.inline(prepare_cell)


def make_add_to_cell(arithmetic: Arithmetic) -> Callable[[Cell, int, Any], None]:
    add = arithmetic.add

    def add_to_cell(cell: Cell, symbol: int, value: Any) -> None:
        total = add(cell.values[symbol], value)
        cell.present[symbol] = 1
        cell.values[symbol] = total  # last, or LLVM makes `max` a masked store, slow on AMD

    return arithmetic.inline(add_to_cell)


def make_store_cell(arithmetic: Arithmetic) -> Callable[[Rules, ChartTables, Cell, int, int], None]:
    inline, lanes, is_plain = arithmetic.inline, arithmetic.lanes, arithmetic.is_plain
    zeros, live_lanes, is_tame = arithmetic.zeros, arithmetic.live_lanes, arithmetic.is_tame
    lowest_bit, highest_bit = arithmetic.lowest_bit, arithmetic.highest_bit
    group = lanes if lanes % _MASKS_IN_VECTOR else _MASKS_IN_VECTOR
    prefetch, as_mask = arithmetic.prefetch, arithmetic.as_mask
    starts_at, ends_at, _, left_at, _ = make_addresses(lanes, inline)

    @arithmetic.apart
    def store_cell(rules: Rules, chart: ChartTables, cell: Cell, start: int, end: int) -> None:
        """Move the cell into the chart, leaving it empty."""
        starts = starts_at(chart, end, start // MASK_BITS)
        for word in range(cell.words):
            present = as_mask(cell.present, word)
            lefts = present & rules.are_lefts[word]
            while lefts:
                symbol = word * MASK_BITS + lowest_bit(lefts)
                lefts &= lefts - 1
                left, value = rules.left_of[symbol], cell.values[symbol]
                if live_lanes(value):
                    store_left(chart, left, start, end, value)
                    mark_left(chart, left, start, end, live_lanes(value))
            while present:
                symbol = word * MASK_BITS + lowest_bit(present)
                present &= present - 1
                value, cell.values[symbol], cell.present[symbol] = cell.values[symbol], zeros, 0
                if live_lanes(value):
                    if not is_tame(value):
                        chart.untamed[0] = 1
                    store_right(chart, symbol, start, end, value)
                    chart.starts[starts + symbol] |= 1 << (start % MASK_BITS)
                    if not is_plain and chart.gathered:
                        chart.right_lanes[starts + symbol] |= live_lanes(value)

    @inline
    def store_right(chart: ChartTables, symbol: int, start: int, end: int, value: Any) -> None:
        """Starts come in falling order, so a symbol's first says how long its run must be."""
        at = (end - 1) // lanes * chart.symbols + symbol
        if not chart.first_right[at]:
            chart.first_right[at] = chart.rights[0] + 1
            chart.rights[0] += start + 1
        at = chart.first_right[at] + start
        chart.right[at] = value
        prefetch(chart.right, at - 1)

    @inline
    def store_left(chart: ChartTables, left: int, start: int, end: int, value: Any) -> None:
        width = end - start
        if not chart.left_opened[left * (chart.length + 1) + width]:
            chart.left_opened[left * (chart.length + 1) + width] = 1
            for other in range(0, chart.length + lanes - width, lanes):
                chart.left[left_at(chart, left, other, other + width)] = zeros
        at = left_at(chart, left, start, end)
        chart.left[at] = value
        prefetch(chart.left, at + chart.row + 1)  # the next start's

    @inline
    def mark_left(chart: ChartTables, left: int, start: int, end: int, live: int) -> None:
        """A left child may be wanted in any lane: mark every bundle that overlaps a live lane."""
        first = max(start - highest_bit(live), 0)
        last = start + min(lanes - lowest_bit(live), chart.length - end)
        while first < last:
            near = first // lanes
            at, bit = near * chart.left_groups + (left >> 6), 1 << (left & 63)
            if not chart.lefts[at] & bit:
                chart.lefts[at] |= bit
                masks = ends_at(chart, left, near * lanes, 0)
                for mask in range(masks, masks + chart.words * lanes):
                    chart.ends[mask] = 0
            stop = min(last, (first // group + 1) * group)
            mark_ends(chart, left, first, stop, end - start)
            first = stop

    @inline
    def mark_ends(chart: ChartTables, left: int, first: int, last: int, width: int) -> None:
        """For the starts from `first` up to `last`. The loop over their whole group is a vector."""
        base = first // group * group
        for word in range((first + width) // MASK_BITS, (last - 1 + width) // MASK_BITS + 1):
            masks, bit = ends_at(chart, left, base, word), base + width - word * MASK_BITS
            low, high = max(first - base + bit, 0), min(last - base + bit, MASK_BITS)
            for at in range(group):
                is_marked = (low <= bit + at) & (bit + at < high)
                chart.ends[masks + at] |= is_marked << ((bit + at) & 63)

    return store_cell
