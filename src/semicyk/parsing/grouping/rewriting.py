"""Fewer binary rules that fill the same chart, for a large grammar.

The grammar's own symbols keep their numbers and their values. So only the CYK uses the rewritten
rules, and all that reads its chart goes by the written ones.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from semicyk.files.collector import collector_paused
from semicyk.parsing.binary import BinaryGrammar
from semicyk.parsing.grouping.folding import fold
from semicyk.parsing.grouping.pairs import Pairs, by_children, pairs_of
from semicyk.parsing.grouping.synonyms import merge_synonyms

# The new rules, if any; and the written rules of the synonyms, and those of their originals.
_Result = tuple[Pairs | None, list[int], list[int]]

# With fewer binary rules, the chart is not where the time goes.
_MIN_RULES = 1000
# Synonyms pay once they are this share of the symbols.
_MIN_SHARE = 0.05


def rewritten(
    form: BinaryGrammar,
    are_equal: Callable[[list[int], list[int]], bool],
    commutes: Callable[[], bool],
) -> Pairs | None:
    """None where nothing is gained. `are_equal` compares the values of rules, one by one."""
    if form.binary_rules < _MIN_RULES:
        return None
    rewrite, folds = form.derived(_rewriter), commutes()
    pairs, rules, originals = rewrite(True, folds)
    return pairs if are_equal(rules, originals) else rewrite(False, folds)[0]


def _rewriter(form: BinaryGrammar) -> Callable[[bool, bool], _Result]:
    """Semirings and weights that allow the same ways share the result."""

    @cache
    def rewrite(merges: bool, folds: bool) -> _Result:
        with collector_paused():
            grouped, is_dense = by_children(form), pairs_of(form).most_heads
            synonyms = merge_synonyms(form, grouped) if merges and not is_dense else []
            members = fold(form, grouped) if folds else []
            if not members and len(synonyms) < _MIN_SHARE * form.symbols:
                return None, [], []
            pairs = Pairs(form, grouped, members, [each[:2] for each in synonyms])
        return pairs, [each.rule for each in synonyms], [each.original_rule for each in synonyms]

    return rewrite
