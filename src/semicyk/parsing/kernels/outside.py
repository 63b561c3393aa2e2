"""The outside pass: the CYK run backwards, for a commutative semiring.

An item's outside value is the sum over all ways to complete it to a tree of the sentence. A dead
item may be given a meaningless one, which only ever meets its inside value, zero.
"""

from collections.abc import Callable
from typing import Any

from semicyk.parsing.backends.interface import MASK_BITS, Arithmetic, Inline
from semicyk.parsing.kernels.factors import make_factors
from semicyk.parsing.kernels.outside_rules import Links, Outside, make_undo_binary_rules
from semicyk.parsing.kernels.tables import ChartTables, Rules, bundles_before, make_addresses
from semicyk.parsing.kernels.wanted import make_wanted


def make_kept_at(lanes: int, inline: Inline) -> Callable[[ChartTables, int, int, int], int]:
    before = inline(bundles_before)

    def kept_at(chart: ChartTables, symbol: int, start: int, end: int) -> int:
        """Where a bundle stands in `Outside.kept`."""
        return before(lanes, end) * chart.symbols + symbol * end + start

    return inline(kept_at)


def make_outside(arithmetic: Arithmetic) -> Callable[[Rules, Links, ChartTables, Outside], int]:
    inline, lanes, zeros = arithmetic.inline, arithmetic.lanes, arithmetic.zeros
    zero, one, plus = arithmetic.zero, arithmetic.one, arithmetic.plus
    add, multiply, is_tame = arithmetic.add, arithmetic.multiply, arithmetic.is_tame
    live_lanes, in_lane, differing = arithmetic.live_lanes, arithmetic.in_lane, arithmetic.differing
    starts_at, _, right_at, left_at, _ = make_addresses(lanes, inline)
    load_factors, factor_for, step_weight, _ = make_factors(arithmetic)
    kept_at, highest_bit = make_kept_at(lanes, inline), arithmetic.highest_bit
    want, settle, _, _ = make_wanted(arithmetic)
    undo_binary_rules = make_undo_binary_rules(arithmetic)

    def outside(rules: Rules, links: Links, chart: ChartTables, out: Outside) -> int:
        """Returns the length of the list of spans."""
        clear(rules, links, chart, out)
        spans = 0
        for end in range(chart.length, 0, -lanes):
            open_column(rules, chart, out, end)
            for start in range(end):
                size = load_cell(rules, chart, out, start, end)
                if size:
                    if chart.columns:
                        load_factors(rules, chart, start, end)
                    undo_closure(rules, links, chart, out, start, end)
                    spans = list_spans(links, chart, out, start, end, size, spans)
                    if out.keeps:
                        keep_cell(chart, out, start, end, size)
                    elif chart.gathered or live_lanes(out.floor[0]):
                        drop_negligible(rules, chart, out, start, end, size)
                    undo_factors(chart, out, size)
                    undo_lexical_rules(chart, out, start, end)
                    if end - start > 1 and ~chart.unwanted[0]:
                        undo_binary_rules(rules, chart, out, start, end)
                    for index in range(size):
                        out.cell[out.cell_symbols[index]] = zeros
        for use in range(links.links + rules.loose_rules if out.counts else 0):
            total = zero
            for lane in range(lanes):
                total = plus(total, out.use_lanes[use * lanes + lane])
            out.totals[use] = total
        return spans

    @inline
    def clear(rules: Rules, links: Links, chart: ChartTables, out: Outside) -> None:
        chart.unwanted[0] = chart.choosy[0] = 0
        for symbol in range(rules.symbols):
            out.cell[symbol] = zeros
        for label in range(out.labels):
            out.by_label[label] = zeros
        for use in range(links.links + rules.loose_rules if out.counts else 0):
            out.uses[use] = zeros
        for use in range(out.counts):
            out.totals[use] = zero
        for entry in range(chart.first_entry[chart.first_arc[chart.length]]):
            out.entry_uses[entry] = zero
        for row in range(rules.lefts * (chart.length + 1)):
            if chart.left_opened[row]:
                for at in range(chart.row - lanes, 0, -lanes):
                    out.left[row * chart.row + at] = zeros

    @inline
    def open_column(rules: Rules, chart: ChartTables, out: Outside, end: int) -> None:
        """Give each symbol a run of zeros that reaches its last start."""
        taken = 0
        for symbol in range(rules.symbols):
            out.first_right[symbol], size = taken, 0
            for word in range(chart.words):
                starts = chart.starts[starts_at(chart, end, word) + symbol]
                size = word * MASK_BITS + highest_bit(starts) + 1 if starts else size
            taken += size
        for at in range(taken):
            out.right[at] = zeros
        if end == chart.length and chart.starts[starts_at(chart, end, 0) + out.root] & 1:
            out.right[out.first_right[out.root]] = in_lane(one, 0)

    @inline
    def load_cell(rules: Rules, chart: ChartTables, out: Outside, start: int, end: int) -> int:
        """Gather what the span's live symbols got as right and as left children."""
        starts, size = starts_at(chart, end, start // MASK_BITS), 0
        for symbol in range(rules.symbols):
            out.cell_symbols[size] = symbol
            size += chart.starts[starts + symbol] >> (start % MASK_BITS) & 1
        for index in range(size):
            symbol = out.cell_symbols[index]
            value = out.right[out.first_right[symbol] + start]
            if rules.left_of[symbol] >= 0:
                value = add(value, out.left[left_at(chart, rules.left_of[symbol], start, end)])
            out.cell[symbol] = value
        return size

    @inline
    def undo_closure(
        rules: Rules, links: Links, chart: ChartTables, out: Outside, start: int, end: int
    ) -> None:
        starts, bit = starts_at(chart, end, start // MASK_BITS), start % MASK_BITS
        for run in range(rules.runs - 1, -1, -1):
            head = rules.step_head[rules.first_step[run]]
            if chart.starts[starts + head] >> bit & 1:
                for step in range(rules.first_step[run + 1] - 1, rules.first_step[run] - 1, -1):
                    child, above = rules.step_child[step], out.cell[head]
                    if chart.starts[starts + child] >> bit & 1:
                        weight = step_weight(rules, chart, step, above)
                        factor = multiply(weight, rules.step_after[step])
                        out.cell[child] = add(out.cell[child], multiply(above, factor))
        for link in range(links.links if out.counts else 0):
            head, child = links.link_head[link], links.link_child[link]
            if chart.starts[starts + child] >> bit & 1:
                use = multiply(out.cell[head], chart.right[right_at(chart, child, start, end)])
                if chart.columns:
                    column = chart.link_offset + chart.column_of[head]
                    use = multiply(use, factor_for(chart, column, use))
                out.uses[link] = add(out.uses[link], use)

    @inline
    def list_spans(
        links: Links, chart: ChartTables, out: Outside, start: int, end: int, size: int, spans: int
    ) -> int:
        for index in range(size if out.labels else 0):
            symbol = out.cell_symbols[index]
            label = links.label_of[symbol]
            if label >= 0:
                value = multiply(out.cell[symbol], chart.right[right_at(chart, symbol, start, end)])
                out.by_label[label] = add(out.by_label[label], value)
        for index in range(size if out.labels else 0):
            symbol = out.cell_symbols[index]
            label = links.label_of[symbol]
            if label >= 0 and live_lanes(out.by_label[label]):
                out.span_symbol[spans], out.span_bundle[spans] = symbol, out.by_label[label]
                out.span_start[spans], out.span_end[spans] = start, end
                out.by_label[label] = zeros
                spans += 1
        return spans

    @inline
    def keep_cell(chart: ChartTables, out: Outside, start: int, end: int, size: int) -> None:
        for index in range(size):
            symbol = out.cell_symbols[index]
            out.kept[kept_at(chart, symbol, start, end)] = out.cell[symbol]

    @inline
    def drop_negligible(
        rules: Rules, chart: ChartTables, out: Outside, start: int, end: int, size: int
    ) -> None:
        """A symbol passes nothing down if adding its trees to the floor changes no lane of it."""
        floor = out.floor[0]
        for index in range(size):
            symbol = out.cell_symbols[index]
            trees = multiply(out.cell[symbol], chart.right[right_at(chart, symbol, start, end)])
            likely = differing(add(trees, floor), floor)
            want(chart, rules.kind[symbol], likely)
            if not likely and end - start > chart.reach:
                out.cell[symbol] = zeros
        settle(chart, start)

    @inline
    def undo_factors(chart: ChartTables, out: Outside, size: int) -> None:
        for index in range(size):
            symbol = out.cell_symbols[index]
            value: Any = out.cell[symbol]
            if chart.columns:
                value = multiply(value, factor_for(chart, chart.column_of[symbol], value))
                out.cell[symbol] = value
            if not is_tame(value):
                chart.untamed[0] = 1

    @inline
    def undo_lexical_rules(chart: ChartTables, out: Outside, start: int, end: int) -> None:
        for lane in range(min(lanes, start + 1) if end - start <= chart.reach else 0):
            for arc in range(chart.first_arc[start - lane], chart.first_arc[start - lane + 1]):
                if chart.arc_end[arc] == end - lane:
                    for entry in range(chart.first_entry[arc], chart.first_entry[arc + 1]):
                        out.entry_uses[entry] = out.cell_lanes[
                            chart.head_of[chart.entry_rule[entry]] * lanes + lane
                        ]

    return outside
