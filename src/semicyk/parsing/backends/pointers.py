"""Teaches Numba the records and tables of `interface`.

Each is a bare pointer. Beside Numba's arrays, that spares the inner loops a test for negative
indices, and lets an entry be a tuple or a bundle. Bounds are checked where the tests run the same
kernels on lists.
"""

import operator
from collections.abc import Sequence
from typing import Any

import numba
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing import templates

from semicyk.parsing.backends.interface import (
    MASK_BITS,
    Bundles,
    Lanes,
    Spread,
    SpreadLanes,
    Windows,
)
from semicyk.parsing.backends.lanes import WORD, Bundle, keep_apart
from semicyk.parsing.backends.memory import INTEGER_TYPES


def _keep_loops_rolled(builder: Any) -> None:
    """A kernel's loops are short. Unrolling them gains nothing, and slows the compiler."""
    builder.function.attributes.add("optsize")


@extending.intrinsic
def stay_apart(typing: Any) -> Any:
    """The function that calls this is not inlined."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _keep_loops_rolled(builder)
        keep_apart(builder)
        return context.get_dummy_value()

    return types.none(), generate


class PlainTable(types.Type):
    """Entries of one type in memory, each of which is read as an `item`."""

    def __init__(self, entry: Any, item: Any) -> None:
        self.entry, self.item = entry, item
        super().__init__(f"{type(self).__name__}({entry}, {item})")

    def first(self, builder: Any, index: Any) -> Any:
        """The entry at which an item begins."""
        return index

    def read(self, context: Any, builder: Any, pointer: Any, index: Any) -> Any:
        entry = context.unpack_value(builder, self.entry, builder.gep(pointer, [index]))
        if isinstance(self.item, Bundle):
            return self.item.spread(builder, entry)
        return context.cast(builder, entry, self.entry, self.item)

    def write(self, context: Any, builder: Any, pointer: Any, index: Any, item: Any) -> None:
        entry = context.cast(builder, item, self.item, self.entry)
        context.pack_value(builder, self.entry, entry, builder.gep(pointer, [index]))


class LaneTable(PlainTable):
    """Bundles, one after another and each column by column. Its items are their single values."""

    def __init__(self, bundle: Bundle, item: Any) -> None:
        self.bundle = bundle
        super().__init__(bundle.value, item)

    def places(self, builder: Any, pointer: Any, index: Any, ahead: int = 0) -> list[Any]:
        """Where the numbers of a value lie. With `ahead=1`, see `WindowTable`."""
        bundle, lanes = self.bundle, self.bundle.lanes
        lane = builder.and_(index, WORD(lanes - 1)) if len(bundle.dtypes) > 1 else WORD(0)
        first = builder.gep(pointer, [builder.add(builder.sub(index, lane), WORD(ahead * lanes))])
        first, lane = (
            builder.bitcast(first, cgutils.voidptr_t),
            builder.sub(lane, WORD(ahead * lanes)),
        )
        starts = (builder.gep(first, [WORD(offset * lanes)]) for offset in bundle.offsets)
        return [
            builder.gep(builder.bitcast(start, column.element.as_pointer()), [lane])
            for start, column in zip(starts, bundle.column_types, strict=True)
        ]

    def read(self, context: Any, builder: Any, pointer: Any, index: Any) -> Any:
        numbers = [builder.load(place) for place in self.places(builder, pointer, index)]
        value = self.bundle.of_numbers(context, builder, numbers)
        return self.bundle.spread(builder, value) if self.item == self.bundle else value

    def write(self, context: Any, builder: Any, pointer: Any, index: Any, item: Any) -> None:
        numbers = self.bundle.numbers(builder, item)
        for number, place in zip(numbers, self.places(builder, pointer, index), strict=True):
            builder.store(number, place)

    def load(self, builder: Any, places: list[Any]) -> list[Any]:
        pairs = zip(places, self.bundle.column_types, strict=True)
        return [builder.load(builder.bitcast(at, kind.as_pointer()), align=1) for at, kind in pairs]


def _store(builder: Any, column: Any, place: Any) -> None:
    builder.store(column, builder.bitcast(place, column.type.as_pointer()), align=1)


class BundleTable(LaneTable):
    """The same memory, whose items are the whole bundles."""

    def first(self, builder: Any, index: Any) -> Any:
        return builder.mul(index, WORD(self.bundle.lanes))

    def read(self, context: Any, builder: Any, pointer: Any, index: Any) -> Any:
        places = self.places(builder, pointer, self.first(builder, index))
        return self.bundle.of_columns(builder, self.load(builder, places))

    def write(self, context: Any, builder: Any, pointer: Any, index: Any, item: Any) -> None:
        places = self.places(builder, pointer, self.first(builder, index))
        for column, place in zip(self.bundle.columns(builder, item), places, strict=True):
            _store(builder, column, place)


class WindowTable(BundleTable):
    """The same memory, whose items are bundles that begin at any value.

    With one column, that is a plain load. With several, a window's first lanes lie in one stored
    bundle and its last lanes in the next, so each column is blended from two loads.
    """

    def first(self, builder: Any, index: Any) -> Any:
        return index

    def read(self, context: Any, builder: Any, pointer: Any, index: Any) -> Any:
        if len(self.bundle.dtypes) == 1:
            return super().read(context, builder, pointer, index)
        halves = (self.load(builder, self.places(builder, pointer, index, at)) for at in (0, 1))
        is_near, pairs = self._is_near(builder, index), zip(*halves, strict=True)
        return self.bundle.of_columns(builder, [builder.select(is_near, *pair) for pair in pairs])

    def write(self, context: Any, builder: Any, pointer: Any, index: Any, item: Any) -> None:
        if len(self.bundle.dtypes) == 1:
            return super().write(context, builder, pointer, index, item)
        is_near, columns = self._is_near(builder, index), self.bundle.columns(builder, item)
        for ahead, is_ours in enumerate([is_near, builder.not_(is_near)]):
            places = self.places(builder, pointer, index, ahead)
            for column, place in zip(columns, places, strict=True):  # the loads overlap
                others = builder.load(builder.bitcast(place, column.type.as_pointer()), align=1)
                _store(builder, builder.select(is_ours, column, others), place)

    def _is_near(self, builder: Any, index: Any) -> Any:
        """For each lane of a window, whether it lies in the first of the two stored bundles."""
        last = WORD(self.bundle.lanes - 1)
        return self.bundle.compare_lanes(
            builder, "<=", builder.sub(last, builder.and_(index, last))
        )


class WordTable(PlainTable):
    """Bundles of bits, one after another."""

    def read(self, context: Any, builder: Any, pointer: Any, index: Any) -> Any:
        return builder.load(builder.gep(pointer, [index]))

    def write(self, context: Any, builder: Any, pointer: Any, index: Any, item: Any) -> None:
        builder.store(item, builder.gep(pointer, [index]))


class BitTable(PlainTable):
    """Its items are single bits, or bundles of them that begin at any bit."""

    def read(self, context: Any, builder: Any, pointer: Any, index: Any) -> Any:
        place, shift = self._place(builder, pointer, index)
        bits = builder.lshr(builder.load(place, align=8), shift)
        return builder.trunc(bits, context.get_value_type(self.item))

    def write(self, context: Any, builder: Any, pointer: Any, index: Any, item: Any) -> None:
        place, shift = self._place(builder, pointer, index)
        field = builder.shl(shift.type(2**item.type.width - 1), shift)
        others = builder.and_(builder.load(place, align=8), builder.not_(field))
        bits = builder.shl(builder.zext(item, shift.type), shift)
        builder.store(builder.or_(others, bits), place, align=8)

    def _place(self, builder: Any, pointer: Any, index: Any) -> tuple[Any, Any]:
        """The one or two words that hold the item, and where in them it begins."""
        words = ir.IntType(128) if isinstance(self.item, Bundle) else WORD
        first = builder.gep(pointer, [builder.lshr(index, WORD(6))])
        shift = builder.zext(builder.and_(index, WORD(63)), words)
        return builder.bitcast(first, words.as_pointer()), shift


class RecordType(types.Type):
    """A row of words: integers, and the addresses of tables."""

    def __init__(self, name: str, fields: dict[str, Any], bundle: Bundle) -> None:
        self.fields, self.entry = fields, types.int64
        super().__init__(f"{name}{list(fields)}({bundle})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.name.partition("[")[0], ()


class _PointerModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: PlainTable | RecordType) -> None:
        super().__init__(manager, kind, manager.lookup(kind.entry).get_data_type().as_pointer())


for _kind in (PlainTable, LaneTable, BundleTable, WindowTable, WordTable, BitTable, RecordType):
    extending.register_model(_kind)(_PointerModel)


@templates.infer_getattr
class _TypeField(templates.AttributeTemplate):
    key = RecordType

    def generic_resolve(self, record: RecordType, name: str) -> Any:
        return record.fields.get(name)


@extending.lower_getattr_generic(RecordType)
def _field(context: Any, builder: Any, record: RecordType, row: Any, name: str) -> Any:
    _keep_loops_rolled(builder)
    place = builder.gep(row, [WORD(list(record.fields).index(name))])
    field = builder.load(
        builder.bitcast(place, context.get_value_type(record.fields[name]).as_pointer()), align=1
    )
    field.set_metadata("invariant.load", builder.module.add_metadata([]))
    return field


@extending.type_callable(operator.getitem)
def _type_read(context: Any) -> Any:
    return lambda table, index: (
        table.item(table, types.int64) if isinstance(table, PlainTable) else None
    )


@extending.type_callable(operator.setitem)
def _type_write(context: Any) -> Any:
    return lambda table, index, item: (
        types.none(table, types.int64, table.item) if isinstance(table, PlainTable) else None
    )


@extending.lower_builtin(operator.getitem, PlainTable, types.int64)
def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return signature.args[0].read(context, builder, *arguments)


@extending.lower_builtin(operator.setitem, PlainTable, types.int64, types.Any)
def _write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    signature.args[0].write(context, builder, *arguments)
    return context.get_dummy_value()


@extending.intrinsic
def prefetch(typing: Any, table: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        place = builder.gep(arguments[0], [table.first(builder, arguments[1])])
        place, number = builder.bitcast(place, cgutils.voidptr_t), cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [place.type, number, number, number])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [place, number(0), number(2), number(1)])  # to read, L2, data
        return context.get_dummy_value()

    return types.none(table, types.int64), generate


@extending.intrinsic
def as_mask(typing: Any, flags: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.IntType(8), MASK_BITS)
        place = builder.gep(arguments[0], [builder.mul(arguments[1], WORD(MASK_BITS))])
        octets = builder.load(builder.bitcast(place, vector.as_pointer()), align=1)
        return builder.bitcast(builder.icmp_unsigned("!=", octets, vector(None)), WORD)

    return types.int64(flags, types.int64), generate


def make_unpack(parameters: Sequence[Any], bundle: Bundle) -> Any:
    """Turns the integers that Python passes into a kernel's arguments: records and integers."""
    value, word = bundle.value, types.int64
    tables = {
        kind: PlainTable(numba.from_dtype(dtype), word) for kind, dtype in INTEGER_TYPES.items()
    }
    tables[Spread], tables[SpreadLanes] = PlainTable(value, bundle), LaneTable(bundle, bundle)
    tables[Bundles] = WordTable(word, bundle) if bundle.bits else BundleTable(bundle, bundle)
    tables[Windows] = BitTable(word, bundle) if bundle.bits else WindowTable(bundle, bundle)
    tables[Lanes] = BitTable(word, value) if bundle.bits else LaneTable(bundle, value)

    def typed(kind: Any) -> Any:
        if issubclass(kind, tuple):
            fields = {name: typed(field) for name, field in kind.__annotations__.items()}
            return RecordType(kind.__name__, fields, bundle)
        return word if kind is int else tables.get(kind, PlainTable(value, value))

    @extending.intrinsic
    def unpack(typing: Any, integers: Any) -> Any:
        result = types.Tuple([typed(kind) for kind in parameters])

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            _keep_loops_rolled(builder)
            unpacked = [builder.extract_value(arguments[0], i) for i in range(len(parameters))]
            for i, wanted in enumerate(result):
                if wanted != word:
                    unpacked[i] = builder.inttoptr(unpacked[i], WORD.as_pointer())
                    # This, with `align=1` in `_field`, lets LLVM lift a field's load out of a loop.
                    size = builder.module.add_metadata([WORD(8 * len(wanted.fields))])
                    unpacked[i].set_metadata("dereferenceable", size)
            return context.make_tuple(builder, result, unpacked)

        return result(integers), generate

    return unpack
