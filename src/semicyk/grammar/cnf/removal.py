"""DEL and UNIT. They merge derivations, so what they keep of the weights is a choice."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from semicyk.grammar.analysis import grounded, without_terminals
from semicyk.grammar.graphs import components
from semicyk.grammar.mass import product, tree_maxima, tree_sums
from semicyk.grammar.rule import ROUNDING, Rule, Symbol

# The weight of each right side of one symbol.
_Sides: TypeAlias = dict[tuple[Symbol, ...], float]


class Merging(NamedTuple):
    """How to weigh two derivations, all the rounds of a cycle, and all of a symbol's trees."""

    plus: Callable[[float, float], float]
    star: Callable[[float], float]
    trees: Callable[[Sequence[Rule]], dict[str, float]]


TOTAL = Merging(operator.add, lambda w: 1 / (1 - w) if w < 1 - 1e-15 else math.inf, tree_sums)
BEST = Merging(max, lambda w: 1.0 if w <= 1 + ROUNDING else math.inf, tree_maxima)


def remove_empty_rules(rules: Sequence[Rule], start: str, merging: Merging) -> Sequence[Rule]:
    """DEL, for rules of at most two symbols: each also comes without a nullable one."""
    if all(rule.rhs or rule.lhs == start for rule in rules):
        return rules  # After START, a nullable start symbol stands on no right side.
    wordless = without_terminals(rules)
    empty = dict.fromkeys(grounded(wordless), 0.0) | merging.trees(wordless)
    table: dict[str, _Sides] = {}
    for rule in rules:
        sides = table.setdefault(rule.lhs, {})
        if rule.rhs:
            _add(sides, rule.rhs, rule.weight, merging)
        if len(rule.rhs) == 2:
            for kept, dropped in (rule.rhs, rule.rhs[::-1]):
                if isinstance(dropped, str) and dropped in empty:
                    _add(sides, (kept,), product([rule.weight, empty[dropped]]), merging)
    if start in empty:
        table[start][()] = empty[start]
    return _rules(table)


def remove_unit_rules(rules: Sequence[Rule], merging: Merging) -> Sequence[Rule]:
    """UNIT: `A -> B` gives way to the right sides of B."""
    table: dict[str, _Sides] = {}
    for rule in rules:
        table.setdefault(rule.lhs, {})[rule.rhs] = rule.weight
    if not any(map(_units, table.values())):
        return rules
    for members in components(list(table), lambda lhs: _units(table.setdefault(lhs, {}))):
        _eliminate(members, table, merging)
    return _rules(table)


def _eliminate(members: list[str], table: dict[str, _Sides], merging: Merging) -> None:
    """Gaussian elimination in one component, when all that it reaches is free of unit rules."""
    for position, lhs in enumerate(members):
        sides = table[lhs]
        for earlier in members[:position]:
            if (earlier,) in sides:
                _substitute(sides, earlier, table, merging)
        if (lhs,) in sides:
            rounds = merging.star(sides.pop((lhs,)))
            for rhs, weight in sides.items():
                sides[rhs] = product([rounds, weight])
    for lhs in reversed(members):
        for symbol in _units(table[lhs]):
            _substitute(table[lhs], symbol, table, merging)


def _substitute(sides: _Sides, symbol: str, table: dict[str, _Sides], merging: Merging) -> None:
    factor = sides.pop((symbol,))
    for rhs, weight in table[symbol].items():
        _add(sides, rhs, factor * weight if factor and weight else 0.0, merging)


def _units(sides: _Sides) -> list[str]:
    return [rhs[0] for rhs in sides if len(rhs) == 1 and isinstance(rhs[0], str)]


def _add(sides: _Sides, rhs: tuple[Symbol, ...], weight: float, merging: Merging) -> None:
    sides[rhs] = merging.plus(sides.get(rhs, 0.0), weight)


def _rules(table: dict[str, _Sides]) -> list[Rule]:
    return [Rule(lhs, rhs, w) for lhs, sides in table.items() for rhs, w in sides.items()]
