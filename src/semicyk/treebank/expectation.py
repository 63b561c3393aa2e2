"""The E step of splitting: inside and outside over given trees, compiled by Numba.

Every node has two children here. A missing one is node 0, which has one part, of weight 1.
A rule has a row of `weights` for each pair of its children's parts, and a column for each of its
parent's parts.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Reals = NDArray[np.float32]

WIDTH = 16
# A pair of parts that has less of a node's weight is passed over.
_NEGLIGIBLE = 1e-6


def _compiled(function: Callable[..., None]) -> Any:
    try:
        return numba.njit(cache=True, error_model="numpy")(function)
    except RuntimeError:  # There is no folder to keep the compiled code in.
        return numba.njit(error_model="numpy")(function)


@_compiled
def inside_pass(
    nodes: Ints, first_row: Ints, pairs: Ints, weights: Reals, inside: Reals, sums: Reals
) -> None:
    """Fills `inside`, each node's scaled to add up to 1 by dividing it by its entry in `sums`."""
    for node in range(len(nodes) - 1, 0, -1):
        rule, left, right = nodes[node, 0], nodes[node, 1], nodes[node, 2]
        for row in range(first_row[rule], first_row[rule + 1]):
            below = inside[left, pairs[row, 0]] * inside[right, pairs[row, 1]]
            if below > _NEGLIGIBLE:
                for part in range(WIDTH):
                    inside[node, part] += below * weights[row, part]
        total = np.float32(1e-30)
        for part in range(WIDTH):
            total += inside[node, part]
        sums[node] = total
        for part in range(WIDTH):
            inside[node, part] /= total


@_compiled
def outside_pass(
    nodes: Ints,
    first_row: Ints,
    pairs: Ints,
    weights: Reals,
    inside: Reals,
    sums: Reals,
    outside: Reals,
    uses: Reals,
) -> None:
    for node in range(1, len(nodes)):
        rule, left, right = nodes[node, 0], nodes[node, 1], nodes[node, 2]
        scale = np.float32(1) / sums[node]
        for row in range(first_row[rule], first_row[rule + 1]):
            b, c = pairs[row, 0], pairs[row, 1]
            below = inside[left, b] * inside[right, c]
            if below > _NEGLIGIBLE:
                above = np.float32(0)
                for part in range(WIDTH):
                    above += outside[node, part] * weights[row, part]
                for part in range(WIDTH):
                    uses[row, part] += outside[node, part] * (below * scale)
                outside[left, b] += above * scale * inside[right, c]
                outside[right, c] += above * scale * inside[left, b]
