"""The ways in which one item was built. Charts keep no back-pointers: this finds them again."""

from collections.abc import Callable
from typing import Any, NamedTuple

from semicyk.parsing.kernel import Arithmetic, Ints, Values
from semicyk.parsing.tables import Chart, make_read


class Heads(NamedTuple):
    """The rules that are not lexical, by head. A missing child is -1."""

    any_nullable: int
    first_rule: Ints  # by symbol
    rule: Ints
    left: Ints
    right: Ints
    weight: Values
    empty: Values  # by symbol: its value over no tokens


class Found(NamedTuple):
    floor: Values  # one entry; see `Inside.valued_edges`
    rule: Ints
    split: Ints
    share: Values


def make_edges(arithmetic: Arithmetic) -> Callable[[Heads, Chart, Found, int, int, int], int]:
    inline, zero, plus, times = (
        arithmetic.inline,
        arithmetic.zero,
        arithmetic.plus,
        arithmetic.times,
    )
    read = make_read(arithmetic)

    def edges(heads: Heads, chart: Chart, found: Found, symbol: int, start: int, end: int) -> int:
        count = 0
        if end == start + 1:
            for entry in range(chart.first_entry[start], chart.first_entry[end]):
                if chart.entry_head[entry] == symbol:
                    count = keep(
                        found, count, chart.entry_rule[entry], end, chart.entry_weight[entry]
                    )
        for at in range(heads.first_rule[symbol], heads.first_rule[symbol + 1]):
            rule, left, right = heads.rule[at], heads.left[at], heads.right[at]
            if right >= 0:
                for split in range(start + 1 - heads.any_nullable, end + heads.any_nullable):
                    first = inside(heads, chart, left, start, split)
                    if first != zero:
                        both = times(first, inside(heads, chart, right, split, end))
                        count = keep(found, count, rule, split, times(heads.weight[at], both))
            elif left >= 0:
                child = inside(heads, chart, left, start, end)
                count = keep(found, count, rule, end, times(heads.weight[at], child))
            elif start == end:
                count = keep(found, count, rule, end, heads.weight[at])
        return count

    @inline
    def inside(heads: Heads, chart: Chart, symbol: int, start: int, end: int) -> Any:
        return heads.empty[symbol] if start == end else read(chart, symbol, start, end)

    @inline
    def keep(found: Found, count: int, rule: int, split: int, share: Any) -> int:
        if share == zero or plus(share, found.floor[0]) != share:
            return count
        found.rule[count] = rule
        found.split[count] = split
        found.share[count] = share
        return count + 1

    return edges
