"""Which symbols are due at each position, from a chart and the closure over left corners."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from semicyk.parsing.backends.interface import Field, Record, Space, firsts
from semicyk.parsing.chart import CykChart, or_interpreted
from semicyk.parsing.cycles import closure
from semicyk.parsing.cycles.closure import Step
from semicyk.parsing.kernels.forward import DueRules, Forward, LeftCorners, make_forward
from semicyk.parsing.runtime import Runtime
from semicyk.parsing.weighted import WeightedGrammar


@or_interpreted
def forward(chart: CykChart, masses: Sequence[Any]) -> Record:
    """A `Forward` record. `masses` has, for each symbol, the sum over all its trees."""
    runtime = chart.runtime
    corners, (due, spare) = runtime.derived(_corners, masses), runtime.borrow(_due_rules)
    record = runtime.layout(Forward, _spaces, chart.length).record()
    runtime.run(make_forward, corners, chart.record, record, due)
    spare.append(due)
    return record


def _spaces(runtime: Runtime, length: int) -> dict[str, Field]:
    return {"values": Space((length + 1) * runtime.form.symbols)}


def _due_rules(runtime: Runtime) -> Record:
    rules = Space(runtime.form.binary_rules)
    return runtime.backend.record(DueRules, {"right": rules, "value": rules})


def descents(weighted: WeightedGrammar, masses: Sequence[Any]) -> dict[str, Field]:
    """The closure from a symbol that is due to those that can begin it."""
    form, times, one = weighted.form, weighted.semiring.times, weighted.semiring.one
    # The next token lies in the first child, whatever follows; or in the second, the first empty.
    terms = []
    for head, body, weight in zip(form.heads, form.bodies, weighted.weights, strict=False):
        if body:
            rest = masses[body[1]] if len(body) == 2 else one
            terms.append(Step(body[0], times(weight, rest), head, one))
            if len(body) == 2 and body[0] in form.nullable:
                terms.append(Step(body[1], times(weight, weighted.empty[body[0]]), head, one))
    steps = closure.close(weighted.semiring, terms)
    return {
        "steps": len(steps),
        "step_to": [step.head for step in steps],
        "step_from": [step.child for step in steps],
        "step_weight": [step.before for step in steps],
    }


def _corners(runtime: Runtime, masses: Sequence[Any]) -> Record:
    form, by_left = runtime.form, dict[int, list[tuple[int, int, Any]]]()
    for head, body, weight in zip(form.heads, form.bodies, runtime.weighted.weights, strict=False):
        if body and len(body) == 2:
            by_left.setdefault(body[0], []).append((head, body[1], weight))
    rules = [rule for own in by_left.values() for rule in own]
    fields: dict[str, Field] = {
        "symbols": form.symbols,
        "root": form.start,
        "lefts": len(by_left),
        "left_symbol": list(by_left),
        "first_rule": firsts(map(len, by_left.values())),
        **{
            name: [rule[at] for rule in rules]
            for at, name in enumerate(("head", "right", "weight"))
        },
        **descents(runtime.weighted, masses),
    }
    return runtime.backend.record(LeftCorners, fields)
