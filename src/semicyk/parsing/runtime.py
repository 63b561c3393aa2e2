"""A weighted grammar, laid out for the kernels of one back end."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from operator import eq, is_
from typing import Any, TypeVar

from semicyk.parsing.backends.choice import commutes, compiler_for
from semicyk.parsing.backends.interface import (
    Backend,
    Factory,
    Field,
    Layout,
    NotCompilable,
    Record,
)
from semicyk.parsing.backends.interpreter import Interpreter
from semicyk.parsing.cyk import make_cyk, make_plain_cyk
from semicyk.parsing.deriving import Deriving
from semicyk.parsing.grouping.pairs import Pairs
from semicyk.parsing.grouping.rewriting import rewritten
from semicyk.parsing.kernels.tables import Rules
from semicyk.parsing.weighted import WeightedGrammar
from semicyk.semirings.dtypes import shape_of

T = TypeVar("T")

_MAX_LAYOUTS = 1000
# The fields of `Rules` that `Pairs` has under the same name.
_OF_PAIRS = (
    "symbols left_of are_lefts first_group first_pair last_pair block_heads pair_right first_rule"
    " rule_head loose_rules kind pair_kinds group_kinds left_kinds folds first_member member"
    " synonyms synonym original"
)


class Runtime(Deriving):
    """Raises `NotCompilable` where the back end cannot hold some weight."""

    def __init__(self, weighted: WeightedGrammar, backend: Backend) -> None:
        self.weighted, self.backend, self.pairs = weighted, backend, weighted.pairs
        self.form, self.semiring, plan = weighted.form, weighted.semiring, weighted.closure
        self.weights = backend.values(weighted.weights)
        (befores, afters), ones = weighted.links, [self.semiring.one] * plan.loop_count
        befores = befores + (weighted.loops or ones)
        self.steps: dict[str, Field] = {
            "runs": len(plan.first_step) - 1,
            "first_step": plan.first_step,
            "step_head": plan.heads,
            "step_child": plan.children,
            "step_loop": plan.loop_of,
            "step_before": backend.take(backend.values(befores), plan.sources),
            "step_after": backend.take(backend.values(afters + ones), plan.sources),
        }
        self._layouts: dict[tuple[type, tuple[int, ...]], Layout] = {}
        self._spare: dict[Hashable, list[Any]] = {}

    @property
    def rules(self) -> Record:
        return self.derived(_rules)

    @cached_property
    def rule_weights(self) -> Sequence[Any]:
        """In the order of `pairs`."""
        return self.backend.take(self.weights, self.pairs.rules)

    @cached_property
    def rewritten(self) -> Runtime | None:
        """One that fills a chart without factors sooner, if there is any; see `rewriting`."""
        # Objects that compare equal may differ yet, as tensors with gradients of their own do.
        same = eq if shape_of(self.semiring.dtype) else is_
        weight = self.weighted.weights.__getitem__
        pairs = rewritten(
            self.form,
            lambda a, b: all(map(same, map(weight, a), map(weight, b))),
            lambda: commutes(self.weighted.original),
        )
        return None if pairs is None else _Rewritten(self, pairs)

    def borrow(self, make: Callable[..., T], *sizes: Hashable) -> tuple[T, list[T]]:
        """Tables that no other thread has, and the list to which they go back after use.

        `make(self, *sizes)` makes new ones.
        """
        spare = self._spare.setdefault((make, sizes), [])
        try:
            return spare.pop(), spare
        except IndexError:
            return make(self, *sizes), spare

    def cyk(self, has_factors: bool) -> Factory:
        is_dense = self.pairs.most_heads or self.weighted.pairs.most_heads
        return make_cyk if has_factors or is_dense else make_plain_cyk

    def layout(self, kind: type, fields: Callable[..., Mapping[str, Field]], *sizes: int) -> Layout:
        """For records with `fields(self, *sizes)`. Sentences of one length share it."""
        key = kind, sizes
        if (found := self._layouts.get(key)) is None:
            if len(self._layouts) > _MAX_LAYOUTS:
                self._layouts.clear()
            found = self._layouts[key] = self.backend.layout(kind, fields(self, *sizes))
        return found

    def run(self, factory: Factory, *arguments: Record | int) -> int:
        handles = [a if isinstance(a, int) else a.handle for a in arguments]
        return self.backend.kernel(factory)(*handles)


class _Rewritten(Runtime):
    """Other binary rules take the place of those that were written."""

    def __init__(self, written: Runtime, pairs: Pairs) -> None:
        self.weighted, self.backend, self.pairs = written.weighted, written.backend, pairs
        self.form, self.semiring = written.form, written.semiring
        self.weights, self.steps = written.weights, written.steps
        self._layouts, self._spare = {}, {}


def _rules(runtime: Runtime) -> Record:
    pairs, backend = runtime.pairs, runtime.backend
    fields: dict[str, Field] = {name: getattr(pairs, name) for name in _OF_PAIRS.split()}
    fields |= {
        "lefts": len(pairs.lefts),
        "rule_weight": runtime.rule_weights,
        "folds_tags": int(runtime.weighted.pairs.most_heads > 0),
        "member_weight": backend.take(runtime.weights, pairs.member_rules),
    }
    return backend.record(Rules, fields | runtime.steps)


def interpreted(weighted: WeightedGrammar) -> Runtime:
    """This and the next three are for `weighted.derived`, which keeps them."""
    return Runtime(weighted, Interpreter(weighted.semiring))


def compiled(weighted: WeightedGrammar) -> Runtime | None:
    """None where the sum round some cycle does not fit the semiring's `dtype`."""
    return _compiled(weighted, False) if weighted.zero_annihilates() else weighted.derived(careful)


def careful(weighted: WeightedGrammar) -> Runtime | None:
    """As `compiled`, but slower: `zero` never reaches the semiring's operations."""
    return _compiled(weighted, True)


def obstacle(weighted: WeightedGrammar) -> str | None:
    """Why the semiring cannot be compiled with these weights; None if it can."""
    try:
        compiler_for(weighted.original, weighted.weights[0]).values(weighted.weights)
    except NotCompilable as reason:
        return str(reason)
    return None


def _compiled(weighted: WeightedGrammar, is_careful: bool) -> Runtime | None:
    try:
        return Runtime(weighted, compiler_for(weighted.original, weighted.weights[0], is_careful))
    except NotCompilable:
        return None
