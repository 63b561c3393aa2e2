"""What inside and outside values say of a sentence's spans and rules."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import repeat
from typing import Any

from semicyk.errors import CycleError
from semicyk.parsing import closure
from semicyk.parsing.closure import Step
from semicyk.parsing.engine import Engine
from semicyk.parsing.filled import FilledChart, check_memory
from semicyk.parsing.kernel import Alias, Field, Space
from semicyk.parsing.kernels.outside import Links, Outside, make_outside
from semicyk.parsing.reals import LOG, PROBABILITY, Reals, charted
from semicyk.parsing.sentence import Sentence
from semicyk.parsing.tables import bundles_before
from semicyk.parsing.weighted import Machine

Span = tuple[str, int, int]


def weighed(sentence: Sentence, compiled: bool) -> Reals | None:
    """The chart for a posterior; None where no tree has any weight."""
    if sentence.lacks_words(sentence.root):
        return None
    reals = charted(sentence, sentence.root, compiled)
    total = reals.inside.value(sentence.root)
    if total == math.inf:
        raise CycleError(
            "the weights of this sentence's trees sum to infinity, so they have no posterior;"
            " normalise the grammar",
            sentence.form.grammar.source,
        )
    return None if total == reals.semiring.zero else reals


def posterior(sentence: Sentence, *, spans: bool) -> Posterior | None:
    # The back ends add outside values in different orders, so history must not pick between them.
    reals = weighed(sentence, sentence.engine.is_large(len(sentence.words)))
    return None if reals is None else Posterior(sentence, reals, spans)


class Posterior:
    def __init__(self, sentence: Sentence, reals: Reals, spans: bool) -> None:
        self._engine, self._form, self._reals = sentence.engine, sentence.form, reals
        self._chart: FilledChart = reals.inside
        self._machine = machine = self._chart.machine
        self._total = self._chart.value(sentence.root)
        self.log_probability = reals.log(self._total, 0, self._chart.length)
        self._labels = _labels(machine) if spans else []
        fields = _spaces(self._chart, len(self._labels))
        needed = self._chart.size + machine.backend.bytes_for(Outside, fields)
        check_memory(needed, self._chart.max_bytes, self._chart.length)
        self._record = machine.backend.record(Outside, fields)
        self._spans = 0
        if self._chart.length:
            links = machine.record(Links, _links)
            self._spans = machine.run(
                make_outside, machine.rules, links, self._chart.record, self._record
            )

    def spans(self) -> dict[Span, float]:
        """How many nodes of a tree are expected to have each label and span."""
        out, lanes, found = self._record.tables, self._machine.backend.lanes, {}
        for at in range(self._spans):
            label, start, end = (
                self._labels[out.span_label[at]],
                out.span_start[at],
                out.span_end[at],
            )
            for lane in range(min(lanes, start + 1)):
                if share := self._reals.ratio(out.span_values[at * lanes + lane], self._total):
                    found[label, start - lane, end - lane] = share
        return found

    def marginals(self) -> dict[Span, float]:
        """The probability that a tree has each labelled span."""
        visits = {} if self._form.grammar.annotation else self._engine.derived(_visits)
        ordered = sorted(self.spans().items(), key=lambda span: (span[0][1:], span[0][0]))
        return {span: min(share / visits.get(span[0], 1.0), 1.0) for span, share in ordered}

    def lexical(self) -> Iterator[tuple[int, int, float]]:
        """Each token's position with each of its rules, and that rule's probability there."""
        chart = self._chart
        positions = (at for at, word in enumerate(chart.words) for _ in word.rules)
        uses = self._record.tables.entry_uses[: len(chart.entries)]
        return zip(positions, chart.entries, self._shares(uses, chart.entry_weights), strict=True)

    def counts(self) -> list[float]:
        """How often a tree is expected to use each rule of the binary grammar."""
        machine, form, totals = self._machine, self._form, self._record.tables.totals
        counts, binary = [0.0] * len(form.heads), machine.pairs.rules
        # How often each symbol is expected to stand, empty, beside a sibling that is not.
        empties = {} if self._chart.length else {form.start: 1.0}
        if self._chart.length:
            factors = machine.derived(_factors)
            shares = self._shares(totals[: len(factors)], factors)
            for rule, share in zip(binary, shares, strict=False):
                counts[rule] = share
            for link, share in zip(form.links, shares[len(binary) :], strict=True):
                counts[link.rule] += share
                sibling = link.before if link.after is None else link.after
                if sibling is not None and share:
                    empties[sibling] = empties.get(sibling, 0.0) + share
            for _, rule, share in self.lexical():
                counts[rule] += share
        if empties:
            choices, steps = self._engine.derived(_empty_choices)
            closure.apply(PROBABILITY, steps, empties)
            for rule, probability in choices.items():
                counts[rule] += PROBABILITY.times(empties.get(form.heads[rule], 0.0), probability)
        return counts

    def _shares(self, uses: Any, weights: list[float]) -> list[float]:
        reals, total = self._reals, self._total
        if reals.semiring is LOG:
            return list(map(reals.ratio, map(LOG.times, uses, weights), repeat(total)))
        return [
            use * weight / total if use and weight else 0.0
            for use, weight in zip(uses, weights, strict=True)
        ]


def _factors(machine: Machine) -> list[float]:
    """What the outside kernel leaves out of each use of a binary rule or a link."""
    weighted, times = machine.weighted, machine.semiring.times
    terms = map(weighted.term, machine.form.links)
    binary = [weighted.weights[rule] for rule in machine.pairs.rules]
    return binary + [times(term.before, term.after) for term in terms]


def _empty_choices(engine: Engine) -> tuple[dict[int, float], list[Step]]:
    """Each rule's probability given that its head is empty, and the closure from head to child."""
    form, weighted = engine.form, engine.prepared(LOG).weighted
    choices, terms = {}, []
    for head in sorted(form.nullable):
        if abs(weighted.empty[head]) < math.inf:
            for rule, _ in form.empty_edges((head, 0, 0)):
                body = form.bodies[rule] or ()
                log = weighted.weights[rule] + sum(weighted.empty[child] for child in body)
                if log > -math.inf:
                    choices[rule] = math.exp(log - weighted.empty[head])
                    terms += [Step(child, choices[rule], head, 1.0) for child in body]
    return choices, closure.close(PROBABILITY, terms)


def _visits(engine: Engine) -> dict[str, float]:
    """For a symbol on a cycle: how many of its nodes share a span, given that there is one."""
    form, steps = engine.form, engine.prepared(PROBABILITY).weighted.steps or []
    visits = {}
    for symbol in form.cycles:
        if symbol < len(form.names):
            reached = {symbol: 1.0}
            closure.apply(PROBABILITY, steps, reached)
            visits[form.names[symbol]] = reached[symbol]
    return visits


def _labels(machine: Machine) -> list[str]:
    return [label for label in dict.fromkeys(machine.form.labels) if label is not None]


def _links(machine: Machine) -> dict[str, Field]:
    form, numbers = machine.form, {label: n for n, label in enumerate(_labels(machine))}
    return {
        "root": form.start,
        "binary_rules": len(machine.pairs.rules),
        "links": len(form.links),
        "link_head": [link.head for link in form.links],
        "link_child": [link.child for link in form.links],
        "label_of": [-1 if label is None else numbers[label] for label in form.labels],
    }


def _spaces(chart: FilledChart, labels: int) -> dict[str, Field]:
    machine, symbols, lanes = chart.machine, chart.machine.form.symbols, chart.machine.backend.lanes
    uses = len(machine.pairs.rules) + len(machine.form.links)
    spans = Space(labels * bundles_before(lanes, chart.length + lanes))
    return {
        "labels": labels,
        "right": Space(symbols * chart.length),
        "left": chart.fields["left"],
        "cell": Space(symbols),
        "cell_values": Alias("cell"),
        "cell_symbols": Space(symbols + 1),
        "by_label": Space(labels),
        "uses": Space(uses),
        "use_values": Alias("uses"),
        "totals": Space(uses),
        "entry_uses": Space(len(chart.entries)),
        "span_label": spans,
        "span_start": spans,
        "span_end": spans,
        "span_bundle": spans,
        "span_values": Alias("span_bundle"),
    }
