"""Derivations from best to worst, lazily (Huang and Chiang 2005, algorithm 3).

An item's next derivation is one of its edges with the best children, or an earlier derivation
with one child replaced by that child's next. This needs only parts of derivations already
found, so it ends in cyclic forests too.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from heapq import heapify, heappop, heappush

from semicyk.parsing.best import Best, slack
from semicyk.parsing.binary import BinaryGrammar, Item
from semicyk.parsing.derivations import Derivation, Shapes
from semicyk.parsing.evaluation import Inside

# A *loss* is how far a derivation falls short of its item's best, in steps so coarse that
# rounding does not part ties.
_STEPS_PER_NAT = 1e10

# The loss, the edge's rule and split, and each child's rank. Tuples order as derivations do.
_Candidate = tuple[int, int, int, tuple[int, ...]]

# Most of an item's edges are far too poor to matter. Those beyond this loss wait behind a marker.
_NEAR_NATS = 8.0
_MARKER: _Candidate = (int(_NEAR_NATS * _STEPS_PER_NAT) - 1, -1, 0, ())


class _Queue:
    __slots__ = ("found", "heap", "last", "losses", "shapes")

    def __init__(self, best: Derivation) -> None:
        self.found, self.losses = [best], [0]
        self.heap: list[_Candidate] = []
        self.shapes: set[Hashable] = set()
        # The last candidate taken, whose neighbours are not yet in the heap; None at the end.
        self.last: _Candidate | None = (0, best.rule, best.split, (0,) * len(best.children))


class Ranking:
    """With `distinct`, derivations that an annotated grammar shows as one tree come just once."""

    def __init__(self, form: BinaryGrammar, inside: Inside, *, distinct: bool) -> None:
        self._form, self._inside = form, inside
        self._best = Best(form, inside)
        self._queues: dict[Item, _Queue] = {}
        self._shapes = Shapes(form) if distinct and form.grammar.annotation else None

    def derivations(self, root: Item) -> Iterator[Derivation]:
        """The item's value must be finite."""
        yield self._best.derivation(root)
        queue, shapes = self._queue(root), self._shapes
        shown = set(queue.shapes)
        while True:
            self._extend(root)
            if queue.last is None:
                return
            if shapes is None or _is_new(shapes.of(queue.found[-1]), shown):
                yield queue.found[-1]

    def _queue(self, item: Item) -> _Queue:
        if item not in self._queues:
            queue = self._queues[item] = _Queue(self._best.derivation(item))
            if self._shapes is not None:
                queue.shapes.add(self._shapes.of(queue.found[0]))
            queue.heap.append(_MARKER)
            self._add_edges(item, queue, near=True)
        return self._queues[item]

    def _add_edges(self, item: Item, queue: _Queue, *, near: bool) -> None:
        value, best, bodies = self._inside.value(item), queue.found[0], self._form.bodies
        floor, tie = value - _NEAR_NATS, value - slack(value)
        for rule, split, share in self._inside.valued_edges(item, floor if near else -math.inf):
            if (share >= floor) == near and (rule != best.rule or split != best.split):
                loss = 0 if share >= tie else round((value - share) * _STEPS_PER_NAT)
                queue.heap.append((loss, rule, split, (0,) * len(bodies[rule] or ())))
        heapify(queue.heap)

    def _extend(self, root: Item) -> None:
        """Find one more derivation of `root`, or set its `last` to None."""
        path = {root: self._queue(root)}
        while path:
            item = next(reversed(path))
            queue = path[item]
            if (child := self._add_neighbours(item, queue, path)) is not None:
                path[child] = self._queues[child]
            elif self._take(item, queue):
                del path[item]

    def _add_neighbours(self, item: Item, queue: _Queue, path: dict[Item, _Queue]) -> Item | None:
        """Or, if a child must be extended first, return that child."""
        assert queue.last is not None
        loss, rule, split, ranks = queue.last
        children = self._form.children(item, rule, split)
        # The first child moves on only while the second is at its best, so nothing comes twice.
        moves = []
        for index in range(1 if len(ranks) == 2 and ranks[1] else 0, len(ranks)):
            below, rank = self._queue(children[index]), ranks[index] + 1
            if rank < len(below.found):
                step = below.losses[rank] - below.losses[rank - 1]
                moves.append(
                    (loss + step, rule, split, (*ranks[:index], rank, *ranks[index + 1 :]))
                )
            elif below.last is not None and children[index] not in path:
                return children[index]
        for move in moves:
            heappush(queue.heap, move)
        return None

    def _take(self, item: Item, queue: _Queue) -> bool:
        """Move on to the best candidate. False if it repeats a tree, and the search must go on."""
        if queue.heap and queue.heap[0] is _MARKER:
            heappop(queue.heap)
            self._add_edges(item, queue, near=False)
        queue.last = heappop(queue.heap) if queue.heap else None
        if queue.last is None:
            return True
        loss, rule, split, ranks = queue.last
        children = [
            self._queues[child].found[rank] if rank else self._best.derivation(child)
            for child, rank in zip(self._form.children(item, rule, split), ranks, strict=True)
        ]
        derivation = Derivation(item, rule, split, children)
        if self._shapes is not None and self._repeats(derivation, queue, self._shapes):
            return False
        queue.found.append(derivation)
        queue.losses.append(loss)
        return True

    def _repeats(self, derivation: Derivation, queue: _Queue, shapes: Shapes) -> bool:
        """Within a cycle a repeat is kept, for a parent to drop: its neighbours may need this item.

        Not so for a hidden symbol, whose cycle could repeat one tree for ever.
        """
        item = derivation.item
        if _is_new(shapes.of(derivation), queue.shapes):
            return False
        return shapes.labels[item[0]] is None or not self._form.in_cycle(
            item, derivation.rule, derivation.split
        )


def _is_new(shape: Hashable, seen: set[Hashable]) -> bool:
    new = shape not in seen
    seen.add(shape)
    return new
