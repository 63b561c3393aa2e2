"""Fewer binary rules that fill the same chart, for a large grammar.

The grammar's own symbols keep their numbers and their values. So only the CYK uses the rewritten
rules, and all that reads its chart goes by the written ones.
"""

from __future__ import annotations

from collections.abc import Callable

from semicyk.files.collector import collector_paused
from semicyk.parsing.binary import BinaryGrammar
from semicyk.parsing.grouping.folding import fold
from semicyk.parsing.grouping.pairs import Pairs, by_children, pairs_of
from semicyk.parsing.grouping.synonyms import Synonym, merge_synonyms

# With fewer binary rules, the chart is not where the time goes.
MIN_RULES = 1000
# Synonyms pay once they are this share of the symbols.
_MIN_SHARE = 0.05


def rewritten(
    form: BinaryGrammar, are_equal: Callable[[int, int], bool], commutes: Callable[[], bool]
) -> Pairs | None:
    """None where nothing is gained. `are_equal` compares the values of two rules."""
    if form.binary_rules < MIN_RULES:
        return None
    synonyms = form.derived(_synonyms)
    ways = bool(synonyms) and all(are_equal(*each.rules) for each in synonyms), commutes()
    if ways not in (known := form.derived(_known)):
        with collector_paused():
            known[ways] = _rewrite(form, *ways) if any(ways) else None
    return known[ways]


def _known(form: BinaryGrammar) -> dict[tuple[bool, bool], Pairs | None]:
    return {}


def _synonyms(form: BinaryGrammar) -> list[Synonym]:
    with collector_paused():
        found = [] if pairs_of(form).most_heads else merge_synonyms(form, by_children(form))
    return found if len(found) >= _MIN_SHARE * form.symbols else []


def _rewrite(form: BinaryGrammar, merges: bool, folds: bool) -> Pairs | None:
    grouped = by_children(form)
    synonyms = [each[:2] for each in merge_synonyms(form, grouped)] if merges else []
    members = fold(form, grouped) if folds else []
    return Pairs(form, grouped, members, synonyms) if members or synonyms else None
