"""Outside values in any commutative semiring: the sum over the contexts in which an item stands.

Inside times outside is then the sum over each use of the item in a tree (Goodman 1999).
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from functools import cached_property, reduce
from itertools import count, permutations
from typing import Any

from semicyk.errors import ConfigError, CycleError
from semicyk.parsing.backends.interface import NotCompilable
from semicyk.parsing.binary import Item
from semicyk.parsing.chart import CykChart
from semicyk.parsing.cycles import closure
from semicyk.parsing.cycles.fixpoint import NoFixedPoint
from semicyk.parsing.evaluation import product
from semicyk.parsing.filling import Filled, attempts, has, say_interpreted, support, symbols_over
from semicyk.parsing.plan import DOES_NOT_FIT
from semicyk.parsing.ranges.trust import is_above_floor
from semicyk.parsing.sentence import Sentence
from semicyk.parsing.workload import is_large
from semicyk.questions.posterior.outside import kept_value, outside_record, run_outside
from semicyk.questions.sums import check_range
from semicyk.semirings.base import Semiring
from semicyk.semirings.numbers.converted import name_of
from semicyk.semirings.numbers.ladder import BOOLEAN, Ladder


class Contexts:
    """One sentence's outside values in one semiring. Each table is filled when first needed."""

    def __init__(self, sentence: Sentence, semiring: Semiring[Any]) -> None:
        self._sentence, self._semiring = sentence, semiring
        self._ladder: Ladder = sentence.indexed.weighted(semiring).ladder
        # The back ends add outside values in different orders, so history must not pick one.
        compiled = is_large(sentence.indexed, sentence.length)
        self._attempts = attempts(sentence, self._ladder, sentence.root, compiled=compiled)
        self._tables: list[_OutsideTable] = []
        self._truths: Contexts | None = None
        self._lock = threading.RLock()

    def cell(self, start: int, end: int) -> dict[str, Any]:
        """By the user's symbol, between two places of the input."""
        sentence, of_symbol = self._sentence, dict[int, list[Item]]()
        for span in sentence.spans(start, end):
            for symbol in symbols_over(sentence, *span):
                own = of_symbol.setdefault(symbol, [])
                if not sentence.is_promoted(item := (symbol, *span)):
                    own.append(item)
        # A grammar with tokens has several copies of some symbols, each with contexts of its own.
        of_name: dict[str, list[Item]] = {}
        for symbol, items in sorted(of_symbol.items()):
            of_name.setdefault(sentence.form.names[symbol], []).extend(self._in_use(items))
        return {name: self.value(items) for name, items in of_name.items()}

    def _in_use(self, items: list[Item]) -> list[Item]:
        """Over a bracket a symbol has several items: above the bracket's node, and below it."""
        used = items if len(items) < 2 else [item for item in items if self._is_used([item])]
        if len(used) > 1:
            raise ConfigError(
                f"{self._sentence.form.names[used[0][0]]} can stand both above and below the node"
                " of a bracket, so it has no single outside value there"
            )
        return used

    def value(self, items: list[Item]) -> Any:
        """The result for the sum over some items, which cover the same tokens."""
        sentence = self._sentence
        for table in self._each_table():
            plan, _, scales = found = table.found
            semiring = plan.weighted.semiring
            value = reduce(semiring.plus, map(table.value, items), semiring.zero)
            if plan.numbers.scaled and plan.wider:
                is_right = is_above_floor(sentence, plan.weighted, scales, value)
                if not is_right and self._is_used(items):
                    continue
            within = scales.exponent(*items[0][1:]) if items else 0
            try:
                return found.result(value, scales.exponent(0, sentence.length) - within)
            except FloatingPointError:
                if not plan.wider:
                    raise
        raise AssertionError("the last numbers of a ladder hold every value")

    def _each_table(self) -> Iterator[_OutsideTable]:
        for number in count():
            with self._lock:
                while number == len(self._tables):
                    self._add_table(next(self._attempts))
            yield self._tables[number]

    def _add_table(self, found: Filled) -> None:
        sentence = self._sentence
        if len(self._ladder) == 1:
            total = found.inside.value(sentence.root)
            check_range(sentence, found.plan.weighted, sentence.root, total)
        if not found.plan.numbers.remainders:
            self._tables.append(_OutsideTable(sentence, found))

    def _is_used(self, items: list[Item]) -> bool:
        self._truths = self._truths or Contexts(self._sentence, BOOLEAN)
        return bool(self._truths.value(items))


class _OutsideTable:
    """In one kind of numbers: by the kernel over a CYK chart, and otherwise over the forest.

    A chart has no items for the empty word, so those always come from the forest.
    """

    def __init__(self, sentence: Sentence, found: Filled) -> None:
        self._sentence, self.found, self._zero = sentence, found, found.plan.weighted.semiring.zero
        self._record: Any = None
        if isinstance(chart := found.inside, CykChart):
            try:
                record = outside_record(chart, sentence.root[0], False, False, keeps=True)
                run_outside(chart, record)
                self._record = record
            except (ArithmeticError, ValueError, NotCompilable):
                say_interpreted(sentence.indexed, found.plan.weighted, DOES_NOT_FIT)

    def value(self, item: Item) -> Any:
        if self._record is None or item[1] == item[2]:
            return self._on_forest.get(item, self._zero)
        # The kernel computes on the dead lanes of a bundle too, and what it leaves there is noise.
        is_live = self._is_live(item)
        return kept_value(self.found.inside, self._record, item) if is_live else self._zero

    def _is_live(self, item: Item) -> bool:
        semiring = self.found.plan.weighted.semiring
        return not semiring.close(self.found.inside.value(item), self._zero, 0.0)

    @cached_property
    def _on_forest(self) -> dict[Item, Any]:
        """Each edge passes its head's value, times all else in the edge, down to each child."""
        sentence, weighted = self._sentence, self.found.plan.weighted
        if not has(sentence, sentence.root):
            return {}
        semiring, inside, terms = weighted.semiring, self.found.inside, list[closure.Step]()
        weigh = sentence.weigher(weighted, self.found.scales.by_arc)
        edges, numbers = support(sentence, sentence.root).edges, {sentence.root: 0}
        for head, item in enumerate(items := [sentence.root]):  # the list grows as it is read
            for edge in edges(item):
                children, weight = sentence.form.children(item, *edge), weigh(item, *edge)
                for child, *sibling in permutations(children) if children else ():
                    if numbers.setdefault(child, len(items)) == len(items):
                        items.append(child)
                    rest = product(semiring, weight, list(map(inside.value, sibling)))
                    terms.append(closure.Step(numbers[child], rest, head, semiring.one))
        values = {0: semiring.one}
        try:
            closure.apply(semiring, closure.close(semiring, terms), values)
        except NoFixedPoint:
            cause = f"the outside values of {name_of(weighted.original)} have no sum round a cycle"
            raise CycleError(cause, sentence.form.grammar.source) from None
        return {items[n]: value for n, value in values.items() if self._is_live(items[n])}
