"""One operation of a semiring as a list of steps without branches, or the reason why it is none."""

from __future__ import annotations

import linecache
import operator
import os
import traceback
from functools import reduce
from typing import Any, NamedTuple

from semicyk.lazy import np
from semicyk.parsing.backends.interface import NotCompilable
from semicyk.parsing.backends.tracing import arrays
from semicyk.parsing.backends.tracing.rebinding import Rebinder
from semicyk.parsing.backends.tracing.symbols import (
    FAILED,
    Symbol,
    Trace,
    Untraceable,
    convert,
    is_real,
    kind_of,
)
from semicyk.semirings.base import Semiring
from semicyk.semirings.dtypes import Shape, assemble, numbers_of

_KINDS = {"b": bool, "i": int, "u": int, "f": float}
_SYMMETRIC, _ORDERS = ("add", "mul", "and_", "or_", "xor", "==", "!="), ("<", "<=", ">", ">=")
_MAX_STEPS = 20_000  # LLVM takes about a minute over these


class Instruction(NamedTuple):
    """Its operands are earlier steps, by number. `symbols` makes them and `lowering` reads them."""

    name: str
    kind: type
    operands: tuple[int, ...]
    detail: Any  # a constant's value, an input's number or a called function's name
    conditions: tuple[tuple[int, bool], ...]  # a call is needed only where these come out so


class Program(NamedTuple):
    """Its inputs are the numbers of two values, and its results are those of a third."""

    steps: tuple[Instruction, ...]
    results: tuple[int, ...]
    failure: int | None  # where this step is true, only the interpreter knows the result

    @property
    def has_calls(self) -> bool:
        return any(step.name == "call" for step in self.steps)

    def is_just(self, name: str) -> bool:
        return [step.name for step in self.steps] == ["input", "input", name]

    def is_symmetric(self) -> bool:
        """Whether swapping the two values only swaps operands whose order makes no difference."""
        numbers: dict[Any, int] = {}
        return self._forms(numbers, 0) == self._forms(numbers, len(self.results))

    def _forms(self, numbers: dict[Any, int], shift: int) -> list[int]:
        """Of the results, with the inputs rotated. Equal expressions get one of the `numbers`."""
        forms: list[int] = []
        for name, kind, operands, detail, _ in self.steps:
            parts = [forms[at] for at in operands]
            if name == "input":
                detail = (detail + shift) % (2 * len(self.results))
            elif name in _SYMMETRIC:
                parts.sort()
            elif name == "select":
                test = self.steps[operands[0]]
                compared = [forms[at] for at in test.operands]
                if test.name in _ORDERS and sorted(compared) == sorted(parts[1:]):
                    is_less = test.name.startswith("<") == (compared == parts[1:])
                    name, parts = "min" if is_less else "max", sorted(compared)
            forms.append(numbers.setdefault((name, kind, repr(detail), *parts), len(numbers)))
        return [forms[at] for at in self.results]


def traced(semiring: Semiring[Any], name: str, shape: Shape, zero: Any = None) -> Program:
    """`plus` or `times`. Given `zero`, the program tests for it first, as `Guarded` does."""
    trace, width = Trace(_is_failure), len(shape.codes)
    rebinder, codes = Rebinder(trace), shape.codes * 2

    def run() -> tuple[Any, ...]:
        if zero is not None:
            for one, other in ((a, b), (b, a)):
                if reduce(operator.and_, map(operator.eq, one, zero if shape.is_tuple else [zero])):
                    return other if name == "plus" else one
        values = (assemble(iter(each), semiring.zero, arrays.array) for each in (a, b))
        result = rebinder.take(getattr(semiring, name))(*values)
        rebinder.check_unchanged()
        try:
            numbers = numbers_of(result, semiring.zero, is_real)
        except ValueError:
            raise Untraceable("returns a value that is not shaped like zero") from None
        return tuple(map(_stored, numbers, shape.codes))

    try:
        if unusual := [code for code in codes if code[0] == "c" or code == "u8"]:
            raise Untraceable(f"computes in {np.dtype(unusual[0])}")
        inputs = [trace.step("input", _KINDS[c[0]], detail=at) for at, c in enumerate(codes)]
        a, b = tuple(inputs[:width]), tuple(inputs[width:])
        if (results := trace.explore(run)) is FAILED:
            run()  # it raises whatever the values are, so show how
        return _program(trace, results)
    except (Exception, Untraceable) as error:
        raise NotCompilable(reason(semiring, name, error)) from None


def _stored(number: Any, code: str) -> Any:
    """A result as the dtype holds it. The interpreter never rounds one to an integer."""
    kind = _KINDS[code[0]]
    if kind is int and kind_of(number) is float:
        if isinstance(number, Symbol):
            raise Untraceable("returns a float where the dtype has an integer")
        raise OverflowError(f"{number} is no integer")
    if kind is int and code != "i8":
        count = 2 ** (8 * int(code[1:]))
        least = 0 if code[0] == "u" else -count // 2
        if isinstance(outside := (number < least) | (number >= least + count), Symbol):
            outside.trace.fail_if(outside)
        elif outside:
            raise OverflowError(f"{number} does not fit the dtype")
    return convert(number, kind)


def _program(trace: Trace, results: tuple[Any, ...]) -> Program:
    """The steps that the results need, in the order of their making."""
    ends = [trace.symbol(each) for each in (*results, trace.failure)]
    can_fail = trace.failure is not False
    needed = {symbol.number for symbol in ends[: len(results) + can_fail]}
    for symbol in reversed(trace.steps.values()):
        if symbol.number in needed:
            needed.update(each.number for each in (*symbol.operands, *(c for c, _ in symbol.path)))
    if len(needed) > _MAX_STEPS:
        raise Untraceable(f"takes over {_MAX_STEPS:,} steps")
    new = {old: at for at, old in enumerate(sorted(needed))}
    steps = tuple(
        Instruction(
            symbol.name,
            symbol.kind,
            tuple(new[each.number] for each in symbol.operands),
            symbol.detail,
            tuple((new[each.number], outcome) for each, outcome in symbol.path),
        )
        for symbol in trace.steps.values()
        if symbol.number in needed
    )
    numbers = [new.get(symbol.number, 0) for symbol in ends]
    return Program(steps, tuple(numbers[:-1]), numbers[-1] if can_fail else None)


def _place(error: BaseException) -> tuple[str, int] | None:
    """The innermost line of the traced code. Its copies are the functions with no `__name__`."""
    if isinstance(error, Untraceable) and error.place:
        return error.place
    frames = reversed(list(traceback.walk_tb(error.__traceback__)))
    own = ((f.f_code.co_filename, line) for f, line in frames if "__name__" not in f.f_globals)
    return next(own, None)


def _is_failure(error: BaseException) -> bool:
    """Whether Python would raise here too, and not only because the numbers are symbols."""
    if isinstance(error, ArithmeticError | AssertionError | ValueError):
        return True
    line = linecache.getline(*(_place(error) or ("", 0))).lstrip()
    return line.startswith("raise ")


def reason(semiring: Semiring[Any], name: str, error: BaseException) -> str:
    operation = getattr(semiring, name)
    code = getattr(getattr(operation, "__func__", operation), "__code__", None)
    place = _place(error) or (code and (code.co_filename, code.co_firstlineno))
    where = f" ({os.path.basename(place[0])}, line {place[1]})" if place else ""
    if isinstance(error, Untraceable):
        return f"{name}() {error}, which does not compile{where}"
    return f"{name}() does not compile, as tracing it raised {type(error).__name__}: {error}{where}"
