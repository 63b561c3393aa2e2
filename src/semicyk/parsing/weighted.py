"""The second stage: what a grammar's rules, empty words and cycles are worth in one semiring."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property, lru_cache, partial
from typing import Any

from semicyk.errors import CycleError, PluginError
from semicyk.grammar.rule import Rule
from semicyk.lazy import np
from semicyk.parsing.binary import BinaryGrammar
from semicyk.parsing.cycles.cell import CellClosure
from semicyk.parsing.cycles.equations import commute
from semicyk.parsing.cycles.fixpoint import NoFixedPoint
from semicyk.parsing.deriving import Deriving
from semicyk.parsing.evaluation import ForestValues
from semicyk.parsing.grouping.pairs import pairs_of
from semicyk.parsing.watch import Watch
from semicyk.semirings.base import Semiring, log_array
from semicyk.semirings.dtypes import Shape, shape_of
from semicyk.semirings.guarded import (
    array_lift,
    guarded,
    needs_guard,
    packed,
    unpacked,
    zero_annihilates,
)
from semicyk.semirings.numbers.converted import Encoding, name_of
from semicyk.semirings.numbers.ladder import Ladder, ladder
from semicyk.semirings.numbers.wide import numbers_in

_KEPT_LOOPS = 512


def identity(semiring: Semiring[Any]) -> Hashable:
    """Two instances of a class that holds no options are the same semiring."""
    kind: type = type(semiring)
    return id(semiring) if vars(semiring) or _has_slots(kind) else kind


@lru_cache(maxsize=64)
def _has_slots(kind: type) -> bool:
    return any(vars(base).get("__slots__") for base in kind.__mro__)


class _SharedRule(Rule):
    """A rule with a share of its weight. It equals the whole rule, so a table finds it."""

    whole: Rule

    def __init__(self, whole: Rule, share: float) -> None:
        super().__init__(whole.lhs, whole.rhs, whole.weight * share, whole.line, data=whole.data)
        object.__setattr__(self, "whole", whole)

    def __eq__(self, other: object) -> bool:
        return bool(self.whole == getattr(other, "whole", other))

    def __hash__(self) -> int:
        return hash(self.whole)

    def __reduce__(self) -> tuple[Any, ...]:
        return copy.copy, (self.whole,)


class WeightedGrammar(Deriving):
    """`original` is the semiring as it was given, and `semiring` the same behind its guard.

    `array`, if given, has the weights of the `rules`, and may spare making them. `source` is the
    grammar in the semiring whose values this one encodes, if it does.
    """

    def __init__(
        self,
        form: BinaryGrammar,
        semiring: Semiring[Any],
        rules: Callable[[], Sequence[Rule]],
        array: Any = None,
        logs: Any = None,
        source: WeightedGrammar | None = None,
    ) -> None:
        self.form, self.pairs, self.closure = form, pairs_of(form), form.derived(CellClosure)
        self.original, self.semiring = semiring, guarded(semiring)
        self._rules, self._array, self._logs, self._source = rules, array, logs, source
        self.watch: Watch | None = None
        self._loops_under: dict[bytes, Any] = {}

    @cached_property
    def ladder(self) -> Ladder:
        """The numbers in which this semiring's charts can be filled."""
        found = ladder(self.original, self._rules, self.written, bool(self.form.cycles))
        self.watch = Watch(self.original)
        return found

    @cached_property
    def weights(self) -> Sequence[Any]:
        """By rule. Two more follow: zero for the gaps of a block, and one for folded rules."""
        semiring, original = self.semiring, self.original
        rest = [semiring.one] * (len(self.form.heads) - self.form.written)  # the helpers' rules
        rest += semiring.zero, semiring.one
        if self._source is not None and isinstance(original, Encoding):
            return [packed(semiring, original.encode(v)) for v in self._source.written()] + rest
        weights: Sequence[Any]
        if self._array is None or (lifted := self.lift_array(self._array, self._logs)) is None:
            weights = [*map(semiring.lift, self._rules()), *rest]
        else:
            weights = np.concatenate([lifted, np.array(rest, lifted.dtype)]).data
        self.watch = Watch(original)  # only now, as `lift` may have filled a cache of its own
        return weights

    def is_in(self, semiring: Semiring[Any]) -> bool:
        """Whether this is the grammar that `IndexedGrammar.weighted` gives for a semiring."""
        return identity(semiring) == identity(self.original)

    def written(self) -> Iterable[Any]:
        """The values of the user's own rules, as `lift` gave them."""
        return map(partial(unpacked, self.semiring), self.weights[: self.form.written])

    def lift_array(self, weights: Any, logs: Any = None) -> Any:
        """The values of an array of weights, or None where they must be lifted one by one.

        A caller who has `logs` passes them, as they reach further than the weights do.
        """
        lift, shape = array_lift(self.original), self._shape
        if lift is None or shape is None or shape.is_tuple:
            return None
        return np.asarray(
            logs if logs is not None and lift is log_array else lift(weights), shape.codes[0]
        )

    @cached_property
    def _shape(self) -> Shape | None:
        return shape_of(self.original.dtype)

    def lift_weight(self, weight: float) -> Any:
        if weight == 1:
            return self.semiring.one
        if self.semiring.lift_weight is None:
            raise PluginError(
                f"{name_of(self.original)} cannot weigh the factor {weight:g} of a span, tag"
                " or arc: give it a method lift_weight(weight)"
            )
        return self.semiring.lift_weight(weight)

    def with_share(self, rule: int, share: float) -> Any:
        """For a semiring without `lift_weight`: a rule's value for one of its terminal's words."""
        if rule >= self.form.written or share == 1:
            return self.weights[rule]
        return self.semiring.lift(_SharedRule(self._rules()[rule], share))

    @cached_property
    def empty(self) -> list[Any]:
        """Each symbol's value over no tokens."""
        form, weights = self.form, self.weights
        evaluation = ForestValues(
            form, self.semiring, lambda _, r, __: weights[r], form.empty_edges
        )
        values = [self.semiring.zero] * form.symbols
        for symbol in sorted(form.nullable):
            values[symbol] = evaluation.value((symbol, 0, 0))
        return values

    @cached_property
    def links(self) -> tuple[list[Any], list[Any]]:
        """By link: the values that stand before its child, and those after."""
        form, weights, times = self.form, self.weights, self.semiring.times
        befores = [weights[link.rule] for link in form.links]
        afters = [self.semiring.one] * len(befores)
        for number, link in enumerate(form.links if form.nullable else ()):
            if link.before is not None:
                befores[number] = times(befores[number], self.empty[link.before])
            if link.after is not None:
                afters[number] = self.empty[link.after]
        return befores, afters

    @cached_property
    def inner(self) -> list[Any]:
        """The value of each link that lies in a cycle."""
        (befores, afters), times = self.links, self.semiring.times
        return [times(befores[link], afters[link]) for link in self.closure.inner]

    @cached_property
    def loops(self) -> list[Any] | None:
        """The weights of the closure's loops; None where a cycle has no sum for all uses alike."""
        try:
            _ = self.empty
            if self.commutes_in_cycles(self.weights):
                return self.closure.loops(self.semiring, self.inner)
        except (CycleError, NoFixedPoint):
            pass
        return None

    def loops_under(self, factors: Any) -> Any:
        """The closure's loops as an array, given an array with a factor for each inner link."""
        if (loops := self._loops_under.get(key := factors.tobytes())) is None:
            inner = list(map(self.semiring.times, factors.tolist(), self.inner))
            loops = np.array(self.closure.loops(self.semiring, inner), factors.dtype)
            if len(self._loops_under) < _KEPT_LOOPS:
                self._loops_under[key] = loops
        return loops

    def commutes_in_cycles(self, values: Sequence[Any]) -> bool:
        """The closure moves what follows a child to its front, within a cycle."""
        afters = (self.links[1][link] for link in self.closure.inner)
        return commute(self.semiring, afters, values)

    def zero_annihilates(self) -> bool:
        """Whether the semiring's own `times` makes zero of `zero` and any weight."""
        if not needs_guard(self.original):
            return True
        values = [*self.links[0], *self.links[1], *(self.loops or ())]
        if isinstance(self.weights, memoryview):  # Only the least and the greatest are checked.
            values += (np.min(self.weights).item(), np.max(self.weights).item())
        else:
            values += self.weights
        return zero_annihilates(self.semiring, values)

    def diverges(self, value: Any) -> bool:
        """Whether a value has an infinity or a NaN where neither `zero` nor `one` has it."""
        columns = (numbers_in(each) for each in (value, self.semiring.zero, self.semiring.one))
        return any(
            isinstance(number, float) and not math.isfinite(number) and number not in usual
            for number, *usual in zip(*columns, strict=False)
        )

    def equals(self, other: WeightedGrammar) -> bool:
        close = self.semiring.close
        return all(close(a, b, 0.0) for a, b in zip(self.weights, other.weights, strict=True))
