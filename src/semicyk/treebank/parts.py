"""A grammar whose categories are split into parts, as arrays, and the steps that change it."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.typing import NDArray

from semicyk.treebank.expectation import WIDTH, Ints, Reals

Flags = NDArray[np.bool_]

_NOISE = 0.3
# A part's rules move toward those of its category's other parts: by this share,
_SMOOTHING = 0.02
_WORD_SMOOTHING = 0.05
# and as if it had this many more occurrences.
_PRIOR = 1.0


@attrs.frozen(eq=False)
class Parts:
    """Expected counts of the rules over parts.

    `sides` has each rule's categories: parent, left child, right child, with 0 for a missing
    child. A row of `counts` belongs to a rule and a pair of its children's parts, and has a
    column for each part of the parent. Rows are in the order of their rules.
    """

    sides: Ints
    sizes: Ints
    rules: Ints
    pairs: Ints
    counts: Reals

    @property
    def parents(self) -> Ints:
        return self.sides[self.rules, 0]

    def totals(self) -> Reals:
        """The expected occurrences of each part of each category."""
        return sum_by(self.parents, self.counts, len(self.sizes))

    def weights(self) -> Reals:
        """The M step: each rule's probability, smoothed."""
        parents, totals = self.parents, self.totals()
        exists = np.arange(WIDTH) < self.sizes[:, None]
        own = self.counts / np.maximum(totals, 1e-30)[parents]
        mean = own.sum(axis=1) / self.sizes[parents].astype(np.float32)
        is_tag = np.zeros(len(self.sizes), dtype=bool)
        is_tag[self.sides[self.sides[:, 1] == 0, 0]] = True
        least = np.where(is_tag, _WORD_SMOOTHING, _SMOOTHING)[:, None]
        share = (exists * (1 - (1 - least) * totals / (totals + _PRIOR))).astype(np.float32)[
            parents
        ]
        weights: Reals = own + share * (mean[:, None] - own)
        return weights

    def pruned(self, least: float) -> Parts:
        """Without the pairs of parts that a rule hardly uses."""
        used = self.counts.sum(axis=1)
        most = np.zeros(len(self.sides), dtype=used.dtype)
        np.maximum.at(most, self.rules, used)
        keep = used >= np.minimum(least, most[self.rules] / 2)
        return Parts(self.sides, self.sizes, self.rules[keep], self.pairs[keep], self.counts[keep])

    def split(self, chosen: Flags, random: np.random.Generator) -> tuple[Parts, Ints]:
        """Each chosen part halved, with noise to tell the halves apart, and each part's twin."""
        twins = np.where(chosen, self.sizes[:, None] + chosen.cumsum(axis=1) - 1, -1)
        rules, pairs, counts = self.rules, self.pairs, self.counts.copy()
        rows, columns = np.nonzero(chosen[self.parents])
        counts[rows, columns] /= 2
        counts[rows, twins[self.parents[rows], columns]] = counts[rows, columns]
        for side in (0, 1):
            twin = twins[self.sides[rules, side + 1], pairs[:, side]]
            doubled = twin >= 0
            counts[doubled] /= 2
            copies = pairs[doubled]
            copies[:, side] = twin[doubled]
            rules, pairs = np.concatenate([rules, rules[doubled]]), np.concatenate([pairs, copies])
            counts = np.concatenate([counts, counts[doubled]])
        counts *= 1 + _NOISE * (2 * random.random(counts.shape, dtype=np.float32) - 1)
        order = np.argsort(rules, kind="stable")
        sizes = (self.sizes + chosen.sum(axis=1)).astype(np.int32)
        return Parts(self.sides, sizes, rules[order], pairs[order], counts[order]), twins

    def merged(self, into: Ints) -> Parts:
        """Each part added to the one that `into` names, which is itself for a part that stays."""
        stays = (into == np.arange(WIDTH)) & (np.arange(WIDTH) < self.sizes[:, None])
        number = np.take_along_axis(stays.cumsum(axis=1) - 1, into, axis=1)
        left, right = (number[self.sides[self.rules, s + 1], self.pairs[:, s]] for s in (0, 1))
        keys, rows = np.unique((self.rules * WIDTH + left) * WIDTH + right, return_inverse=True)
        cells = rows[:, None] * WIDTH + number[self.parents]
        counts = np.bincount(cells.ravel(), self.counts.ravel(), len(keys) * WIDTH)
        return Parts(
            self.sides,
            stays.sum(axis=1, dtype=np.int32),
            (keys // WIDTH**2).astype(np.int32),
            np.stack([keys // WIDTH % WIDTH, keys % WIDTH], axis=1).astype(np.int32),
            counts.reshape(-1, WIDTH).astype(np.float32),
        )


def sum_by(groups: Ints, rows: Reals, size: int) -> Reals:
    """The sum of the rows in each of `size` groups."""
    cells = groups[:, None].astype(np.intp) * WIDTH + np.arange(WIDTH)
    sums = np.bincount(cells.ravel(), rows.ravel(), size * WIDTH)
    return sums.reshape(size, WIDTH).astype(np.float32)
