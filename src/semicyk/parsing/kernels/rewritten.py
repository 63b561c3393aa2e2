"""What the CYK does for the rules of `grouping.rewriting`, which only a large grammar has."""

from collections.abc import Callable

from semicyk.parsing.backends.interface import Arithmetic
from semicyk.parsing.kernels.cells import Cell, make_add_to_cell
from semicyk.parsing.kernels.tables import ChartTables, Rules, make_addresses


def make_apply_folds(arithmetic: Arithmetic) -> Callable[[Rules, ChartTables, Cell, int], None]:
    zeros, add, multiply = arithmetic.zeros, arithmetic.add, arithmetic.multiply
    add_to_cell = make_add_to_cell(arithmetic)
    is_vector = arithmetic.lanes > 1  # Adding zeros then costs less than a test for them.

    def apply_folds(rules: Rules, chart: ChartTables, cell: Cell, width: int) -> None:
        """Give each new symbol of `folding` the weighted sum of its members."""
        if rules.folds_tags and width > chart.reach:
            return
        for fold in range(rules.folds):
            total = zeros
            for at in range(rules.first_member[fold], rules.first_member[fold + 1]):
                member = rules.member[at]
                if is_vector or cell.present[member]:
                    total = add(total, multiply(rules.member_weight[at], cell.values[member]))
            add_to_cell(cell, rules.symbols - rules.folds + fold, total)

    return arithmetic.inline(apply_folds)


def make_share_with_synonyms(arithmetic: Arithmetic) -> Callable[[Rules, ChartTables, int], None]:
    lanes, starts_at = arithmetic.lanes, make_addresses(arithmetic.lanes, arithmetic.inline)[0]

    def share_with_synonyms(rules: Rules, chart: ChartTables, end: int) -> None:
        """Each gets the masks and the very run that its original has for this end."""
        runs = (end - 1) // lanes * chart.symbols
        for at in range(rules.synonyms):
            symbol, original = rules.synonym[at], rules.original[at]
            chart.first_right[runs + symbol] = chart.first_right[runs + original]
            for word in range(chart.words):
                starts = starts_at(chart, end, word)
                chart.starts[starts + symbol] = chart.starts[starts + original]

    return arithmetic.inline(share_with_synonyms)
