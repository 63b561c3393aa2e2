"""The tables of the outside pass, and its step through the binary rules."""

from collections.abc import Callable
from typing import Any, NamedTuple

from semicyk.parsing.backends.interface import (
    MASK_BITS,
    Arithmetic,
    Bundles,
    Ints,
    Lanes,
    Spread,
    Values,
    Windows,
)
from semicyk.parsing.kernels.blocks import TILE
from semicyk.parsing.kernels.tables import ChartTables, Rules, make_addresses
from semicyk.parsing.kernels.wanted import make_wanted


class Links(NamedTuple):
    """What the outside pass needs of the grammar, besides `Rules`."""

    links: int
    link_head: Ints
    link_child: Ints
    label_of: Ints  # by symbol; -1 for one that the user is not shown


class Outside(NamedTuple):
    root: int
    labels: int  # 0 if spans are not wanted
    counts: int  # the size of `totals`; 0 if the uses of rules are not wanted
    keeps: int  # whether each item's outside value is wanted
    links: int
    floor: Spread  # one entry; see `posterior`
    first_right: Ints  # by symbol: where its run begins, for the end at hand
    right: Bundles  # as in the chart, for just that end
    left: Windows  # as in the chart
    cell: Bundles
    cell_lanes: Lanes
    cell_symbols: Ints
    by_label: Bundles
    around: Bundles  # by live pair of a block: its outside value
    across: Windows  # [lane][head of a block]: `cell`, turned so that a bundle holds several heads
    across_values: Lanes
    kept: Bundles  # all the outside values; see `kept_at`
    kept_values: Lanes

    # Each is a sum of outside times inside values, leaving out the weight of the rule itself.
    uses: Bundles  # by link, then by loose rule
    use_lanes: Lanes
    totals: Values  # by link, then by binary rule: summed over the lanes
    total_windows: Windows
    entry_uses: Values

    # A list of labelled spans, as bundles of outside times inside. A symbol stands for its label.
    span_symbol: Ints
    span_start: Ints
    span_end: Ints
    span_bundle: Bundles
    span_values: Lanes


def make_undo_binary_rules(
    arithmetic: Arithmetic,
) -> Callable[[Rules, ChartTables, Outside, int, int], None]:
    inline, lowest_bit, lanes = arithmetic.inline, arithmetic.lowest_bit, arithmetic.lanes
    zero, zeros, live_lanes = arithmetic.zero, arithmetic.zeros, arithmetic.live_lanes
    add, add_product, prefetch = arithmetic.add, arithmetic.add_product, arithmetic.prefetch
    starts_at, _, right_at, left_at, _ = make_addresses(lanes, inline)
    _, _, ends_of, find_live_pairs = make_wanted(arithmetic)

    @inline
    def undo_binary_rules(
        rules: Rules, chart: ChartTables, out: Outside, start: int, end: int
    ) -> None:
        for word in range((start + 1) // MASK_BITS, (end - 1) // MASK_BITS + 1):
            for group in range(chart.left_groups):
                lefts = chart.lefts[start // lanes * chart.left_groups + group]
                while lefts:
                    left = group * MASK_BITS + lowest_bit(lefts)
                    lefts &= lefts - 1
                    if left < rules.lefts:
                        undo_left_child(rules, chart, out, left, start, end, word)

    @inline
    def undo_left_child(
        rules: Rules, chart: ChartTables, out: Outside, left: int, start: int, end: int, word: int
    ) -> None:
        left_base = left_at(chart, left, start, word * MASK_BITS)
        ends, wanted = ends_of(rules, chart, left, start, word)
        for group in range(rules.first_group[left], rules.first_group[left + 1] if ends else 0):
            pairs = find_live_pairs(rules, chart, group, ends, starts_at(chart, end, word), wanted)
            undo_group(rules, chart, out, group, pairs, ends, left_base, end, word)

    @inline
    def undo_group(
        rules: Rules,
        chart: ChartTables,
        out: Outside,
        group: int,
        pairs: int,
        ends: int,
        left: int,
        end: int,
        word: int,
    ) -> None:
        base, starts, heads = (
            word * MASK_BITS,
            starts_at(chart, end, word),
            rules.block_heads[group],
        )
        if heads and pairs:
            outside_of_block(rules, chart, out, group, pairs)
        for live in range(pairs):
            pair, total = chart.live_pairs[live], zeros
            around = out.around[live] if heads else outside_of_pair(rules, out, pair)
            if live_lanes(around):
                child = rules.pair_right[pair]
                splits, right = (
                    ends & chart.starts[starts + child],
                    right_at(chart, child, base, end),
                )
                own = out.first_right[child] + base
                total = undo_splits(chart, out, around, splits, left, right, own)
                if out.counts and not heads:
                    for rule in range(rules.first_rule[pair], rules.first_rule[pair + 1]):
                        above, use = out.cell[rules.rule_head[rule]], out.links + rule
                        out.uses[use] = add_product(out.uses[use], above, total)
            if heads:
                chart.totals[live] = total
        if out.counts and heads and pairs:
            count_block(rules, chart, out, group, pairs)

    @inline
    def outside_of_pair(rules: Rules, out: Outside, pair: int) -> Any:
        total = zeros
        for rule in range(rules.first_rule[pair], rules.first_rule[pair + 1]):
            total = add_product(total, out.cell[rules.rule_head[rule]], rules.rule_weight[rule])
        return total

    @inline
    def outside_of_block(
        rules: Rules, chart: ChartTables, out: Outside, group: int, pairs: int
    ) -> None:
        """The matrix product of `blocks`, transposed: a tile of pairs stays in registers."""
        heads, last = rules.first_rule[rules.first_pair[group]], pairs - 1
        for tile in range(0, pairs, TILE):
            at_a = rules.first_rule[chart.live_pairs[tile]]
            at_b = rules.first_rule[chart.live_pairs[min(tile + 1, last)]]
            at_c = rules.first_rule[chart.live_pairs[min(tile + 2, last)]]
            at_d = rules.first_rule[chart.live_pairs[min(tile + 3, last)]]
            for live in range(tile + TILE, min(tile + 2 * TILE, pairs)):
                first = rules.first_rule[chart.live_pairs[live]]
                for rule in range(first, first + rules.block_heads[group], 2 * TILE):
                    prefetch(rules.rule_weight, rule)
                    prefetch(out.totals, out.links + rule if out.counts else 0)
            a = b = c = d = zeros
            for head in range(rules.block_heads[group]):
                above = out.cell[rules.rule_head[heads + head]]
                a = add_product(a, above, rules.rule_weight[at_a + head])
                b = add_product(b, above, rules.rule_weight[at_b + head])
                c = add_product(c, above, rules.rule_weight[at_c + head])
                d = add_product(d, above, rules.rule_weight[at_d + head])
            out.around[tile], out.around[tile + 1] = a, b
            out.around[tile + 2], out.around[tile + 3] = c, d

    @inline
    def undo_splits(
        chart: ChartTables,
        out: Outside,
        around: Any,
        splits: int,
        left: int,
        right: int,
        own: int,
    ) -> Any:
        """Give each child `around` times its sibling. Returns the pair's inside value."""
        total = zeros
        while splits:
            split = lowest_bit(splits)
            splits &= splits - 1
            at = left + split * chart.row
            first, second = chart.left[at], chart.right[right + split]
            total = add_product(total, first, second)
            out.left[at] = add_product(out.left[at], around, second)
            out.right[own + split] = add_product(out.right[own + split], around, first)
        return total

    @inline
    def count_block(rules: Rules, chart: ChartTables, out: Outside, group: int, pairs: int) -> None:
        """A block has too many rules for a bundle each, so here the lanes are summed at once."""
        first, heads = rules.first_rule[rules.first_pair[group]], rules.block_heads[group]
        row = -(-heads // lanes) * lanes
        for head in range(row):
            at = rules.rule_head[first + min(head, heads - 1)] * lanes
            for lane in range(lanes):
                out.across_values[lane * row + head] = (
                    out.cell_lanes[at + lane] if head < heads else zero
                )
        for live in range(0, pairs, TILE):
            for head in range(0, row, lanes):
                a, b, c, d = sum_over_lanes(chart, out, live * lanes, head, row)
                add_uses(rules, chart, out, live, pairs, head, a)
                add_uses(rules, chart, out, live + 1, pairs, head, b)
                add_uses(rules, chart, out, live + 2, pairs, head, c)
                add_uses(rules, chart, out, live + 3, pairs, head, d)

    @inline
    def sum_over_lanes(chart: ChartTables, out: Outside, totals: int, head: int, row: int) -> Any:
        """For a tile of pairs, and a bundle of heads."""
        a = b = c = d = zeros
        for lane in range(lanes):
            above, at = out.across[lane * row + head], totals + lane
            a = add_product(a, chart.total_lanes[at], above)
            b = add_product(b, chart.total_lanes[at + lanes], above)
            c = add_product(c, chart.total_lanes[at + 2 * lanes], above)
            d = add_product(d, chart.total_lanes[at + 3 * lanes], above)
        return a, b, c, d

    @inline
    def add_uses(
        rules: Rules, chart: ChartTables, out: Outside, live: int, pairs: int, head: int, uses: Any
    ) -> None:
        if live < pairs:
            at = out.links + rules.first_rule[chart.live_pairs[live]] + head
            out.total_windows[at] = add(out.total_windows[at], uses)

    return undo_binary_rules
