"""The first stage: a grammar indexed for parsing, which keeps its weighted forms."""

from __future__ import annotations

import threading
from collections.abc import Hashable
from functools import cached_property
from typing import Any

from semicyk.files.collector import collector_paused
from semicyk.grammar.grammar import Grammar
from semicyk.parsing.binary import BinaryGrammar
from semicyk.parsing.deriving import Deriving
from semicyk.parsing.evidence.markers import MarkedGrammar
from semicyk.parsing.evidence.tags import shares_terminals
from semicyk.parsing.weighted import WeightedGrammar, identity
from semicyk.semirings.base import Semiring
from semicyk.semirings.guarded import ignores_weights
from semicyk.semirings.numbers.converted import Encoding

_MAX_SEMIRINGS = 64


class IndexedGrammar(Deriving):
    """`form` is its shape, which `with_weights` shares with the new grammar.

    `weights`, a NumPy array by written rule, takes the place of the grammar's own. So weights are
    read from `grammar` or `weighted`, and never from `form`. `logs` are the same weights as
    logarithms, for those too small for a float.

    Threads may share one: what it holds is only added to, and charts are not kept here.
    """

    def __init__(
        self, source: Grammar | BinaryGrammar, backend: str, max_bytes: int, weights: Any = None
    ) -> None:
        with collector_paused():
            self.form = BinaryGrammar(source) if isinstance(source, Grammar) else source
        self.backend, self.max_bytes, self.weights = backend, max_bytes, weights
        self._weighted: dict[Hashable, WeightedGrammar] = {}
        self._lock = threading.RLock()
        self.logs: Any = None
        self._first: IndexedGrammar | None = None  # it serves the semirings that ignore weights

    def with_weights(self, weights: Any, logs: Any = None) -> IndexedGrammar:
        indexed = IndexedGrammar(self.form, self.backend, self.max_bytes, weights)
        indexed._first, indexed.logs = self._first or self, logs
        return indexed

    @cached_property
    def grammar(self) -> Grammar:
        written = self.form.grammar
        return written if self.weights is None else written.with_weights(self.weights.tolist())

    @cached_property
    def marked(self) -> IndexedGrammar:
        """The same grammar with the hidden rules of `evidence.markers`."""
        if self._first is not None:
            return self._first.marked.with_weights(self.weights, self.logs)
        form = MarkedGrammar(self.grammar, self.form.by_parent)
        return IndexedGrammar(form, self.backend, self.max_bytes)

    @property
    def tagged(self) -> IndexedGrammar:
        """The same grammar in a form in which each lexical rule has one tag."""
        is_shared = not self.form.by_parent and self.form.derived(shares_terminals)
        return self._by_parent if is_shared else self

    @cached_property
    def _by_parent(self) -> IndexedGrammar:
        if self._first is not None:
            return self._first.tagged.with_weights(self.weights, self.logs)
        return IndexedGrammar(BinaryGrammar(self.grammar, True), self.backend, self.max_bytes)

    def weighted(self, semiring: Semiring[Any]) -> WeightedGrammar:
        """The second stage. The most recently used semirings are kept."""
        key = identity(semiring)
        if self._first is not None and key not in self._weighted and ignores_weights(semiring):
            return self._first.weighted(semiring)
        with self._lock:
            weighted = self._weighted.pop(key, None) or self._lifted(semiring)
            self._weighted[key] = weighted
            if len(self._weighted) > _MAX_SEMIRINGS:
                del self._weighted[next(iter(self._weighted))]
        return weighted

    def refresh(self, semiring: Semiring[Any]) -> None:
        """Forget the semiring's weights if anything that it reads has changed."""
        for variant in vars(self).keys() & {"marked", "_by_parent"}:
            getattr(self, variant).refresh(semiring)
        weighted = self._weighted.get(key := identity(semiring))
        if weighted is None or weighted.watch is None:
            return
        changed = weighted.watch.changed()
        if weighted.watch.blind and not changed:
            sees_more = semiring.lift_node is not None or semiring.lift_weight is not None
            changed = sees_more or not weighted.equals(self._lifted(semiring))
        if changed:
            with self._lock:
                self._weighted.pop(key, None)

    def _lifted(self, semiring: Semiring[Any]) -> WeightedGrammar:
        source = self.weighted(semiring.source) if isinstance(semiring, Encoding) else None
        return WeightedGrammar(
            self.form, semiring, lambda: self.grammar.rules, self.weights, self.logs, source
        )
