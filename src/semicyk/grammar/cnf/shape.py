"""TERM and BIN. They add helpers of weight 1, so trees keep their weights one for one."""

from __future__ import annotations

from collections.abc import Sequence

from semicyk.grammar.cnf.names import Names
from semicyk.grammar.rule import Rule, Symbol, Terminal


def isolate_terminals(rules: Sequence[Rule], names: Names) -> list[Rule]:
    """TERM: a terminal beside other symbols gets a nonterminal of its own."""
    helpers: dict[Terminal, str] = {}

    def isolated(symbol: Symbol) -> str:
        if isinstance(symbol, str):
            return symbol
        if symbol not in helpers:
            helpers[symbol] = names.for_terminal(symbol.text)
        return helpers[symbol]

    changed = [
        Rule(r.lhs, tuple(map(isolated, r.rhs)), r.weight, r.line) if len(r.rhs) > 1 else r
        for r in rules
    ]
    return changed + [Rule(helper, (terminal,)) for terminal, helper in helpers.items()]


def binarise(rules: Sequence[Rule], names: Names) -> list[Rule]:
    """BIN: `A -> B C D` becomes `A -> B A_1` and `A_1 -> C D`. Equal tails share a helper."""
    helpers: dict[tuple[Symbol, Symbol], str] = {}
    changed, added = [], []
    for rule in rules:
        if len(rule.rhs) <= 2:
            changed.append(rule)
            continue
        first, *middle, tail = rule.rhs
        while middle and (middle[-1], tail) in helpers:
            tail = helpers[middle.pop(), tail]
        chain = [*(names.numbered(rule.lhs) for _ in middle), tail]
        for helper, symbol, rest in zip(chain, middle, chain[1:], strict=False):
            helpers[symbol, rest] = str(helper)
            added.append(Rule(str(helper), (symbol, rest), line=rule.line))
        changed.append(Rule(rule.lhs, (first, chain[0]), rule.weight, rule.line))
    return changed + added
