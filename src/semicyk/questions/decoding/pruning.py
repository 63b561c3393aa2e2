"""Coarse to fine: what a cheaper pass finds unlikely gets the factor 0 in the next."""

from __future__ import annotations

from typing import Any

from semicyk.errors import CycleError
from semicyk.lazy import np
from semicyk.parsing.evidence.factors import Spans
from semicyk.parsing.filling import inside
from semicyk.parsing.indexed import IndexedGrammar
from semicyk.parsing.ranges.trust import fits_pruning, suits_pruning
from semicyk.parsing.sentence import Sentence
from semicyk.parsing.workload import is_large
from semicyk.questions.decoding.members import Members, view
from semicyk.questions.decoding.votes import DOUBT, Poll
from semicyk.questions.posterior.outside import Posterior, posterior, with_outside
from semicyk.questions.reals import Reals
from semicyk.semirings.numbers.bare import BareReal, Real32
from semicyk.semirings.numbers.ladder import PROBABILITY

# The first two members binarise in opposite directions, so between them they have every family.
_SCOUTS = 2
# Members are surer than the unsplit grammar. So after none, one and both of the scouts, the
# threshold is this many times as high, though it is not raised above `DOUBT`.
_TRUST = 1, 3, 30
# Up to this many tokens, a weight of 0 in 64 bits is taken to mean that there is no tree.
_SHORT = 64
_FLOATS = {32: Real32(), 64: BareReal()}


def coarse_to_fine(sentence: Sentence, members: Members, prune: float, poll: Poll) -> None:
    """The unsplit grammar prunes for all members, and the first two for those after them."""
    given, unsplit = sentence.given, members.coarse
    try:
        coarse = _posterior(sentence, members, unsplit, members.factors(given, unsplit), prune / 10)
    except CycleError:  # The user's factors may make its cycles diverge, and not the members'.
        return
    if coarse is None:
        return
    nodes = np.sort(poll.nodes(coarse, prune).nodes)
    del coarse  # A chart may take gigabytes.
    places, labels = np.divmod(nodes, poll.shape[2])
    factors = np.ones(len(nodes), np.float32)
    if spans := given.spans:
        factors = spans.table[spans.rows.ravel()[places], members.columns(spans)[labels]]
    finer, is_unseen = np.zeros(len(nodes)), np.ones(len(nodes), bool)
    for number, indexed in enumerate(members.engines):
        least = max(prune, min(prune * _TRUST[min(number, _SCOUTS)], DOUBT))
        # The outside pass may skip what is too unlikely for both the next member and the vote.
        floor = min(prune * _TRUST[1 if number < _SCOUTS else _SCOUTS], DOUBT / 10)
        columns = members.labels(indexed.form)[labels]
        is_own = columns >= 0
        kept = (is_own & ((finer >= least) | is_unseen)).nonzero()[0]
        if 0 < number < _SCOUTS:  # No member has judged its families yet.
            are_parts = _lie_in_wholes(members, poll.shape[0], places[kept], labels[kept])
            kept = kept[are_parts | ~is_unseen[kept]]
        mask = _mask(indexed.form.shown, poll.shape[0], places[kept], columns[kept], factors[kept])
        if found := _posterior(sentence, members, indexed, mask, floor):
            vote = poll.add(found)
            if number < _SCOUTS:
                finer += vote.of(nodes)
                is_unseen &= ~is_own
        del found


def _lie_in_wholes(members: Members, size: int, places: Any, labels: Any) -> Any:
    """For each of some nodes: False if it is a part of a phrase, and no such phrase is there.

    A first part starts where its phrase does, and a later part ends where it does.
    """
    (starts, ends), wholes = np.divmod(places, size), members.whole_of[labels]
    last_end, first_start = np.zeros((2, size, len(members.names)), np.intp)
    first_start += size
    np.maximum.at(last_end, (starts, labels), ends)
    np.minimum.at(first_start, (ends, labels), starts)
    is_first, is_later = last_end[starts, wholes] > ends, first_start[ends, wholes] < starts
    return np.where(members.is_later[labels], is_later, is_first) | (wholes < 0)


def _mask(labels: dict[str, int], size: int, spans: Any, columns: Any, factors: Any) -> Spans:
    """The factors of some nodes, and 1 for the hidden symbols over their spans. All else is 0.

    A node's span is given as `start * size + end`.
    """
    rows = np.full(size * size, -1, np.int32)
    rows[spans] = 0
    used = (rows == 0).nonzero()[0]
    rows[used] = np.arange(len(used))
    table = np.zeros((len(used) + 1, len(labels) + 2), factors.dtype)
    table[rows[spans], columns], table[:-1, -1] = factors, 1
    return Spans(labels, rows.reshape(size, size), table, ends=(0, factors.max(initial=1)))


def _posterior(
    sentence: Sentence, members: Members, indexed: IndexedGrammar, mask: Spans | None, floor: float
) -> Posterior | None:
    """In the narrowest floats that hold the sentence's weight, unless the job is small."""
    for bits, floats in _FLOATS.items() if is_large(indexed, sentence.length) else ():
        if suits_pruning(sentence, bits):
            own = view(sentence, members.levelled(indexed), mask)
            chart = inside(own, floats, whole=True, compiled=True)
            if (total := chart.value(own.root)) == 0 and bits == 64 and sentence.length <= _SHORT:
                return None
            if fits_pruning(total, bits):
                reals = Reals(PROBABILITY, chart)
                return with_outside(own, reals, spans=True, counts=False, floor=floor)
    return posterior(view(sentence, indexed, mask), spans=True, counts=False, floor=floor)
