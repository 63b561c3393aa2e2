"""The tables that the CYK reads and writes, and where an item stands in them."""

from collections.abc import Callable
from typing import Any, NamedTuple

from semicyk.parsing.backends.interface import (
    MASK_BITS,
    Arithmetic,
    Bundles,
    Flags,
    Inline,
    Ints,
    Lanes,
    Masks,
    Spread,
    SpreadLanes,
    Values,
    Windows,
)


class Rules(NamedTuple):
    """The grammar in one semiring.

    The symbols that can be a left child, which are often few, have a second numbering as *lefts*.
    A *pair* is a left and a right child that some rule has, and a left's pairs come in *groups*.
    A table `first_x` says where each owner's run of x's begins, and so where the one before ends.
    """

    symbols: int  # a chart that was filled by rewritten rules may have more than the written ones
    lefts: int
    left_of: Ints  # by symbol; -1 for one that is no left child
    are_lefts: Masks  # a bit for each symbol
    first_group: Ints  # by left
    first_pair: Ints  # by group, like the next two
    last_pair: Ints  # one past it
    block_heads: Ints  # how many heads all its pairs share, if it is a dense block, or 0
    pair_right: Ints
    first_rule: Ints  # by pair
    kind: Masks  # by symbol: one bit, which the heads of one label share, or none for no head
    pair_kinds: Masks  # those of a pair's heads
    group_kinds: Masks
    left_kinds: Masks
    loose_rules: int  # those outside the blocks, which come first
    rule_head: Ints
    rule_weight: Spread
    runs: int  # of steps with one head, in the closure over unary and empty rules
    first_step: Ints  # by run
    step_head: Ints
    step_child: Ints
    step_loop: Ints  # its number among the steps that lie in cycles, or -1
    step_before: Spread
    step_after: Spread
    folds: int  # the last of the symbols; see `folding`
    folds_tags: int  # whether all their members are tags
    first_member: Ints  # by fold
    member: Ints
    member_weight: Spread
    synonyms: int  # see `synonyms`
    synonym: Ints
    original: Ints


class ChartTables(NamedTuple):
    """One sentence.

    A value is stored twice: by its end, for use as a right child, and, if its symbol is a left,
    by its width. Masks say which bundles are live. A dead one is never read, and never cleared.
    """

    length: int
    symbols: int
    left_count: int
    left_groups: int  # masks that it takes to hold a set of lefts
    words: int  # of a mask over all positions
    row: int  # the size of one row of `left`

    # The tokens; see `evidence.arcs`.
    reach: int  # the width of the widest arc
    first_arc: Ints  # by start
    arc_end: Ints
    first_entry: Ints  # by arc: the lexical rules that cover it
    entry_rule: Ints
    head_of: Ints  # by rule
    entry_weight: Values

    # A factor for each node; see `evidence.factors`.
    columns: int  # 0 if there are no factors
    gathered: int  # as many, if they are few enough to gather for every span, or else 0
    are_weights: int  # whether the factors are yet to be lifted, which is then done where needed
    link_offset: int
    loops: int
    column_of: Ints  # by symbol
    row_of: Ints  # [start][end]; -1 for a span that is removed
    factors: Values  # [row][column]
    loop_weights: Values  # [row][loop]

    right: Bundles  # a run, by start, for each end and symbol that has a live bundle
    first_right: Ints  # [end][symbol]: where that run begins; 0 until it does
    rights: Ints  # one entry: how much of `right` is taken
    starts: Masks  # [end][word][symbol]: where the symbol's bundles with this end start
    right_lanes: Masks  # likewise, if factors are gathered: the lanes that are live in any of those
    left: Windows  # [left][width][distance from the sentence's end]
    left_opened: Flags  # [left][width]: whether that row has been cleared
    ends: Masks  # [start // lanes][left][word][start % lanes]: where the left's bundles end
    lefts: Masks  # [start // lanes][group]: the lefts that have such masks; others' are not cleared
    right_values: Lanes
    untamed: Flags  # one entry: whether some value was not tame

    # The span being filled.
    live_pairs: Ints
    totals: Bundles  # by live pair: the sum over its splits
    total_lanes: SpreadLanes
    lane_rows: Ints  # by lane, as in `row_of`
    factor: Bundles  # by gathered column, then by loop
    factor_lanes: Lanes
    open_lanes: Masks  # likewise: the lanes in which the factor is other than zero

    # See `wanted`. As zeros, they want everything.
    unwanted: Masks  # one entry: kinds of head whose rules need not be applied
    choosy: Masks  # one entry: the lanes that want anything, unless all want the same
    lane_kinds: Masks  # by lane
    asked: Masks  # likewise, while they are gathered


def bundles_before(lanes: int, end: int) -> int:
    """How many bundles a symbol has that end before `end`. Ends go in steps of `lanes`."""
    columns = (end - 1) // lanes
    return columns * (end - lanes * columns) + lanes * columns * (columns - 1) // 2


class Addresses(NamedTuple):
    starts_at: Callable[[ChartTables, int, int], int]
    ends_at: Callable[[ChartTables, int, int, int], int]
    right_at: Callable[[ChartTables, int, int, int], int]
    left_at: Callable[[ChartTables, int, int, int], int]
    value_at: Callable[[ChartTables, int, int, int], int]


def make_addresses(lanes: int, inline: Inline) -> Addresses:
    @inline
    def starts_at(chart: ChartTables, end: int, word: int) -> int:
        """Add a symbol to get the index of its mask."""
        return ((end - 1) // lanes * chart.words + word) * chart.symbols

    @inline
    def ends_at(chart: ChartTables, left: int, start: int, word: int) -> int:
        return (
            (start // lanes * chart.left_count + left) * chart.words + word
        ) * lanes + start % lanes

    @inline
    def right_at(chart: ChartTables, symbol: int, start: int, end: int) -> int:
        return chart.first_right[(end - 1) // lanes * chart.symbols + symbol] + start

    @inline
    def left_at(chart: ChartTables, left: int, start: int, end: int) -> int:
        return (left * (chart.length + 1) + end - start) * chart.row + chart.length + lanes - start

    @inline
    def value_at(chart: ChartTables, symbol: int, start: int, end: int) -> int:
        """The index of one item in `right_values`, or -1 if it is dead. Its span is not empty."""
        lane = (chart.length - end) % lanes
        start, end = start + lane, end + lane
        mask = chart.starts[starts_at(chart, end, start // MASK_BITS) + symbol]
        if mask >> (start % MASK_BITS) & 1:
            return right_at(chart, symbol, start, end) * lanes + lane
        return -1

    return Addresses(starts_at, ends_at, right_at, left_at, value_at)


def make_read(arithmetic: Arithmetic) -> Callable[[ChartTables, int, int, int], Any]:
    zero, value_at = arithmetic.zero, make_addresses(arithmetic.lanes, arithmetic.inline).value_at

    def read(chart: ChartTables, symbol: int, start: int, end: int) -> Any:
        at = value_at(chart, symbol, start, end)
        return chart.right_values[at] if at >= 0 else zero

    return arithmetic.inline(read)
