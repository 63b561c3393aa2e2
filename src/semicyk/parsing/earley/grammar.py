"""A grammar in the tables of `kernels.tables`, and the sizes of the other records."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from semicyk.grammar.graphs import components
from semicyk.parsing.backends.interface import Backend, Field, Index, Record, Space, firsts
from semicyk.parsing.binary import BinaryGrammar
from semicyk.parsing.cycles.cell import CellClosure
from semicyk.parsing.earley.kernels.tables import COUNTS, Corners, Items

# A jump saves nothing on a short chain, whose items would have to be found again.
SHORTCUT = 16


class Sizes(NamedTuple):
    """How many of each thing there is room for."""

    goals: int
    waiters: int
    uses: int
    steps: int
    items: int = 0


class EarleyGrammar:
    """It leaves out the rules that are in no sentence, so that every goal can lead to one."""

    def __init__(self, form: BinaryGrammar) -> None:
        self._plan = form.derived(CellClosure)
        self.form, useful = form, form.productive
        pairs = [
            (body[0], head, body[1], rule)
            for rule, (head, body) in enumerate(zip(form.heads, form.bodies, strict=True))
            if body and len(body) == 2 and useful.issuperset(body)
        ]
        corners = [(link.child, link.head, -1, link.rule) for link in form.links]
        self.lexical = {h for h, body in zip(form.heads, form.bodies, strict=True) if body is None}
        if form.nullable:  # nothing waits for a symbol that is always empty
            heads = _grouped([*pairs, *corners], 0, 1)
            reached = components(self.lexical, lambda child: heads.get(child, ()))
            solid = {symbol for members in reached for symbol in members}
            pairs = [pair for pair in pairs if pair[2] in solid]
        corners = sorted([*pairs, *(link for link in corners if link[0] in useful)])
        self.child, self.head, self.right, self.rules = (
            Index(corner[at] for corner in corners) for at in range(4)
        )
        self.children = _grouped(corners, 1, 0)
        endings = {(head, child if right < 0 else right) for child, head, right, _ in corners}
        by_head = _grouped(sorted(endings), 0, 1)
        self._ending = Index(chain.from_iterable(by_head.values()))
        self._first_ending = firsts(len(by_head.get(head, ())) for head in range(form.symbols))
        counts, numbers = [0] * form.symbols, dict[tuple[int, int], int]()
        for child in self.child:
            counts[child] += 1
        self.first_corner = firsts(counts)
        self._pair = Index(numbers.setdefault(corner[1:3], len(numbers)) for corner in corners)
        self.most = Sizes(form.symbols, 0, len(pairs), len(self._plan.heads))  # in one set

    def corners(
        self,
        backend: Backend,
        weights: Sequence[Any],
        befores: Sequence[Any],
        afters: Sequence[Any],
        commutative: bool,
    ) -> Record:
        """`weights` is for `rules`, and the next two are by step of the plan."""
        plan, links = self._plan, self.form.links
        passes = [
            int(loop < 0 and (commutative or links[source].after is None))
            for loop, source in zip(plan.loop_of, plan.sources, strict=True)
        ]
        fields: dict[str, Field] = {
            "shortcut": SHORTCUT,
            "first_corner": self.first_corner,
            "child": self.child,
            "head": self.head,
            "right": self.right,
            "pair": self._pair,
            "weight": weights,
            "size": len(self.child),
            "first_ending": self._first_ending,
            "ending": self._ending,
            "steps": len(passes),
            "step_head": plan.heads,
            "step_child": plan.children,
            "step_passes": passes,
            "step_before": befores,
            "step_after": afters,
        }
        return backend.record(Corners, fields)

    def wanted(
        self, position: int, items: Iterable[tuple[Record, Iterable[int]]]
    ) -> frozenset[int]:
        """The symbols after the dots, given the goals of the items that end at a position."""
        corners: set[int] = set()
        for record, goals in items:
            first_use, use_corner = record.tables.first_use, record.tables.use_corner
            for goal in goals:
                corners.update(use_corner[first_use[goal] : first_use[goal + 1]])
        return frozenset(map(self.right.__getitem__, corners) if position else [self.form.start])

    def predicted(self, wanted: Iterable[int]) -> set[int]:
        """These symbols, and all that they can begin with."""
        found = set(level := set(wanted))
        while level:
            level = set().union(*(self.children.get(head, ()) for head in level)) - found
            found |= level
        return found

    def scratch(self, sizes: Sizes, length: int) -> dict[str, Field]:
        symbols, corners = self.form.symbols, len(self.child)
        return {
            **_spaces(COUNTS, "counts", cleared=True),
            **_spaces(symbols, "begins last_corner goal_of waiters exits", cleared=True),
            **_spaces(symbols, "is_followed", cleared=True),
            **_spaces(symbols, "begun followed goals lone_depth lone_slot lone_origin lone_value"),
            **_spaces(corners, "next_corner"),
            **_spaces(corners, "pending_of", cleared=True),
            **_spaces(self.most.steps, "steps"),
            **_spaces(sizes.uses, "pending_symbol pending_slot pending_origin pending_value"),
            **_spaces(sizes.goals, "low", cleared=True),
            **_spaces(sizes.goals, "high total"),
            **_spaces(length + 1, "queued", cleared=True),
            **_spaces(length + 1, "queue"),
        }


def set_fields(sizes: Sizes, count: int) -> dict[str, Field]:
    """The fields of so many `Sets`."""
    return {
        "position": 0,
        "slot": 0,
        **_spaces(count + 1, "first_goal first_step", cleared=True),
        **_spaces(sizes.goals + 1, "first_waiter first_use", cleared=True),
        **_spaces(sizes.goals, "symbol depth top_slot top_origin top_value"),
        **_spaces(sizes.waiters, "waiter_slot waiter_origin waiter_value"),
        **_spaces(sizes.uses, "use_corner use_goal"),
        **_spaces(sizes.steps, "step step_from step_to"),
    }


def item_fields(count: int) -> dict[str, Field]:
    return dict.fromkeys(Items._fields, Space(count))


def _spaces(size: int, names: str, cleared: bool = False) -> Mapping[str, Field]:
    return dict.fromkeys(names.split(), Space(size, cleared))


def _grouped(rows: Sequence[tuple[int, ...]], key: int, value: int) -> dict[int, list[int]]:
    groups: dict[int, list[int]] = {}
    for row in rows:
        groups.setdefault(row[key], []).append(row[value])
    return groups
