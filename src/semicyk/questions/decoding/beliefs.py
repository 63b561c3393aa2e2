"""What a grammar believes of a sentence's brackets and tags."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from semicyk.lazy import np
from semicyk.parsing.binary import BinaryGrammar
from semicyk.questions.posterior.outside import Posterior, Span
from semicyk.questions.posterior.rule_counts import entry_uses

# By start and end, the probabilities of some labels.
Brackets: TypeAlias = dict[tuple[int, int], dict[str, float]]


class Beliefs(NamedTuple):
    """`brackets` has the likely nodes, but for the tags and the root.

    `tags` has, by token, the probability of each label directly above it and nothing else. `roots`
    has the labels over the whole sentence, however unlikely.
    """

    brackets: Brackets
    tags: list[dict[str | None, float]]
    roots: dict[str, float]


def beliefs(found: Posterior, least: float) -> Beliefs:
    """Its brackets are those that have a probability above `least`."""
    sentence, form = found.sentence, found.sentence.form
    tags: list[dict[str | None, float]] = [{} for _ in sentence.tokens]
    for at, label, share in _tags(found):
        tags[at][label] = tags[at].get(label, 0.0) + share
    if sentence.layout is None and found.chart.runtime.backend.lanes > 1:
        brackets, counts = _in_bulk(found, least)
    else:
        brackets, counts = {}, found.spans()
    place, roots = {node: at for at, node in enumerate(sentence.given.nodes)}, {}
    for (label, first, last), count in counts.items():
        start, end = span = place[first], place[last]
        if end - start == 1:
            count -= tags[start].get(label, 0.0)
        if end - start == len(tags):
            count -= label == form.labels[form.start]
            roots[label] = count
        if min(count, 1.0) > least:  # A cycle can take a count above 1.
            brackets.setdefault(span, {})[label] = min(count, 1.0)
    return Beliefs(brackets, tags, roots)


def _in_bulk(found: Posterior, least: float) -> tuple[Brackets, dict[Span, float]]:
    """The brackets that can be neither a tag nor the root, and the counts of the nodes that can."""
    shown, nodes = list(found.indexed.form.shown), found.sentence.given.nodes
    firsts, lasts, labels, counts = found.columns()
    kept = np.flatnonzero((counts > least) | (lasts - firsts == nodes[-1] - nodes[0]))
    starts, ends = np.searchsorted(nodes, (firsts[kept], lasts[kept]))
    is_special = (ends - starts == 1) | (ends - starts == len(nodes) - 1)
    rows = (column[kept[is_special]].tolist() for column in (labels, firsts, lasts, counts))
    special = {(shown[label], a, b): count for label, a, b, count in zip(*rows, strict=True)}
    plain = np.flatnonzero(~is_special & (least < 1))
    plain = plain[np.argsort((starts * len(nodes) + ends)[plain], kind="stable")]
    shares = np.minimum(counts[kept[plain]], 1)
    return by_span(shown, starts[plain], ends[plain], labels[kept[plain]], shares), special


def by_span(names: list[str], starts: Any, ends: Any, labels: Any, shares: Any) -> Brackets:
    """From arrays, in which the labels of a span stand together."""
    is_first = np.ones(len(starts) + 1, bool)
    is_first[1:-1] = (starts[1:] != starts[:-1]) | (ends[1:] != ends[:-1])
    bounds = is_first.nonzero()[0]
    firsts, sizes = bounds[:-1], (bounds[1:] - bounds[:-1]).tolist()
    pairs = zip(np.array(names, object)[labels].tolist(), shares.tolist(), strict=True)
    spans = zip(starts[firsts].tolist(), ends[firsts].tolist(), sizes, strict=True)
    return {(start, end): dict(islice(pairs, size)) for start, end, size in spans}


def _tags(found: Posterior) -> Iterable[tuple[int, str | None, float]]:
    """A token's place, a label, and a part of its probability there."""
    sentence, arcs, form = found.sentence, found.chart.arcs, found.sentence.form
    if found.chart.runtime.backend.lanes > 1:
        places, labels, shares = (column.tolist() for column in tag_shares(found))
        return zip(places, map([*form.shown, None].__getitem__, labels), shares, strict=True)
    # A small job does without NumPy.
    place = sentence.layout.place if sentence.layout else range(sentence.length)
    places = (place[arc.start] for arc in arcs.arcs for _ in arc.word.rules)
    uses = map(
        found.reals.semiring.times, found.record.tables.entry_uses, found.chart.entry_weights
    )
    return [
        (at, form.labels[form.heads[rule]], share)
        for at, rule, use in zip(places, arcs.rules, uses, strict=False)
        if rule < form.own_rules and (share := found.reals.ratio(use, found.total)) > 0
    ]


def tag_shares(found: Posterior) -> tuple[Any, Any, Any]:
    """Arrays of tokens' places, labels' numbers and probabilities. The last number is for none."""
    sentence, arcs, form = found.sentence, found.chart.arcs, found.sentence.form
    labels, sizes = len(form.shown) + 2, arcs.sizes
    if sentence.layout:
        firsts = np.array([sentence.layout.place[start] for start in arcs.starts]) * labels
    else:
        firsts = np.arange(0, len(sizes) * labels, labels)
    keys = firsts.repeat(sizes) + form.derived(_tag_of).take(np.asarray(arcs.rules))
    sums = np.bincount(keys, entry_uses(found))
    sums[labels - 1 :: labels] = 0
    seen = (sums > 0).nonzero()[0]
    return *np.divmod(seen, labels), sums[seen]


def _tag_of(form: BinaryGrammar) -> Any:
    """By rule, its head's label as in `tag_shares`, or the number after those for a marker."""
    labels = form.label_of.array[form.heads.array] % (len(form.shown) + 1)
    labels[form.own_rules :] = len(form.shown) + 1
    return labels
