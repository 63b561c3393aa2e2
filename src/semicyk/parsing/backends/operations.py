"""A semiring's `plus` and `times` as the `Arithmetic` of compiled kernels."""

from __future__ import annotations

import contextlib
import math
import types
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numba
import numpy as np

from semicyk.parsing.backends import internals, lanes, loops, lowering, pointers, untraced
from semicyk.parsing.backends.interface import MASK_BITS, Arithmetic, NotCompilable
from semicyk.parsing.backends.memory import Storage, value_type
from semicyk.parsing.backends.snapshot import Snapshot
from semicyk.parsing.backends.tracing.program import Program, traced
from semicyk.semirings.base import Semiring
from semicyk.semirings.dtypes import Shape, fits, is_number, shape_of
from semicyk.semirings.guarded import guarded, needs_guard

_LANES = 8  # of 64 bits each, so that a column is one line of the cache
_MAX_NUMBERS = 256  # in a value; the time to compile grows faster than their count


class Operations:
    """An operation on single values always tests for `zero`, unless the semiring `handles_zero`.

    One on bundles leaves the test out where it would be much of the work, and the kernel then
    watches for values that are not tame. With `careful`, it never leaves the test out.
    """

    def __init__(self, semiring: Semiring[Any], weights: Sequence[Any], careful: bool) -> None:
        self._semiring, self._careful = semiring, careful
        self._shape, algebra = _shape(semiring), guarded(semiring)
        dtype = value_type(self._shape)
        # With two values, `times` can only be "and", and `plus` either "or" or "exclusive or".
        bits = algebra.zero is False and algebra.one is True
        self._or = "or_" if not bits or algebra.plus(True, True) else "xor"
        count = MASK_BITS if bits else 2 * _LANES if dtype.itemsize <= 4 else _LANES
        self.storage = Storage(dtype, count, bits)
        self._zero, self._one = self.storage.array([algebra.zero, algebra.one]).tolist()
        self.bundle = lanes.Bundle(self.storage)
        self.functions: list[Any] = []
        self.untraced: str | None = None  # why Numba was handed an operation itself
        self._shared: dict[tuple[Any, ...], tuple[Any, Any]] = {}
        self._bounds = bounds = untraced.bounds(dtype, [semiring.zero, semiring.one, *weights[:1]])
        self.snapshot = Snapshot(
            lambda function: self.inline(function, pipeline_class=untraced.pipeline(*bounds)),
            lambda: untraced.replacements(*bounds),
        )
        self._may_be_untamed = False
        self._plus, self._add = self._operation("plus")
        self._times, self._multiply = self._operation("times")
        self.snapshot.note(dtype, self._zero, self._one, self._or, self._may_be_untamed)
        if self.untraced:
            # A decorated function may have frozen a constant that has changed since. This shows it.
            with contextlib.suppress(Exception):
                two = algebra.plus(algebra.one, algebra.one)
                self.snapshot.note(two, algebra.times(two, two))

    def _operation(self, name: str) -> tuple[Any, Any]:
        """For single values and for bundles: a `Program`, or else a function for Numba."""
        semiring, shape = self._semiring, self._shape
        guards = needs_guard(semiring)
        try:
            if self._bounds != untraced.USUAL_BOUNDS:
                raise NotCompilable(
                    f"{name}() computes in NumPy's short integers, and is not static"
                )
            single = bundled = traced(semiring, name, shape, self._zero if guards else None)
            if guards and not (self._careful or single.has_calls or single.failure is not None):
                bundled = traced(semiring, name, shape)
            self.snapshot.note(single, bundled)
        except NotCompilable as reason:
            single, bundled = self._untraced(name, guards, reason)
        self._may_be_untamed |= bundled is not single
        return single, bundled

    def _untraced(self, name: str, guards: bool, reason: NotCompilable) -> tuple[Any, Any]:
        operation, zero = getattr(self._semiring, name), self._semiring.zero
        is_flat = is_number(zero) or (isinstance(zero, tuple) and all(map(is_number, zero)))
        if isinstance(operation, types.MethodType) or not is_flat:
            raise reason
        self.untraced = self.untraced or str(reason)
        self.snapshot.note(name, guards, self._careful, self._bounds)
        try:
            bare = self.inline(untraced.in_dtype(self.snapshot.take(operation), self.storage.dtype))
        except NotCompilable:
            raise reason from None
        if not guards:
            return bare, bare
        zero = _typed(self._zero, self.storage.dtype)
        if name == "plus":
            single = self.inline(lambda a, b: b if a == zero else a if b == zero else bare(a, b))
        else:
            single = self.inline(lambda a, b: zero if a == zero or b == zero else bare(a, b))
        return single, single if self._careful else bare

    def inline(self, function: Any, **options: Any) -> Any:
        """Kernels share what they have in common, which is compiled once."""
        cells = [cell.cell_contents for cell in function.__closure__ or () if _is_set(cell)]
        key = function.__code__, id(function.__globals__), *map(id, cells)
        if len(cells) < len(function.__closure__ or ()):  # it calls one that is defined later
            return self._jitted(function, options)
        if key not in self._shared:
            self._shared[key] = function, self._jitted(function, options)
        return self._shared[key][1]

    def part(self, function: Any) -> Any:
        """As `inline`, for a function of a kernel."""
        return self.inline(function, pipeline_class=internals.PartPipeline)

    def apart(self, function: Any) -> Any:
        """As `part`, for one that stays a function of its own in the machine code."""
        inner = self.part(function)

        def outer(*arguments: Any) -> Any:
            pointers.stay_apart()
            return inner(*arguments)

        outer.__code__ = outer.__code__.replace(co_name=f"{function.__name__}_apart")
        return self.part(outer)

    def _jitted(self, function: Any, options: dict[str, Any]) -> Any:
        if options.get("pipeline_class") is internals.PartPipeline:
            function = loops.with_plain_range(function)
        function = types.FunctionType(
            function.__code__,
            function.__globals__,
            argdefs=function.__defaults__,
            closure=function.__closure__,
        )
        self.functions.append(function)
        jitted = numba.njit(
            forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **options
        )(function)
        if options.get("pipeline_class") in (None, internals.PartPipeline):
            internals.ignore_literals(jitted)
        return jitted

    def _callable(self, name: str, operation: Any) -> Any:
        """It may stay a function of its own in the machine code, which knows it by its name."""
        if isinstance(operation, Program):
            inner = lowering.make_operation(self.bundle, operation)
        elif name in ("add", "multiply"):
            inner = lanes.make_lanewise(self.bundle, operation)
        else:
            return operation

        def outer(a: Any, b: Any) -> Any:
            return inner(a, b)

        outer.__code__ = outer.__code__.replace(co_name=name)
        return self.part(outer)

    @cached_property
    def arithmetic(self) -> Arithmetic:
        inline, bundle, dtype = self.inline, self.bundle, self.storage.dtype
        if bundle.bits:
            add, multiply = lanes.make_bitwise(bundle, self._or), lanes.make_bitwise(bundle, "and_")
        else:
            add, multiply = (
                self._callable("add", self._add),
                self._callable("multiply", self._multiply),
            )
        zeros, differing = lanes.ConstantBundle(bundle, self._zero), lanes.make_differing(bundle)
        is_real = dtype.kind == "f" and not self.untraced
        is_real = is_real and self._add.is_just("add") and self._multiply.is_just("mul")
        # Any semiring that may be one of logarithms gets their code, and so all share a kernel.
        takes_logs = dtype == np.float64 and self._zero == -math.inf

        def is_tame(a: Any) -> Any:
            products = differing(multiply(a, zeros), zeros) | differing(multiply(zeros, a), zeros)
            return not products | differing(add(a, zeros), a) | differing(add(zeros, a), a)

        return Arithmetic(
            inline=self.part,
            apart=self.apart,
            lowest_bit=lanes.lowest_bit,
            highest_bit=lanes.highest_bit,
            as_mask=pointers.as_mask,
            prefetch=pointers.prefetch,
            zero=_typed(self._zero, dtype),
            one=_typed(self._one, dtype),
            plus=self._callable("plus", self._plus),
            times=self._callable("times", self._times),
            lift_weight=inline(_log if takes_logs else lambda a: a),
            lanes=bundle.lanes,
            zeros=zeros,
            add=add,
            multiply=multiply,
            add_product=lanes.make_fused(bundle)
            if is_real
            else inline(lambda a, b, c: add(a, multiply(b, c))),
            is_top=inline(lambda a: False),  # all the lanes are hardly ever at the top together
            is_tame=inline(is_tame if self._may_be_untamed else lambda a: True),
            live_lanes=inline(lambda a: differing(a, zeros)),
            differing=differing,
            in_lane=lanes.make_in_lane(bundle, self._zero),
        )


def _shape(semiring: Semiring[Any]) -> Shape:
    if (shape := shape_of(semiring.dtype)) is None:
        raise NotCompilable(
            f"its dtype {semiring.dtype!r} is not a number of a usual size, nor a tuple or an"
            " array of such numbers"
        )
    if len(shape.codes) > _MAX_NUMBERS:
        raise NotCompilable(
            f"its values have {len(shape.codes)} numbers, and at most {_MAX_NUMBERS} compile"
        )
    if not (fits(semiring.zero, shape) and fits(semiring.one, shape)):
        raise NotCompilable("its zero and one do not fit its dtype")
    return shape


def _is_set(cell: types.CellType) -> bool:
    return cell != types.CellType()


def _log(weight: float) -> float:
    return math.log(weight)  # compiled, that of 0 is minus infinity


def _typed(value: Any, dtype: np.dtype[Any]) -> Any:
    """As NumPy's scalars, which Numba does not widen."""
    if not dtype.names:
        return dtype.type(value)
    return tuple(
        part.type(number) for part, number in zip(untraced.parts_of(dtype), value, strict=True)
    )
