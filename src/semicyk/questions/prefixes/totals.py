"""The sum over all the trees of a symbol, whatever they spell, in any commutative semiring."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import reduce
from typing import Any

from semicyk.errors import CycleError, PluginError
from semicyk.grammar.graphs import cycles
from semicyk.parsing import runtime
from semicyk.parsing.backends.choice import compiler_for
from semicyk.parsing.backends.interface import Backend
from semicyk.parsing.backends.interpreter import Interpreter
from semicyk.parsing.binary import BinaryGrammar, Edge, Item
from semicyk.parsing.evaluation import ForestValues
from semicyk.parsing.evidence.wildcard import entries, word_of
from semicyk.parsing.indexed import IndexedGrammar
from semicyk.parsing.plan import numbers_for_totals
from semicyk.parsing.ranges.trust import is_trusted_total
from semicyk.parsing.weighted import WeightedGrammar
from semicyk.questions.prefixes.masses import log_masses
from semicyk.semirings.base import Semiring, check_commutative, declared
from semicyk.semirings.guarded import unpacked
from semicyk.semirings.numbers.converted import name_of
from semicyk.semirings.numbers.ladder import LOG
from semicyk.semirings.numbers.wide import numbers_in

# With more rules than this, substitution is worth compiling.
_MANY_RULES = 2000


def total(indexed: IndexedGrammar, semiring: Semiring[Any], symbols: Sequence[int]) -> Any:
    """The semiring's result for the trees of all these symbols."""

    def summed(weighted: WeightedGrammar) -> Any:
        values = (converged(indexed, weighted, symbol) for symbol in symbols)
        return reduce(weighted.semiring.plus, values, weighted.semiring.zero)

    return over_sentences(indexed, semiring, summed, by_logs=True)


def over_sentences(
    indexed: IndexedGrammar,
    semiring: Semiring[Any],
    summed: Callable[[WeightedGrammar], Any],
    by_logs: bool = False,
) -> Any:
    """The result for what `summed` gives, in the first numbers that hold it.

    With `by_logs`, real numbers are summed as logarithms from the start.
    """
    check_commutative(semiring, "sums over all sentences")
    if semiring.lift_node is not None:
        cause = "has lift_node, and the nodes of all sentences have no fixed positions"
        raise PluginError(f"{name_of(semiring)} {cause}")
    *narrow, last = numbers_for_totals(indexed, indexed.weighted(semiring).ladder)
    for numbers in narrow:
        if not (by_logs and numbers.bare):
            value = summed(weighted := indexed.weighted(numbers.semiring))
            if not numbers.scaled or is_trusted_total(weighted, value):
                with suppress(FloatingPointError):
                    return numbers.result(unpacked(weighted.semiring, value), 0)
    weighted = indexed.weighted(last.semiring)
    return last.result(unpacked(weighted.semiring, summed(weighted)), 0)


def converged(indexed: IndexedGrammar, weighted: WeightedGrammar, symbol: int) -> Any:
    """Raises `CycleError` if the sum is infinite, unless it is a count, for which that is exact."""
    value, form = totals(indexed, weighted)(symbol), indexed.form
    is_count = declared(weighted.original, "arithmetic") == "counting"
    if not is_count and weighted.diverges(value) and form.derived(_is_recursive):
        name = form.names[symbol] if symbol < len(form.names) else "the grammar"
        cause = f"the sum over all the trees of {name} does not converge"
        raise CycleError(cause, form.grammar.source)
    return value


def totals(indexed: IndexedGrammar, weighted: WeightedGrammar) -> Callable[[int], Any]:
    """By symbol of the binary grammar. Each is computed when first asked for."""
    if weighted.is_in(LOG):  # Real numbers can be subtracted, which suits Newton's method.
        return indexed.derived(log_masses).__getitem__
    values = weighted.derived(_on_rules, indexed)
    return lambda symbol: values.value((symbol, 0, 0))


def _on_rules(weighted: WeightedGrammar, indexed: IndexedGrammar) -> ForestValues:
    form, semiring = weighted.form, weighted.semiring
    by_head = form.derived(_productive_rules)

    def weigh(item: Item, rule: int, split: int) -> Any:
        if rule not in form.terminals:
            return weighted.weights[rule]
        return reduce(semiring.plus, word_of(entries(form, rule)).values(weighted), semiring.zero)

    backend = _backend(indexed, weighted)
    return ForestValues(form, semiring, weigh, lambda item: by_head[item[0]], backend)


def _backend(indexed: IndexedGrammar, weighted: WeightedGrammar) -> Backend | None:
    """None where substitution could make values of any size, such as integers or sets."""
    are_floats = all(isinstance(n, float) for n in numbers_in(weighted.semiring.one))
    if not (are_floats or declared(weighted.original, "selective")):
        return None
    is_large = indexed.backend != "interpreted" and len(weighted.form.heads) > _MANY_RULES
    if is_large and not weighted.derived(runtime.obstacle):
        return compiler_for(weighted.original, weighted.weights[0])
    return Interpreter(weighted.semiring)


def _productive_rules(form: BinaryGrammar) -> list[list[Edge]]:
    """By head. All spans are taken to be one, so an edge's split is always 0."""
    by_head: list[list[Edge]] = [[] for _ in range(form.symbols)]
    for rule, (head, body) in enumerate(zip(form.heads, form.bodies, strict=True)):
        if form.productive.issuperset(body or ()):
            by_head[head].append((rule, 0))
    return by_head


def _is_recursive(form: BinaryGrammar) -> bool:
    rules = zip(form.heads, form.bodies, strict=True)
    return bool(cycles((head, child) for head, body in rules for child in body or ()))
