"""Symbols that have the same value over every span, of which only one need be computed.

A binarised treebank has many symbols with a single rule, and many of those rules have the same two
children. Where their weights are equal too, the heads are *synonyms*.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from semicyk.parsing.binary import BinaryGrammar
from semicyk.parsing.grouping.pairs import Grouped


class Synonym(NamedTuple):
    symbol: int
    original: int
    rule: int  # its only one
    original_rule: int


def merge_synonyms(form: BinaryGrammar, grouped: Grouped) -> list[Synonym]:
    """Take their rules out of `grouped`, and put the originals in their places as children.

    An original that is a synonym in its turn comes first. Left children and the symbols of unary
    rules are left alone, as the CYK reads those from tables of their own.
    """
    plain = {head for head, count in Counter(form.heads).items() if count == 1} - grouped.keys()
    plain -= {symbol for link in form.links for symbol in (link.head, link.child)}
    lefts_of: dict[int, set[int]] = {}
    for left, rights in grouped.items():
        for right in rights:
            lefts_of.setdefault(right, set()).add(left)
    found, pending = [], [rules for rights in grouped.values() for rules in rights.values()]
    for rules in pending:  # the list grows as it is read
        original, *others = [head for head in rules if head in plain] or [-1]
        for symbol in others:
            lefts = sorted(lefts_of.get(symbol, ()))
            users = [grouped[left] for left in lefts]
            # A head can have only one rule with the same two children.
            if all(each[symbol].keys().isdisjoint(each.get(original, ())) for each in users):
                found.append(Synonym(symbol, original, rules.pop(symbol), rules[original]))
                lefts_of.setdefault(original, set()).update(lefts)
                for each in users:
                    each.setdefault(original, {}).update(each[symbol])
                    each.pop(symbol).clear()
                    pending.append(each[original])
    return found[::-1]
