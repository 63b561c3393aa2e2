"""Traced operations give what Python gives, on single values and in every lane, or else raise."""

import enum
import functools
import math
import operator
import os
import random
from math import exp, log1p
from typing import NamedTuple

import numpy as np
import pytest

from semicyk import Semiring
from semicyk.parsing.backends.choice import commutes, why_not_compiled
from semicyk.parsing.backends.compiler import Compiler
from semicyk.parsing.backends.interface import Alias, Bundles, Lanes, Space, Values
from semicyk.parsing.backends.tracing.functions import compensated_sum
from semicyk.parsing.backends.tracing.program import traced
from semicyk.semirings import Log, Viterbi
from semicyk.semirings.dtypes import shape_of
from semicyk.semirings.guarded import guarded

FLOATS = [0.0, -0.0, 1.0, 2.0, -3.0, 0.5, 0.3, -0.7, 17.25, 1e-300, 1e300, math.inf, -math.inf]
MODEST = [0.0, 1.0, 2.0, -3.0, 0.5, 0.25]  # sums of their products are exact in any order
INTEGERS = [0, 1, -1, 2, 3, -7, 12, 62, 2**31, -(2**40), 2**53 + 1, 2**62, 2**63 - 1, -(2**63)]


class Operands(NamedTuple):
    a: Values
    b: Values
    result: Values
    bundles: Bundles
    lanes: Lanes


def make_apply(arithmetic):
    plus, add, lanes = arithmetic.plus, arithmetic.add, arithmetic.lanes

    def apply(tables: Operands, lane: int) -> int:
        """The other lanes hold the first pair, and the lane in question the second."""
        for at in range(lanes):
            tables.lanes[at] = tables.a[int(at == lane)]
            tables.lanes[lanes + at] = tables.b[int(at == lane)]
        tables.result[0] = plus(tables.a[1], tables.b[1])
        tables.bundles[0] = add(tables.bundles[0], tables.bundles[1])
        return 0

    return apply


make_apply.__module__ = "semicyk.parsing.cyk"  # a cached kernel must name a module of the package


def semiring_of(plus, zero, dtype, **members):
    members = {"zero": zero, "one": zero, "dtype": dtype, "lift": None, **members}
    return type("Mine", (Semiring,), {"plus": plus, "times": lambda self, a, b: a, **members})()


def check(semiring, numbers, least_answered=0.3):
    """Methods are never handed to Numba, so whatever compiles here was traced."""
    algebra, backend, chance = guarded(semiring), Compiler(semiring, careful=True), random.Random(0)
    shape, kernel = shape_of(semiring.dtype), backend.kernel(make_apply)
    spaces = {"result": Space(1), "bundles": Space(2), "lanes": Alias("bundles")}
    before, answered = (algebra.zero, algebra.zero), 0
    for case in range(300):
        a, b = ([chance.choice(numbers) for _ in shape.codes] for _ in "ab")
        a, b = (tuple(each) if shape.is_tuple else each[0] for each in (a, b))
        a, b = (algebra.zero if each == algebra.zero else each for each in (a, b))
        record = backend.record(Operands, {"a": [before[0], a], "b": [before[1], b], **spaces})
        try:
            kernel(record.handle, lane := case % backend.lanes)
        except ArithmeticError:
            continue
        with np.errstate(all="ignore"):
            expected = algebra.plus(a, b)
            np.testing.assert_array_equal(record.tables.lanes[lane ^ 1], algebra.plus(*before))
        for found in (record.tables.result[0], record.tables.lanes[lane]):
            np.testing.assert_array_equal(found, expected, err_msg=f"for {a} and {b}")
        before, answered = (a, b), answered + 1
    assert answered >= 300 * least_answered


def add_logs(a, b):
    if a < b:
        a, b = b, a
    return a if b == -math.inf else a + log1p(exp(b - a))


def bounded(a):
    if a > 10:
        raise RuntimeError(f"{a} is too great")
    return a


OF_FLOATS = {
    "order": lambda self, a, b: (
        *min(a, b),
        *max(a, b, key=lambda pair: pair[1]),
        *(a if a[::-1] >= b else b),
        float(a == b or not a[0] or all(x < y for x, y in zip(a, b, strict=True))),
        max(a[0], 0) + abs(b[0]) - (1 if isinstance(a[1], float) else 2),
    ),
    "division": lambda self, a, b: (a[0] / b[0], a[1] % 0.75, -b[1] / 3, bounded(a[1])),
    "powers": lambda self, a, b: (a[0] ** 2, math.pow(2, -abs(b[0])), math.sqrt(abs(a[1]))),
    "math": lambda self, a, b: (
        add_logs(a[0], b[0]),
        math.log(abs(a[1]) + 1, 3) + math.tanh(b[1]) + math.atan2(a[0], b[1]),
        math.copysign(2, b[0]) * math.isclose(a[0], b[0]) + math.isinf(a[0]),
        *math.frexp(b[1]),
        math.ldexp(a[0], -2),
    ),
    "rounding": lambda self, a, b: (math.floor(a[0]) + round(b[0]), int(a[0]) * math.ceil(b[0])),
}


@pytest.mark.parametrize("name", OF_FLOATS)
def test_floats(name):
    function = OF_FLOATS[name]
    width = len(function(None, (1.0, 2.0), (3.0, 4.0)))
    semiring = semiring_of(
        lambda self, a, b: function(self, a[:2], b[:2]), (9.0,) * width, (float,) * width
    )
    check(semiring, [*FLOATS, math.nan] if name != "order" else FLOATS)


@pytest.mark.parametrize(
    "plus",
    [
        lambda self, a, b: a + b if a & 1 else a - b if a & 2 else a * b,
        lambda self, a, b: a // b if a & 1 else a % b,
        lambda self, a, b: (a << b) ^ (a >> b) if 0 <= b < 20 else abs(a) | ~b,
        lambda self, a, b: int(a / b) if a < b + 0.5 else a**2,
    ],
)
def test_integers(plus):
    check(semiring_of(plus, 5, int), INTEGERS)


def test_short_numbers_are_computed_in_64_bits_and_then_rounded():
    def plus(self, a, b):
        return a[0] * b[0] // 3, a[1] / 3 + b[1] / 7, a[2] and not b[2], a[3] + b[0]

    semiring = semiring_of(plus, (5, 5.0, True, 5), (np.int8, np.float32, bool, np.uint16))
    backend, algebra = Compiler(semiring, careful=True), guarded(semiring)
    spaces = {"result": Space(1), "bundles": Space(2), "lanes": Alias("bundles")}
    a, b = (-20, 0.5, True, 60000), (15, 0.25, False, 1)
    record = backend.record(Operands, {"a": [a, a], "b": [b, b], **spaces})
    backend.kernel(make_apply)(record.handle, 3)
    expected = (-100, float(np.float32(0.5 / 3 + 0.25 / 7)), True, 60015)
    assert record.tables.lanes[5] == record.tables.result[0] == algebra.plus(a, b) == expected
    assert record.tables.lanes[6:9] == [expected, expected, b]
    record = backend.record(Operands, {"a": [a, a], "b": [a, a], **spaces})
    with pytest.raises(ArithmeticError):  # 400 // 3 is no int8
        backend.kernel(make_apply)(record.handle, 3)


MIXING = np.array([[1.0, 2.0], [0.5, 0.0]])


def matrices(self, a, b):
    result = np.zeros_like(a)
    result[0] = np.outer(a[0], b[1]).sum(axis=0) + abs(a).sum()
    result += (a @ b).T * a[0, 1] - np.dot(MIXING, b) + np.eye(2)
    result[1, 1] = np.convolve(a[0], b[0])[1] + np.einsum("ij,ij->", a, b) + (a > b).sum()
    return np.where(a > 0, result, np.max(a[:, :, None] + b[None], axis=1))


def test_arrays():
    check(semiring_of(matrices, np.full((2, 2), 9.0), np.dtype((float, (2, 2)))), MODEST, 1)


def test_numpy_gives_infinity_and_nan_where_python_raises():
    def plus(self, a, b):
        return np.concatenate([np.logaddexp(a, b)[:1], (a / b)[1:2], np.minimum(a, b)[2:]])

    check(semiring_of(plus, np.full(3, 9.0), np.dtype((float, 3))), [*FLOATS, math.nan], 1)


class Weighed(NamedTuple):
    weight: float
    features: np.ndarray


class Mode(enum.Enum):
    SUM, BEST = 1, 2


class Nested(Log):
    """It reads options, and calls its parent, another semiring and a method of its own."""

    zero = one = (9.0, Weighed(9.0, np.zeros(2)))
    dtype = (float, (float, np.dtype((float, 2))))

    def __init__(self, mode=Mode.BEST):
        self.mode, self.other, self.scales = mode, Viterbi(), {"first": [2.0, 3.0]}

    def plus(self, a, b):
        (x, p), (y, q) = a, b
        weight = self.other.plus(p.weight, q.weight) if self.mode == Mode.BEST else 0.0
        return super().plus(x, y), Weighed(weight, self.mixed(p.features, q.features))

    def mixed(self, a, b):
        return [x * scale + y for x, y, scale in zip(a, b, self.scales["first"], strict=True)]

    def times(self, a, b):
        return a


def test_methods_and_nested_values():
    check(Nested(), FLOATS, 1)


def test_the_branches_of_helpers_do_not_multiply():
    wide = semiring_of(lambda self, a, b: tuple(map(add_logs, a, b)), (9.0,) * 40, (float, 40))
    assert len(traced(wide, "plus", shape_of(wide.dtype)).steps) < 40 * 60


def test_the_sum_of_later_pythons():
    assert compensated_sum([1e100, 1.0, -1e100]) == 1.0
    assert compensated_sum([0.1] * 10) == 1.0
    assert compensated_sum([math.inf, 1.0]) == math.inf


def test_equal_code_is_one_kernel():
    class Tempered(Log):
        def lift(self, rule):
            return math.log(rule.weight) / 2

    def key(semiring):
        return Compiler(semiring)._fingerprint

    adding = [operator.add, lambda a, b: a + b, functools.partial(lambda _, x, y: x + y, 0)]
    assert len({key(semiring_of(staticmethod(each), 0.0, float)) for each in adding}) == 1
    assert key(Tempered()) == key(Log())
    assert key(Nested()) == key(Nested()) != key(Nested(Mode.SUM))


def test_a_semiring_that_has_no_module():
    names = {"Log": Log}
    exec("class Mine(Log):\n    def plus(self, a, b): return super().plus(b, a)", names)
    assert why_not_compiled(names["Mine"]()) is None


ARENA = []


def remember(self, a, b):
    ARENA.append(a)
    return float(len(ARENA))


def count_calls(self, a, b):
    self.calls = 1
    return a


def import_late(self, a, b):
    import time

    return time.time()


def halve(self, a, b):
    while a > b:
        a /= 2
    return a


def swallow(self, a, b):
    try:
        return float(str(a))
    except Exception:
        return b


@pytest.mark.parametrize(
    ("plus", "deed", "line"),
    [
        (lambda self, a, b: sorted([a, b])[0], "calls sorted()", 0),
        (lambda self, a, b: a if random.random() < 0.5 else b, "calls random()", 0),
        (lambda self, a, b: a * np.random.rand(), "calls rand()", 0),
        (lambda self, a, b: a * float(os.getenv("X", 1)), "calls getenv()", 0),
        (lambda self, a, b: math.lgamma(a), "calls lgamma()", 0),
        (lambda self, a, b: np.sort([a, b])[0], "calls numpy.sort()", 0),
        (lambda self, a, b: a if max(a, b) is a else 0.0, "compares with `is` in place of `==`", 0),
        (lambda self, a, b: {1.0: 2.0}.get(a, b), "uses a value as a key", 0),
        (lambda self, a, b: (a, b), "returns a value that is not shaped like zero", 0),
        (remember, "changes a list that outlives the call", 0),
        (count_calls, "sets the attribute calls", 1),
        (import_late, "imports time as it runs", 1),
        (halve, "repeats a loop as often as its values say", 1),
        (swallow, "calls str()", 2),
    ],
)
def test_a_reason_names_the_deed_and_the_line(plus, deed, line):
    place = f"test_tracing.py, line {plus.__code__.co_firstlineno + line}"
    reason = why_not_compiled(semiring_of(plus, 0.0, float))
    if plus is halve:  # the loop's test stands on two lines of the bytecode
        assert reason.startswith(f"plus() {deed}, which does not compile (test_tracing.py")
    else:
        assert reason == f"plus() {deed}, which does not compile ({place})"
    assert not ARENA


@pytest.mark.parametrize(
    ("times", "zero", "expected"),
    [
        (lambda a, b: a * b, 0.0, True),
        (lambda a, b: min(a, b), 0.0, True),
        (lambda a, b: a if a >= b else b, 0.0, True),
        (lambda a, b: max(0.0, a + b - 1), 0.0, True),
        (lambda a, b: (a[0] * b[0], a[0] * b[1] + a[1] * b[0]), (0.0, 0.0), True),
        (lambda a, b: b, 0.0, False),
        (lambda a, b: a - b, 0.0, False),
        (lambda a, b: a if a != 1 else b, 0.0, False),
        (lambda a, b: a if a < 2 * b else b, 0.0, False),
        (lambda a, b: min(a, b + 1), 0.0, False),
        (lambda a, b: (a[0] * b[0], a[0] * b[1] + a[1]), (0.0, 0.0), False),
        (lambda a, b: (a[0] * b[1], a[1] * b[0]), (0.0, 0.0), False),
        (lambda a, b: a if a[0] < b[0] else b, (0.0, 0.0), False),
        (lambda a, b: sorted({a, b})[0], 0.0, False),  # it cannot be traced
    ],
)
def test_only_a_product_that_surely_commutes_is_taken_to(times, zero, expected):
    dtype = (float, float) if isinstance(zero, tuple) else float
    semiring = semiring_of(None, zero, dtype)
    type(semiring).times = staticmethod(times)
    assert commutes(semiring) is expected
