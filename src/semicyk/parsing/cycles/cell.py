"""The closure of a cell, worked out once for all weights.

Which steps the closure takes depends only on which links there are. So it is run once on the names
of registers, and the operations that it asks for are noted, to be replayed on any values.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from semicyk.parsing.backends.interface import Index, firsts
from semicyk.parsing.binary import BinaryGrammar
from semicyk.parsing.cycles import closure
from semicyk.parsing.cycles.fixpoint import star
from semicyk.semirings.base import Semiring

_ONE = -1


class CellClosure:
    """The steps that apply a cell's *links*: its unary rules, and those with one empty child.

    A step outside the cycles is one of the links. A step inside is a *loop*, whose weight `loops`
    computes from those of the `inner` links.
    """

    def __init__(self, form: BinaryGrammar) -> None:
        links, cycles = [(link.head, link.child) for link in form.links], form.cycles

        def is_inner(head: int, child: int) -> bool:
            return cycles.get(head, -1) == cycles.get(child)

        self.inner = [number for number, link in enumerate(links) if is_inner(*link)]
        self.inner_heads = Index(links[link][0] for link in self.inner)
        registers = {link: register for register, link in enumerate(self.inner)}
        recorder: Any = _Recorder(len(self.inner))
        terms = (closure.Step(h, registers.get(n, n), c, _ONE) for n, (h, c) in enumerate(links))
        self.heads, self.children, self.loop_of = Index(), Index(), Index()
        self.sources = Index()  # by step: its link, or the number of links plus its loop
        self._program, self._results = recorder.program, list[int]()
        for head, source, child, _ in closure.close(recorder, terms):
            self.heads.append(head)
            self.children.append(child)
            if is_inner(head, child):
                self._results.append(source)
                source = len(links) + len(self._results) - 1
            self.sources.append(source)
            self.loop_of.append(max(source - len(links), -1))
        self.loop_count = len(self._results)
        # Steps with one head often follow each other, and such a *run* can be passed over at once.
        self.first_step = firsts(len(list(run)) for _, run in groupby(self.heads))

    def loops(self, semiring: Semiring[Any], inner: Sequence[Any]) -> list[Any]:
        """Raises `NoFixedPoint` where the semiring cannot sum some cycle."""
        registers, operations = list(inner), (semiring.plus, semiring.times)
        for operation, a, b in self._program:
            if operation is None:
                registers.append(star(semiring, registers[a]))
            else:
                registers.append(operations[operation](registers[a], registers[b]))
        return [registers[result] for result in self._results]


class _Recorder:
    one = _ONE

    def __init__(self, inputs: int) -> None:
        self._inputs = inputs
        self.program: list[tuple[int | None, int, int]] = []

    def plus(self, a: int, b: int) -> int:
        return self._note(0, a, b)

    def times(self, a: int, b: int) -> int:
        return a if b == _ONE else self._note(1, a, b)

    def star(self, a: int) -> int:
        return self._note(None, a, a)

    def _note(self, operation: int | None, a: int, b: int) -> int:
        self.program.append((operation, a, b))
        return self._inputs + len(self.program) - 1
