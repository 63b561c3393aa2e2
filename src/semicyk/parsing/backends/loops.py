"""What `range` means in a compiled kernel: one counter, which is compared with its end.

Numba's own also counts the rounds down. In a loop of ten instructions, that costs a few percent.
"""

from types import FunctionType
from typing import Any

from numba import extending, types
from numba.core import cgutils, imputils

from semicyk.parsing.backends.lanes import WORD


def with_plain_range(function: Any) -> Any:
    """A copy that calls `plain_range` by that name, as Numba lets no one rebind `range`."""
    names = tuple("plain_range" if n == "range" else n for n in function.__code__.co_names)
    code, known = function.__code__.replace(co_names=names), {"plain_range": plain_range}
    return FunctionType(
        code, function.__globals__ | known, None, function.__defaults__, function.__closure__
    )


def plain_range(*bounds: int) -> range:
    return range(*bounds)


class Counter(types.SimpleIteratorType):
    def __init__(self) -> None:
        super().__init__("Counter", types.int64)


@extending.register_model(Counter)
class _CounterModel(extending.models.StructModel):
    def __init__(self, manager: Any, kind: Counter) -> None:
        members = [("next", types.EphemeralPointer(types.int64))]
        super().__init__(manager, kind, [*members, ("stop", types.int64), ("step", types.int64)])


@extending.type_callable(plain_range)
def _type_range(context: Any) -> Any:
    def typer(first: Any, stop: Any = None, step: Any = None) -> Any:
        return Counter()

    return typer


@extending.lower_builtin(plain_range, types.VarArg(types.Any))
def _begin(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    pairs = zip(arguments, signature.args, strict=True)
    bounds = [context.cast(builder, bound, kind, types.int64) for bound, kind in pairs]
    start, stop, step = [*[WORD(0)] * (len(bounds) == 1), *bounds, WORD(1)][:3]
    counter = context.make_helper(builder, Counter())
    counter.next, counter.stop, counter.step = cgutils.alloca_once_value(builder, start), stop, step
    return counter._getvalue()


@extending.lower_builtin("iternext", Counter)
@imputils.iternext_impl(imputils.RefType.UNTRACKED)
def _advance(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    counter = context.make_helper(builder, Counter(), arguments[0])
    value, rises = builder.load(counter.next), builder.icmp_signed(">", counter.step, WORD(0))
    below, above = (builder.icmp_signed(sign, value, counter.stop) for sign in "<>")
    result.set_valid(builder.select(rises, below, above))
    result.yield_(value)
    builder.store(builder.add(value, counter.step, flags=["nsw"]), counter.next)
