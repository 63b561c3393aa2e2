"""Latent annotation: split each category in two, run EM, and merge back what did not help.

The method is that of Petrov, Barrett, Thibaux and Klein (2006).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import attrs
import numpy as np

from semicyk.grammar.words import word_classes
from semicyk.treebank.counts import Counts, State
from semicyk.treebank.derivations import START, Category, Derivations, Word
from semicyk.treebank.expectation import WIDTH, Ints, Reals, inside_pass, outside_pass
from semicyk.treebank.parts import Parts, sum_by
from semicyk.treebank.settings import Settings

_AFTER_SPLIT = 20
_AFTER_MERGE = 5
_LEAST_TO_SPLIT = 20
_LEAST_GAIN = 10.0
_KEPT = 0.5
_OWN_RULE = 4
_TIE = 2
_LEAST_PAIR = 0.01
_LEAST_RULE = 0.05
_BATCH = 8192
_OVER = 0.0


class _Batch(NamedTuple):
    nodes: Ints
    productions: Ints


def split_counts(derivations: Derivations, settings: Settings) -> Counts:
    categories, parts, rule_of = _unsplit(derivations)
    batches = list(_batches(derivations, rule_of, parts.sides))
    random = np.random.default_rng(settings.seed)
    for _ in range(settings.splits):
        totals = parts.totals()
        rank = np.argsort(np.argsort(-totals, axis=1, kind="stable"), axis=1)
        chosen = (totals >= _LEAST_TO_SPLIT) & (rank < WIDTH - parts.sizes[:, None])
        chosen[1] = False
        parts, twins = parts.split(chosen, random)
        parts = _improved(parts, batches, _AFTER_SPLIT)
        parts = parts.merged(_merges(parts, twins, batches))
        parts = _improved(parts, batches, _AFTER_MERGE)
    return _counts(parts, categories, derivations, batches)


def _unsplit(derivations: Derivations) -> tuple[list[Category], Parts, Ints]:
    numbers = {Category("start", ""): 0, START: 1}
    frequency: Counter[str] = Counter()
    for (_, rhs), count in zip(derivations.productions, derivations.counts, strict=True):
        if isinstance(rhs, Word):
            frequency[rhs.text] += count
    rules: dict[tuple[int, int, int, str], int] = {}
    rule_of = []
    for lhs, rhs in derivations.productions:
        word, children = "", [0, 0]
        if not isinstance(rhs, Word):
            children[: len(rhs)] = (numbers.setdefault(child, len(numbers)) for child in rhs)
        elif frequency[rhs.text] >= _OWN_RULE:
            word = rhs.text
        else:
            word = word_classes(rhs.text, first=rhs.first, suffix_length=_TIE)[-1]
        key = (numbers.setdefault(lhs, len(numbers)), children[0], children[1], word)
        rule_of.append(rules.setdefault(key, len(rules)))
    counts = np.zeros((len(rules), WIDTH), dtype=np.float32)
    counts[:, 0] = np.bincount(rule_of, derivations.counts)
    parts = Parts(
        np.array([key[:3] for key in rules], dtype=np.int32),
        np.ones(len(numbers), dtype=np.int32),
        np.arange(len(rules), dtype=np.int32),
        np.zeros((len(rules), 2), dtype=np.int32),
        counts,
    )
    return list(numbers), parts, np.array(rule_of, dtype=np.int32)


def _batches(derivations: Derivations, rule_of: Ints, sides: Ints) -> Iterator[_Batch]:
    productions = np.frombuffer(derivations.nodes, dtype=np.int32)
    roots = np.flatnonzero(sides[rule_of[productions], 0] == 1)
    cuts = roots[1:][np.diff(roots // _BATCH) > 0]
    for some in np.split(productions, cuts):
        some = np.concatenate([some[:1], some])
        nodes = np.zeros((len(some), 3), dtype=np.int32)
        nodes[:, 0] = rule_of[some]
        arity = np.count_nonzero(sides[nodes[:, 0], 1:], axis=1).tolist()
        waiting: list[int] = []
        for node in range(len(some) - 1, 0, -1):
            for side in range(arity[node]):
                nodes[node, side + 1] = waiting.pop()
            waiting.append(node)
        yield _Batch(nodes, some)


def _passes(parts: Parts, weights: Reals, batches: list[_Batch], uses: Reals):
    first_row = np.searchsorted(parts.rules, np.arange(len(parts.sides) + 1)).astype(np.int32)
    for batch in batches:
        inside, outside = np.zeros((2, len(batch.nodes), WIDTH), dtype=np.float32)
        sums = np.ones(len(batch.nodes), dtype=np.float32)
        categories = parts.sides[batch.nodes[:, 0], 0]
        inside[0, 0] = outside[categories == 1, 0] = 1
        inside_pass(batch.nodes, first_row, parts.pairs, weights, inside, sums)
        outside_pass(batch.nodes, first_row, parts.pairs, weights, inside, sums, outside, uses)
        yield categories[1:], inside[1:], outside[1:], sums


LOG = []


def _improved(parts: Parts, batches: list[_Batch], iterations: int) -> Parts:
    before = None
    for i in range(iterations):
        weights = parts.weights()
        uses = np.zeros_like(weights)
        ll = 0
        for *_, sums in _passes(parts, weights, batches, uses):
            ll += np.log(sums).sum()
        counts = uses * weights
        if _OVER and 0 < i < iterations - 1:
            counts *= np.clip((counts + 1e-12) / (parts.counts + 1e-12), 0.25, 4) ** _OVER
        parts = attrs.evolve(parts, counts=counts).pruned(_LEAST_PAIR)
    LOG.append((int(ll), int(parts.sizes.sum()), len(parts.rules)))
    return parts


def _merges(parts: Parts, twins: Ints, batches: list[_Batch]) -> Ints:
    weights, totals = parts.weights(), parts.totals() + 1e-20
    twin = np.where(twins >= 0, twins, np.arange(WIDTH))
    share = totals / (totals + np.take_along_axis(totals, twin, axis=1))
    gains = np.zeros_like(totals)
    for categories, inside, outside, _ in _passes(parts, weights, batches, np.zeros_like(weights)):
        inside2, outside2 = (
            np.take_along_axis(a, twin[categories], axis=1) for a in (inside, outside)
        )
        mixed = inside2 + share[categories] * (inside - inside2)
        change = mixed * (outside + outside2) - inside * outside - inside2 * outside2
        gains -= sum_by(categories, np.log(np.maximum(1 + change, 1e-6)), len(totals))
    least = max(_LEAST_GAIN, np.quantile(gains[twins >= 0], 1 - _KEPT)) if (twins >= 0).any() else 0
    into = np.tile(np.arange(WIDTH, dtype=np.int32), (len(totals), 1))
    categories, originals = np.nonzero((twins >= 0) & (gains < least))
    into[categories, twins[categories, originals]] = originals
    return into


def _counts(
    parts: Parts, categories: list[Category], derivations: Derivations, batches: list[_Batch]
) -> Counts:
    states = [
        [State(category, part if size > 1 else None) for part in range(size)]
        for category, size in zip(categories, parts.sizes.tolist(), strict=True)
    ]
    weights = parts.weights()
    counts = Counts({}, {})
    smoothed = weights * parts.totals()[parts.parents]
    keep = (smoothed >= _LEAST_RULE) & (parts.sides[parts.rules, 1] > 0)[:, None]
    rows, columns = np.nonzero(keep)
    for (a, b, c), (j, k), i, count in zip(
        parts.sides[parts.rules[rows]].tolist(),
        parts.pairs[rows].tolist(),
        columns.tolist(),
        smoothed[keep].tolist(),
        strict=True,
    ):
        rhs = (states[b][j], states[c][k]) if c else (states[b][j],)
        counts.phrases.setdefault(states[a][i], {})[rhs] = count
    shares = np.zeros((len(derivations.productions), WIDTH), dtype=np.float32)
    for batch, (_, inside, outside, _) in zip(
        batches, _passes(parts, weights, batches, np.zeros_like(weights)), strict=True
    ):
        np.add.at(shares, batch.productions[1:], inside * outside)
    states_of = dict(zip(categories, states, strict=True))
    for (lhs, word), row in zip(derivations.productions, shares.tolist(), strict=True):
        if isinstance(word, Word):
            found = zip(states_of[lhs], row, strict=False)
            counts.words.setdefault(word, {}).update((s, n) for s, n in found if n > 1e-3)
    return counts
