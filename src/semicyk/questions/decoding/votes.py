"""What the members of an ensemble believe together."""

from __future__ import annotations

from typing import Any, NamedTuple

from semicyk.lazy import np
from semicyk.parsing.sentence import Sentence
from semicyk.questions.decoding.beliefs import Beliefs, by_span, tag_shares
from semicyk.questions.decoding.members import Members
from semicyk.questions.posterior.outside import Posterior

# No member is taken to be surer than this, so that none has a veto.
DOUBT = 0.01


class Shares(NamedTuple):
    """Nodes, each as its place in a flat array [start, end, label], and their probabilities."""

    nodes: Any
    shares: Any

    def of(self, nodes: Any) -> Any:
        """The probabilities of some nodes, which ascend and hold all of these."""
        return np.bincount(nodes.searchsorted(self.nodes), self.shares, len(nodes))

    def above(self, least: float) -> Shares:
        kept = (self.shares > least).nonzero()
        return Shares(self.nodes[kept], self.shares[kept])


class Poll:
    """The votes on one sentence. Labels are numbered as in `Members.names`."""

    def __init__(self, members: Members, length: int) -> None:
        self._members, self._length = members, length
        self.shape = length + 1, length + 1, len(members.names)
        self.voter: Sentence | None = None  # the first one's view of the sentence
        self._nodes: list[Shares] = []
        self._tags: list[Shares] = []

    def nodes(self, found: Posterior, least: float = 0.0) -> Shares:
        starts, ends, labels, shares = found.columns(least)
        return Shares(self._flat(found, starts, ends, labels), shares)

    def add(self, found: Posterior) -> Shares:
        """Takes a member's vote, and returns its `nodes`."""
        places, labels, shares = tag_shares(found)
        nodes = self.nodes(found)
        self._tags.append(Shares(self._flat(found, places, places + 1, labels), shares))
        self._nodes.append(nodes.above(DOUBT / 10))
        self.voter = self.voter or found.sentence
        return nodes

    def _flat(self, found: Posterior, starts: Any, ends: Any, labels: Any) -> Any:
        numbers = self._members.numbers(found.indexed.form)
        return (starts * np.intp(self.shape[1]) + ends) * self.shape[2] + numbers[labels]

    def result(self, root: str | None, least: float) -> Beliefs:
        """As `beliefs`, with the brackets `pooled` and the tags averaged."""
        names = self._members.names
        nodes = np.unique(np.concatenate([vote.nodes for vote in self._nodes + self._tags]))
        starts, ends, labels = np.unravel_index(nodes, self.shape)
        as_tags = np.array([vote.of(nodes) for vote in self._tags])
        counts = np.array([vote.of(nodes) for vote in self._nodes]) - as_tags
        is_whole = ends - starts == self._length
        if root is not None:
            counts -= is_whole & (labels == names.index(root))
        shares = pooled(counts.clip(0, 1)).clip(0, 1)
        is_shown = labels < self._members.shown
        kept, whole = is_shown & (shares > least), np.flatnonzero(is_shown & is_whole)
        tags: list[dict[str | None, float]] = [{} for _ in range(self._length)]
        means = as_tags.mean(axis=0)
        for at, label, mean in zip(
            *(x[means > 0].tolist() for x in (starts, labels, means)), strict=True
        ):
            tags[at][names[label] if label < self._members.shown else None] = mean
        brackets = by_span(names, starts[kept], ends[kept], labels[kept], shares[kept])
        return Beliefs(brackets, tags, {names[labels[at]]: shares[at] for at in whole})


def pooled(probabilities: Any) -> Any:
    """A product of experts: each column gets the mean of its log odds."""
    odds = np.log((probabilities + DOUBT) / (1 - probabilities + DOUBT)).mean(axis=0)
    return (1 + 2 * DOUBT) / (1 + np.exp(-odds)) - DOUBT
