"""Forward values, from which prefix probabilities follow (Jelinek and Lafferty 1991).

The forward value of a symbol at a position sums over all trees that have the symbol begin there,
after the tokens so far: the symbol's own subtree is left out, and all to its right is free.
"""

from collections.abc import Callable
from typing import NamedTuple

from semicyk.parsing.backends.interface import Arithmetic, Ints, Values
from semicyk.parsing.kernels.tables import ChartTables, make_read


class LeftCorners(NamedTuple):
    root: int
    symbols: int
    lefts: int
    left_symbol: Ints
    first_rule: Ints  # by left
    head: Ints
    right: Ints
    weight: Values
    steps: int  # of the closure from a symbol to those that can begin it
    step_to: Ints
    step_from: Ints
    step_weight: Values


class Forward(NamedTuple):
    values: Values  # [position][symbol]; a prefix that grows has a record for each position


class DueRules(NamedTuple):
    """Those of one left child whose heads are due at one position."""

    right: Ints
    value: Values  # the head's forward value, times the rule's weight


def make_forward(arithmetic: Arithmetic) -> Callable[..., int]:
    inline, zero, one = arithmetic.inline, arithmetic.zero, arithmetic.one
    plus, times, read = arithmetic.plus, arithmetic.times, make_read(arithmetic)

    def forward(corners: LeftCorners, chart: ChartTables, out: Forward, due: DueRules) -> int:
        for at in range((chart.length + 1) * corners.symbols):
            out.values[at] = zero
        out.values[corners.root] = one
        for position in range(chart.length + 1):
            descend(corners, out, position * corners.symbols)
            for left in range(corners.lefts):
                pass_left_child(corners, chart, out, due, left, position)
        return 0

    @inline
    def pass_left_child(
        corners: LeftCorners, chart: ChartTables, out: Forward, due: DueRules, left: int, start: int
    ) -> None:
        """Where A is due at `start` and B reaches `end`, `A -> B C` makes C due there."""
        count = -1
        for end in range(start + 1, chart.length + 1):
            inside = read(chart, corners.left_symbol[left], start, end)
            if inside != zero:
                count = list_due(corners, out, due, left, start) if count < 0 else count
                for rule in range(count):
                    at = end * corners.symbols + due.right[rule]
                    out.values[at] = plus(out.values[at], times(due.value[rule], inside))

    @inline
    def list_due(corners: LeftCorners, out: Forward, due: DueRules, left: int, start: int) -> int:
        count, here = 0, start * corners.symbols
        for rule in range(corners.first_rule[left], corners.first_rule[left + 1]):
            value = times(out.values[here + corners.head[rule]], corners.weight[rule])
            due.right[count], due.value[count] = corners.right[rule], value
            count += value != zero
        return count

    @inline
    def descend(corners: LeftCorners, out: Forward, here: int) -> None:
        for step in range(corners.steps):
            value = times(corners.step_weight[step], out.values[here + corners.step_from[step]])
            at = here + corners.step_to[step]
            out.values[at] = plus(out.values[at], value)

    return forward
