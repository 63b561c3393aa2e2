"""Which pairs of children matter for the span at hand: those that meet, under a wanted head.

The inside pass wants no head whose factor is zero, and the outside pass none that is in no likely
tree. Under pruning each lane wants few kinds of head, and most children are live only in others.
"""

from collections.abc import Callable
from typing import NamedTuple

from semicyk.parsing.backends.interface import MASK_BITS, Arithmetic
from semicyk.parsing.kernels.tables import ChartTables, Rules, make_addresses

# Beside one left child: the kinds of head that are wanted, and in which lanes, or 0 for any.
Wish = tuple[int, int]


class Wanted(NamedTuple):
    want: Callable[[ChartTables, int, int], None]
    settle: Callable[[ChartTables, int], None]
    ends_of: Callable[[Rules, ChartTables, int, int, int], tuple[int, Wish]]
    live_pairs: Callable[[Rules, ChartTables, int, int, int, Wish], int]


def make_wanted(arithmetic: Arithmetic) -> Wanted:
    inline, lanes, is_plain = arithmetic.inline, arithmetic.lanes, arithmetic.is_plain
    _, ends_at, _, left_at, _ = make_addresses(lanes, inline)
    live_lanes, lowest_bit = arithmetic.live_lanes, arithmetic.lowest_bit

    @inline
    def want(chart: ChartTables, kind: int, in_lanes: int) -> None:
        for lane in range(lanes):
            chart.asked[lane] |= kind & -(in_lanes >> lane & 1)

    @inline
    def settle(chart: ChartTables, start: int) -> None:
        """What has been asked for since the last call takes effect."""
        by_some, by_all, wanting = 0, -1, 0
        for lane in range(lanes):
            kinds = chart.lane_kinds[lane] = chart.asked[lane]
            chart.asked[lane] = 0
            by_some |= kinds
            by_all &= kinds if lane <= start else -1
            wanting |= (kinds != 0) << lane
        chart.unwanted[0] = ~by_some
        chart.choosy[0] = wanting if chart.gathered and by_all != by_some else 0

    @inline
    def ends_of(
        rules: Rules, chart: ChartTables, left: int, start: int, word: int
    ) -> tuple[int, Wish]:
        """Where a left child ends in the lanes that want anything, and what those want."""
        if not is_plain and not rules.left_kinds[left] & ~chart.unwanted[0]:
            return 0, (0, 0)
        ends = chart.ends[ends_at(chart, left, start, word)]
        if is_plain or not chart.choosy[0]:
            return ends, (-1 if is_plain else ~chart.unwanted[0], 0)
        first, kept, used, kinds = left_at(chart, left, start, word * MASK_BITS), 0, 0, 0
        while ends:
            split = lowest_bit(ends)
            ends &= ends - 1
            live = live_lanes(chart.left[first + split * chart.row]) & chart.choosy[0]
            kept |= (live != 0) << split
            used |= live
        for lane in range(lanes):
            kinds |= chart.lane_kinds[lane] & -(used >> lane & 1)
        return kept, (kinds, used)

    @inline
    def live_pairs(
        rules: Rules, chart: ChartTables, group: int, ends: int, starts: int, wish: Wish
    ) -> int:
        """List and count the wanted pairs whose right child starts where the left ends.

        Neither loop has a branch.
        """
        count, (kinds, used) = 0, wish
        last = rules.last_pair[group] if is_plain or rules.group_kinds[group] & kinds else 0
        for pair in range(rules.first_pair[group], last):
            chart.live_pairs[count] = pair
            is_live = ends & chart.starts[starts + rules.pair_right[pair]] != 0
            count += is_live if is_plain else is_live & (rules.pair_kinds[pair] & kinds != 0)
        if is_plain or not used:
            return count
        kept = 0
        for live in range(count):
            pair = chart.live_pairs[kept] = chart.live_pairs[live]
            kept += chart.right_lanes[starts + rules.pair_right[pair]] & used != 0
        return kept

    return Wanted(want, settle, ends_of, live_pairs)
