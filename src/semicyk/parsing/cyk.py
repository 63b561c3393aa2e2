"""The CYK recurrence, for any semiring and any grammar in binary form.

    value(A, start, end) = sum, over rules A -> B C and splits, of
                           weight * value(B, start, split) * value(C, split, end)

times the node's factor, if the user gave one, and followed by the closure over unary and empty
rules. Read `add`, `multiply` and `zeros` as the semiring's `plus`, `times` and `zero`: compiled,
they act on a few spans at once, as `backends.interface` explains.

Most items of a chart are zero, so bit masks say where each symbol's spans start and end. ANDing
B's ends with C's starts leaves just the splits at which both exist. See `kernels.tables`.
"""

from collections.abc import Callable
from typing import Any

from semicyk.parsing.backends.interface import MASK_BITS, Arithmetic
from semicyk.parsing.kernels import blocks, cells, factors, rewritten, tables
from semicyk.parsing.kernels.cells import Cell
from semicyk.parsing.kernels.tables import ChartTables, Rules
from semicyk.parsing.kernels.wanted import make_wanted


def make_cyk(arithmetic: Arithmetic) -> Callable[[Rules, ChartTables, Cell, int, int], int]:
    inline, lowest_bit, lanes = arithmetic.inline, arithmetic.lowest_bit, arithmetic.lanes
    zeros, add, multiply = arithmetic.zeros, arithmetic.add, arithmetic.multiply
    is_top, in_lane = arithmetic.is_top, arithmetic.in_lane
    starts_at, _, right_at, left_at, _ = tables.make_addresses(lanes, inline)
    _, _, ends_of, find_live_pairs = make_wanted(arithmetic)
    prepare_cell, is_empty = cells.make_prepare_cell(arithmetic), cells.make_is_empty(arithmetic)
    add_to_cell, store_cell = cells.make_add_to_cell(arithmetic), cells.make_store_cell(arithmetic)
    # These do nothing unless the grammar is large or dense, or the user gave factors.
    apply_folds = rewritten.make_apply_folds(arithmetic)
    share_with_synonyms = rewritten.make_share_with_synonyms(arithmetic)
    keep_total = blocks.make_keep_total(arithmetic)
    apply_block = blocks.make_apply_block(arithmetic)
    load_factors, _, step_weight, may_link = factors.make_factors(arithmetic)
    apply_factors = factors.make_apply_factors(arithmetic)

    def fill(rules: Rules, chart: ChartTables, cell: Cell, first_end: int, last_end: int) -> int:
        """Fill the spans that end from `first_end` to `last_end`, each after those inside it."""
        prepare_cell(cell)
        for end in range(first_end, last_end + 1, lanes):
            for start in range(end - 1, -1, -1):
                if chart.columns and not load_factors(rules, chart, start, end):
                    continue
                if end - start <= chart.reach:
                    apply_lexical_rules(chart, cell, start, end)
                apply_binary_rules(rules, chart, cell, start, end)
                if not is_empty(cell):
                    apply_factors(chart, cell)
                    apply_closure(rules, chart, cell)
                    apply_folds(rules, chart, cell, end - start)
                    store_cell(rules, chart, cell, start, end)
            share_with_synonyms(rules, chart, end)
        return 0

    @inline
    def apply_lexical_rules(chart: ChartTables, cell: Cell, start: int, end: int) -> None:
        """A token of a sentence has width 1. One of a lattice may have any."""
        for lane in range(min(lanes, start + 1)):
            for arc in range(chart.first_arc[start - lane], chart.first_arc[start - lane + 1]):
                if chart.arc_end[arc] == end - lane:
                    for entry in range(chart.first_entry[arc], chart.first_entry[arc + 1]):
                        weight = in_lane(chart.entry_weight[entry], lane)
                        add_to_cell(cell, chart.head_of[chart.entry_rule[entry]], weight)

    @inline
    def apply_binary_rules(
        rules: Rules, chart: ChartTables, cell: Cell, start: int, end: int
    ) -> None:
        # One word of the masks at a time: a sentence of up to 64 tokens needs one.
        for word in range((start + 1) // MASK_BITS, (end - 1) // MASK_BITS + 1):
            for group in range(chart.left_groups if end - start > 1 else 0):
                lefts = chart.lefts[start // lanes * chart.left_groups + group]
                while lefts:
                    left = group * MASK_BITS + lowest_bit(lefts)
                    lefts &= lefts - 1
                    apply_left_child(rules, chart, cell, left, start, end, word)

    @inline
    def apply_left_child(
        rules: Rules, chart: ChartTables, cell: Cell, left: int, start: int, end: int, word: int
    ) -> None:
        """The rules `A -> left C`, for each C that starts where `left` ends."""
        ends, wanted = ends_of(rules, chart, left, start, word)
        starts, base = starts_at(chart, end, word), word * MASK_BITS
        for group in range(rules.first_group[left], rules.first_group[left + 1] if ends else 0):
            heads = rules.block_heads[group]
            pairs = find_live_pairs(rules, chart, group, ends, starts, wanted)
            left_base = left_at(chart, left, start, base)
            for live in range(pairs):
                right = rules.pair_right[chart.live_pairs[live]]
                splits = ends & chart.starts[starts + right]
                total = sum_over_splits(chart, splits, left_base, right_at(chart, right, base, end))
                if heads:
                    keep_total(rules, chart, group, live, total)
                else:
                    apply_pair(rules, cell, chart.live_pairs[live], total)
            if heads and pairs:
                apply_block(rules, chart, cell, group, pairs)

    @inline
    def sum_over_splits(chart: ChartTables, splits: int, left: int, right: int) -> Any:
        total = zeros
        while splits and not is_top(total):
            split = lowest_bit(splits)
            splits &= splits - 1
            product = multiply(chart.left[left + split * chart.row], chart.right[right + split])
            total = add(total, product)
        return total

    @inline
    def apply_pair(rules: Rules, cell: Cell, pair: int, total: Any) -> None:
        for rule in range(rules.first_rule[pair], rules.first_rule[pair + 1]):
            add_to_cell(cell, rules.rule_head[rule], multiply(rules.rule_weight[rule], total))

    @inline
    def apply_closure(rules: Rules, chart: ChartTables, cell: Cell) -> None:
        """Unary rules, empty siblings and their cycles, as steps that `cycles.cell` has ordered."""
        for run in range(rules.runs):
            if may_link(chart, rules.step_head[rules.first_step[run]]):
                for step in range(rules.first_step[run], rules.first_step[run + 1]):
                    if cell.present[rules.step_child[step]]:
                        apply_step(rules, chart, cell, step)

    @inline
    def apply_step(rules: Rules, chart: ChartTables, cell: Cell, step: int) -> None:
        value = multiply(cell.values[rules.step_child[step]], rules.step_after[step])
        value = multiply(step_weight(rules, chart, step, value), value)
        add_to_cell(cell, rules.step_head[step], value)

    return fill


def make_plain_cyk(arithmetic: Arithmetic) -> Callable[[Rules, ChartTables, Cell, int, int], int]:
    """The same where there are no factors and no dense blocks. It compiles sooner."""
    return make_cyk(arithmetic._replace(is_plain=True))
