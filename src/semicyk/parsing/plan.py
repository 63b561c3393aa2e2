"""The third stage: how a chart is to be filled. Every choice of strategy is made here."""

from __future__ import annotations

from typing import Literal, NamedTuple

from semicyk.parsing.backends.choice import numba_is_usable
from semicyk.parsing.indexed import IndexedGrammar
from semicyk.parsing.ranges.scaling import Scaling
from semicyk.parsing.ranges.trust import suits_totals
from semicyk.parsing.runtime import obstacle
from semicyk.parsing.sentence import Sentence
from semicyk.parsing.weighted import WeightedGrammar
from semicyk.parsing.workload import Workload, is_huge, is_large, is_long_job
from semicyk.semirings.base import declared
from semicyk.semirings.numbers.ladder import Ladder, Numbers

Algorithm = Literal["CYK", "Earley"]

_BY_POSITION = "lift_node() sees positions, which Earley's items and empty nodes do not have"
UNSUMMED = "some cycle has no closed sum, so each is solved where a tree uses it"
DOES_NOT_FIT = "compiled code cannot hold one of its values"
# The reasons to interpret that lie in the grammar or the input.
NOT_THE_SEMIRINGS = (_BY_POSITION, UNSUMMED, DOES_NOT_FIT)


class Plan(NamedTuple):
    """With `on_forest`, the chart is Boolean, and only the items in some tree get values.

    That is cheaper for many Python objects, leaves alone a cycle that no tree uses, and lets an
    empty node have a value that depends on where it stands.
    """

    algorithm: Algorithm
    compiled: bool
    obstacle: str | None  # why it is interpreted, unless the job is small or the user said so
    on_forest: bool
    else_forest: bool  # whether to go there too if compiled code cannot hold some value
    numbers: Numbers
    weighted: WeightedGrammar  # the grammar in those numbers
    wider: Ladder  # what to try next, if they prove too narrow


def make_plan(
    sentence: Sentence,
    ladder: Ladder,
    *,
    algorithm: Algorithm | None = None,
    whole: bool = False,
    compiled: bool | None = None,
) -> Plan:
    """The plan for the first numbers of `ladder` that suit the sentence.

    A caller that runs more kernels over the chart can choose the `algorithm` and the back end, and
    can ask for the `whole` chart wherever there can be one.
    """
    algorithm = algorithm or ("Earley" if sentence.earley else "CYK")
    indexed, earley = sentence.indexed, algorithm == "Earley"
    is_worth = sentence.compiles if compiled is None else compiled
    while len(ladder) > 1 and not _suits(sentence, ladder[0], is_worth):
        ladder = ladder[1:]
    if earley:
        is_worth = indexed.form.derived(Workload).compiles_earley(indexed.backend)
    numbers = ladder[0]
    weighted = indexed.weighted((is_worth and not earley and numbers.bare) or numbers.semiring)
    else_forest = not (whole or earley) and is_huge(indexed, sentence.length)
    reason, on_forest = None, False
    if weighted.semiring.lift_node and (earley or sentence.form.nullable):
        reason, on_forest = _BY_POSITION, True
    elif weighted.loops is None:
        reason, on_forest = UNSUMMED, True
    elif weighted.semiring.dtype is None:
        reason = why_interpreted(weighted) if is_worth else None
        on_forest = not whole and is_large(indexed, sentence.length)
    elif is_worth and (reason := why_interpreted(weighted)):
        on_forest = else_forest and numba_is_usable()
    compiled = is_worth and not reason
    return Plan(algorithm, compiled, reason, on_forest, else_forest, numbers, weighted, ladder[1:])


def why_interpreted(weighted: WeightedGrammar) -> str | None:
    """None if the semiring compiles. One that has quicker numbers needs no dtype of its own."""
    if weighted.semiring.dtype is None:
        has_quicker = any(declared(weighted.original, name) for name in ("arithmetic", "stand_in"))
        return DOES_NOT_FIT if has_quicker else "it declares no dtype"
    return weighted.derived(obstacle)


def _suits(sentence: Sentence, numbers: Numbers, compiled: bool) -> bool:
    indexed, form = sentence.indexed, sentence.form
    if numbers.only == "compiled" and not (compiled and numba_is_usable()):
        return False
    if numbers.only == "large" and not is_long_job(indexed, sentence.length):
        return False
    if (numbers.scaled or numbers.remainders) and numbers.semiring.lift_node:
        return False  # Nothing is known of the size of its values.
    if numbers.remainders:  # They cannot be solved for where the empty word has a cycle.
        return not sentence.earley and form.nullable.isdisjoint(form.cycles)
    if numbers.scaled and not numbers.bare:  # Only a chart of reals can be searched for underflow.
        return indexed.weighted(numbers.semiring).derived(Scaling).bounded
    return True


def numbers_for_totals(indexed: IndexedGrammar, ladder: Ladder) -> Ladder:
    """Those that suit a sum over all sentences, which has no chart and no tokens to scale."""
    return tuple(
        numbers
        for numbers in ladder
        if not numbers.only
        and not (numbers.scaled and not suits_totals(indexed.weighted(numbers.semiring)))
    )


def explain(sentence: Sentence, plan: Plan) -> str:
    """The plan in one line."""
    names = [n.name for n in plan.wider if _suits(sentence, n, sentence.compiles)]
    numbers = plan.numbers.name
    if plan.numbers.scaled and is_left_unscaled(sentence, plan):
        numbers = "64-bit floats"
    numbers += "; if those are too narrow, " * bool(names) + ", then ".join(names)
    if plan.compiled:
        return f"{plan.algorithm}, compiled, {numbers}"
    lasting = why_interpreted(plan.weighted)  # what would stop a larger job too
    if reason := plan.obstacle or (lasting != DOES_NOT_FIT and lasting):
        forest = "; only the items in some tree get values" * plan.on_forest
        return f"{plan.algorithm}, interpreted: {reason}{forest}"
    if sentence.indexed.backend == "interpreted":
        return f"{plan.algorithm}, interpreted as asked, {numbers}"
    return f"{plan.algorithm}, interpreted while the job is small, {numbers}"


def is_left_unscaled(sentence: Sentence, plan: Plan) -> bool:
    """Earley's input can be too long for scaling to help, so a plain sentence goes without."""
    return plan.algorithm == "Earley" and sentence.arcs.is_row and not sentence.arcs.has_factors
