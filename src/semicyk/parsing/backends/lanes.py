"""A semiring's operations on bundles. LLVM turns four like operations into one on a vector."""

from __future__ import annotations

from typing import Any

from semicyk.parsing.kernel import Arithmetic


def one_lane(arithmetic: Arithmetic, top: Any) -> Arithmetic:
    inline, zero, has_top = arithmetic.inline, arithmetic.zero, top is not None
    top = top if has_top else zero
    return arithmetic._replace(
        is_top=inline(lambda value: has_top and value == top),
        live_lanes=inline(lambda value: int(value != zero)),
        in_lane=inline(lambda value, lane: value),
    )


def four_lanes(arithmetic: Arithmetic) -> Arithmetic:
    inline, zero = arithmetic.inline, arithmetic.zero

    def lane_by_lane(f: Any) -> Any:
        return inline(lambda a, b: (f(a[0], b[0]), f(a[1], b[1]), f(a[2], b[2]), f(a[3], b[3])))

    def live_lanes(a: Any) -> Any:
        return (a[0] != zero) | (a[1] != zero) << 1 | (a[2] != zero) << 2 | (a[3] != zero) << 3

    def in_lane(value: Any, lane: int) -> Any:
        return (
            value if lane == 0 else zero,
            value if lane == 1 else zero,
            value if lane == 2 else zero,
            value if lane == 3 else zero,
        )

    return arithmetic._replace(
        lanes=4,
        zeros=(zero, zero, zero, zero),
        add=lane_by_lane(arithmetic.plus),
        multiply=lane_by_lane(arithmetic.times),
        is_top=inline(lambda bundle: False),
        live_lanes=inline(live_lanes),
        in_lane=inline(in_lane),
    )
