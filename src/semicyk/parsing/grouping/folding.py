"""Sums that many rules share, taken once (Eisner and Blatz 2007, "folding").

The rules `A -> B C` with one A and one B can be *folded* into `A -> B F`, which weighs one. The new
symbol F is worth the sum of its *members*, the Cs, each times the weight of its rule. One sum over
the splits then serves them all. That moves a weight past B, so the semiring must be commutative.

In a dense grammar the members are *tags*, the symbols that have none but lexical rules, and rules
`A -> B C` with one A and one C fold too. Their sums are taken once for each token.
"""

from __future__ import annotations

from collections import Counter

from semicyk.parsing.binary import BinaryGrammar
from semicyk.parsing.grouping.pairs import Grouped, pairs_of

# By head, left child and right child, with `_MEMBER` for one of the two: each member's rule.
_Folds = dict[tuple[int, int, int], dict[int, int]]
_MEMBER = -1

# A new symbol costs about as much as this many rules of a block. So a fold of tags must have as
# many members, and a sentence's tokens as many tags.
MIN_TAGS = 12
# Any other fold must replace this many pairs of children.
_MIN_GAIN = 4


def fold(form: BinaryGrammar, grouped: Grouped) -> list[dict[int, int]]:
    """Change `grouped`, if that spares enough. Returns, by new symbol, its members' rules."""
    folds = _of_tags(form, grouped) if pairs_of(form).most_heads else _of_rights(grouped)
    one = len(form.heads) + 1  # as in `WeightedGrammar.weights`
    for symbol, ((head, *children), rules) in enumerate(folds.items(), form.symbols):
        for member in rules:
            left, right = (member if child == _MEMBER else child for child in children)
            del grouped[left][right][head]
            if not grouped[left][right]:
                del grouped[left][right]
        left, right = (symbol if child == _MEMBER else child for child in children)
        grouped.setdefault(left, {})[right] = {head: one}
    return list(folds.values())


def _of_tags(form: BinaryGrammar, grouped: Grouped) -> _Folds:
    """They must replace a third of the binary rules."""
    folds, count, is_tag = _Folds(), 0, [not rules for rules in form.rules_of]
    for left, rights in grouped.items():
        for right, rules in rights.items():
            count += len(rules)
            if is_tag[left] != is_tag[right]:
                tag, rest = (left, (_MEMBER, right)) if is_tag[left] else (right, (left, _MEMBER))
                for head, rule in rules.items():
                    folds.setdefault((head, *rest), {})[tag] = rule
    folds = {key: rules for key, rules in folds.items() if len(rules) >= MIN_TAGS}
    return folds if 3 * sum(map(len, folds.values())) >= count else {}


def _of_rights(grouped: Grouped) -> _Folds:
    """They must spare a fifth of the pairs, and one for every three members."""
    folds, spared = _Folds(), 0
    for left, rights in grouped.items():
        chosen = _heads_to_fold(rights) if len(rights) >= _MIN_GAIN else set()
        replaced = sorted(right for right in rights if chosen.issuperset(rights[right]))
        spared += len(replaced) - len(chosen)
        for right in replaced:
            for head, rule in rights[right].items():
                folds.setdefault((head, left, _MEMBER), {})[right] = rule
    pairs, members = (sum(map(len, each.values())) for each in (grouped, folds))
    return folds if spared >= max(pairs / 5, members / 3) else {}


def _heads_to_fold(rights: dict[int, dict[int, int]]) -> set[int]:
    """Of one left's rules. A pair is spared once all its heads fold, and each gets a share of that.

    A head with too little is dropped, and with it what the other heads of its pairs would gain.
    """
    chosen = {head for rules in rights.values() for head in rules}
    while True:
        gains = Counter[int]()
        for rules in filter(chosen.issuperset, rights.values()):
            gains.update(dict.fromkeys(rules, 1 / len(rules)))
        if (enough := {head for head in gains if gains[head] >= _MIN_GAIN}) == chosen:
            return chosen
        chosen = enough
