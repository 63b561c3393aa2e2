"""The CYK over tensors: one value is a whole diagonal of the chart, for a whole batch.

A dense PCFG is the grammar `X -> X X | X P | P X | P P` and `P -> 'x'`, in which the value of X is
a vector over the nonterminals, that of P is one over the preterminals, and a rule's weight is an
array. `make_cyk` runs on it with a lane for each token, so that each bundle is a diagonal.

A call of PyTorch costs more than one product does. So `add` and `multiply` only collect the terms
of a cell's sum, which is worked out in bulk when the CYK stores the cell.
"""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import Any

from semicyk.parsing.backends.interface import (
    MASK_BITS,
    Arithmetic,
    as_mask,
    highest_bit,
    lowest_bit,
    unchanged,
)
from semicyk.parsing.cyk import make_plain_cyk

PHRASE, TAG = 0, 1

# A rule's weight, and the widths of its left child at the splits that it is applied to.
Term = tuple[Any, range]


def fill(length: int, weights: Sequence[Any], store: Callable[[int, list[Term]], None]) -> None:
    """Has `store` sum the terms of each width from 2 to `length`.

    `weights` are those of the rules whose children are `X X`, `X P`, `P X` and `P P`.
    """

    def multiply(first: Any, second: Any) -> tuple[Any, ...]:
        if isinstance(first, int):  # two children, of which the left one's width says all
            return (first,)
        return ((first, range(second[0], second[-1] + 1)),)

    unused: Any = dict.fromkeys(Arithmetic._fields)
    operations = {
        "inline": unchanged,
        "lowest_bit": lowest_bit,
        "highest_bit": highest_bit,
        "apart": unchanged,
        "as_mask": as_mask,
        "prefetch": lambda table, index: None,
        "lanes": length,
        "zeros": (),
        "add": operator.add,
        "multiply": multiply,
        "is_top": lambda value: False,
        "is_tame": lambda value: True,
        "live_lanes": lambda value: (1 << length) - 1,
        "in_lane": lambda value, lane: value,
    }
    rules: Any = SimpleNamespace(**_RULES, rule_weight=weights)
    cell: Any = SimpleNamespace(words=1, is_ready=[1], present=bytearray(2), values=[(), ()])
    cyk = make_plain_cyk(Arithmetic(**unused | operations))
    cyk(rules, _tables(length, store), cell, length, length)


# The four binary rules, as `kernels.tables.Rules` lays them out.
_RULES = {
    "left_of": [PHRASE, TAG],
    "are_lefts": [3],
    "first_group": [0, 1, 2],
    "first_pair": [0, 2],
    "last_pair": [2, 4],
    "block_heads": [0, 0],
    "pair_right": [PHRASE, TAG, PHRASE, TAG],
    "first_rule": [0, 1, 2, 3, 4],
    "rule_head": [PHRASE] * 4,
    "folds": 0,
    "folds_tags": 0,
    "synonyms": 0,
    "runs": 0,
}


def _tables(length: int, store: Callable[[int, list[Term]], None]) -> Any:
    """As `ChartTables`. The tokens' diagonal is the value of a single arc."""
    words, row = -(-length // MASK_BITS), 3 * length
    zeroed = ("first_right", "rights", "starts", "left_opened", "ends", "lefts")
    return SimpleNamespace(
        **{name: defaultdict(int) for name in (*zeroed, "live_pairs", "right")},
        left=_Diagonals(length, row, store),
        length=length,
        symbols=2,
        left_count=2,
        left_groups=1,
        words=words,
        row=row,
        columns=0,
        reach=1,
        first_arc=[0] * length + [1],
        arc_end=[length],
        first_entry=[0, 1],
        entry_rule=[0],
        head_of=[TAG],
        entry_weight=[("tokens",)],
    )


class _Diagonals:
    """The table of values by symbol and width. A stored diagonal is known by its width."""

    def __init__(self, length: int, row: int, store: Callable[[int, list[Term]], None]) -> None:
        self._widths, self._row, self._store = length + 1, row, store

    def __getitem__(self, index: int) -> int:
        return index // self._row % self._widths

    def __setitem__(self, index: int, terms: Sequence[Term]) -> None:
        symbol, width = divmod(index // self._row, self._widths)
        if symbol == PHRASE and terms:
            self._store(width, list(terms))
