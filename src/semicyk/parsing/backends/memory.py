"""Records in raw memory: a row of integers and addresses, and the tables that it points to."""

from __future__ import annotations

import ctypes
from array import array
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from semicyk.parsing.backends.interface import (
    Alias,
    Bundles,
    Field,
    Flags,
    Index,
    Indices,
    Ints,
    Lanes,
    Masks,
    NotCompilable,
    Space,
    Windows,
)
from semicyk.semirings.dtypes import Shape, is_number

INTEGER_TYPES: dict[type, np.dtype[Any]] = {
    Ints: np.dtype(np.int32),
    Indices: np.dtype(np.int64),
    Flags: np.dtype(np.int8),
    Masks: np.dtype(np.int64),
}
_ALIGNMENT = 64

# Fresh pages cost more than parsing on them, so a few blocks wait here for the next sentence.
_spare: list[_Allocation] = []
_MAX_SPARE_BLOCKS = 3
_MAX_PLANS = 2048
_SPARE_BYTES = range(1 << 17, 1 << 28)


class Storage(NamedTuple):
    """How a semiring's values are held. Where `bits`, a bundle is one word of 64 truth values."""

    dtype: np.dtype[Any]
    lanes: int
    bits: bool

    def array(self, values: Sequence[Any]) -> Any:
        if isinstance(values, np.ndarray | memoryview):
            return np.ascontiguousarray(values, self.dtype)
        if self.dtype.kind in "fb" and set(map(type, values)) <= {
            bool if self.dtype.kind == "b" else float
        }:
            return np.fromiter(values, self.dtype, len(values))
        return _exactly(values, self.dtype)

    def bytes(self, table: type, count: int) -> int:
        if table in INTEGER_TYPES:
            return count * INTEGER_TYPES[table].itemsize
        if self.bits and table in (Bundles, Windows):
            return 8 * count if table is Bundles else count // 8 + 16
        if table in (Bundles, Windows):  # a window of tuples reaches into the next whole bundle
            count = count * self.lanes if table is Bundles else count + 2 * self.lanes
        return count * self.dtype.itemsize


def value_type(shape: Shape) -> np.dtype[Any]:
    """NumPy's type for a semiring's values. A tuple of numbers becomes a C structure."""
    if shape.is_tuple:
        return np.dtype([(f"f{at}", code) for at, code in enumerate(shape.codes)], align=True)
    return np.dtype(shape.codes[0])


def columns_of(dtype: np.dtype[Any]) -> list[tuple[np.dtype[Any], int]]:
    """The type and the offset of each number in a value. A complex number counts as two."""
    if dtype.fields:
        fields = (field[:2] for field in dtype.fields.values())
        return [(kind, at + offset) for part, at in fields for kind, offset in columns_of(part)]
    if dtype.kind == "c":
        return [(np.dtype(f"f{dtype.itemsize // 2}"), at) for at in (0, dtype.itemsize // 2)]
    return [(dtype, 0)]


def _exactly(values: Sequence[Any], dtype: np.dtype[Any]) -> Any:
    """An array of values, which must lose nothing on the way."""
    try:
        found = np.array(values, dtype)
        parts = [part for value in values for part in value] if dtype.names else values
        kinds = dict(zip(map(type, parts), parts, strict=True))
        fits = found.shape == (len(values),) and all(map(is_number, kinds.values()))
        if fits and (stored := found.tolist()) != list(values):
            pairs = zip(stored, values, strict=True)
            fits = all(a == b or repr(a) == repr(b) for a, b in pairs)  # NaN equals nothing
    except (TypeError, ValueError, OverflowError):
        fits = False
    if not fits:
        raise NotCompilable("some values that its lift() gives do not fit its dtype")
    return found


class MemoryLayout:
    """Where a record's spaces lie in one piece of memory, those that must be cleared first."""

    def __init__(self, kind: Any, fields: Mapping[str, Field], storage: Storage) -> None:
        self.kind, self.storage, tables = kind, storage, kind.__annotations__
        self.places: dict[str, tuple[int, int]] = {}
        self.size = self.cleared = 0
        spaces = [(name, field) for name, field in fields.items() if type(field) is Space]
        for name, space in sorted(spaces, key=lambda pair: not pair[1].cleared):
            end = self.size + storage.bytes(tables[name], space.size)
            self.places[name], self.size = (self.size, end), -(-end // _ALIGNMENT) * _ALIGNMENT
            self.cleared = self.size if space.cleared else self.cleared
        self.places |= {n: self.places[f.field] for n, f in fields.items() if type(f) is Alias}
        self.numbers = {name: number for number, name in enumerate(kind._fields)}
        self.offsets = [(self.numbers[name], start) for name, (start, _) in self.places.items()]
        self.row, self.arrays = array("q", bytes(8 * len(self.numbers))), dict[str, Any]()
        self.put({n: f for n, f in fields.items() if n not in self.places}, self.row, self.arrays)

    def record(self, **fields: Field) -> MemoryRecord:
        return MemoryRecord(self, fields)

    def put(self, fields: Mapping[str, Any], row: array[int], arrays: dict[str, Any]) -> None:
        """Enter numbers and sequences in a row. `arrays` keeps alive what the row points to."""
        tables, numbers = self.kind.__annotations__, self.numbers
        for name, field in fields.items():
            table = tables[name]
            if table is int:
                row[numbers[name]] = field
            elif table is Ints and type(field) in (list, array):  # this is quicker than NumPy
                row[numbers[name]] = arrays.setdefault(name, array("i", field)).buffer_info()[0]
            else:
                if table in INTEGER_TYPES:
                    field = field.array if type(field) is Index else field
                    arrays[name] = np.ascontiguousarray(field, INTEGER_TYPES[table])
                else:
                    arrays[name] = self.storage.array(field)
                row[numbers[name]] = _address(arrays[name])


def _address(values: Any) -> int:
    """NumPy's own way is slow enough to show in the time of a short sentence."""
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(values))
    except (TypeError, ValueError):  # it is read-only, or empty
        address: int = values.ctypes.data
        return address


class _Allocation:
    """Aligned memory. A *plan* is what all the records of one layout in it have in common."""

    def __init__(self, size: int) -> None:
        memory = np.empty(size + _ALIGNMENT, np.uint8)
        skip = -(address := _address(memory)) % _ALIGNMENT
        self.memory, self.address, self.size = memory.data[skip:], address + skip, size
        self._plans: dict[MemoryLayout, tuple[array[int], dict[str, Any]]] = {}

    def plan(self, layout: MemoryLayout) -> tuple[array[int], dict[str, Any]]:
        """The row with the addresses of its spaces, and those spaces that Python has read."""
        if layout not in self._plans:
            if len(self._plans) >= _MAX_PLANS:
                self._plans.clear()
            row, _ = self._plans[layout] = layout.row[:], {}
            for number, offset in layout.offsets:
                row[number] = self.address + offset
        return self._plans[layout]


class MemoryRecord:
    """One record. Unless it is `lasting`, it borrows spare memory, and gives it back."""

    _borrowed: _Allocation | None = None

    def __init__(
        self, layout: MemoryLayout, fields: Mapping[str, Field], lasting: bool = False
    ) -> None:
        self.size, self._cleared, arrays = layout.size, layout.cleared, dict[str, Any]()
        if lasting or layout.size not in _SPARE_BYTES:
            piece = _Allocation(layout.size)
        else:
            piece = self._borrowed = _borrow(layout.size)
        self._address, (row, views) = piece.address, piece.plan(layout)
        self.clear()
        layout.put(fields, row := row[:], arrays)
        self.handle = row.buffer_info()[0]
        self.tables = _Tables(layout, row, piece.memory, arrays, views)

    def clear(self) -> None:
        if self._cleared:
            ctypes.memset(self._address, 0, self._cleared)

    # At exit the module's names may be gone before this runs, so it brings its own.
    def __del__(self, spare: list[_Allocation] = _spare, most: int = _MAX_SPARE_BLOCKS) -> None:
        if self._borrowed:
            spare.append(self._borrowed)
            del spare[:-most]


def _borrow(size: int) -> _Allocation:
    small = []
    try:
        while (piece := _spare.pop()).size < size:
            small.append(piece)
        return piece
    except IndexError:
        del small[-1:]  # the new piece will take its place
        return _Allocation(size)
    finally:
        _spare.extend(reversed(small))


class _Tables:
    """A block's fields as sequences of Python values, made when first asked for."""

    def __init__(
        self,
        layout: MemoryLayout,
        row: array[int],
        memory: Any,
        arrays: dict[str, Any],
        views: dict[str, Any],
    ) -> None:
        self.__dict__.update(views, _parts=(layout, row, memory, arrays, views))

    def __getattr__(self, name: str) -> Any:
        layout, row, memory, arrays, views = self._parts
        table = layout.kind.__annotations__[name]
        found: Any = row[layout.numbers[name]]
        entry = INTEGER_TYPES.get(table, layout.storage.dtype)
        if name in layout.places:
            found = memory[slice(*layout.places[name])]
            if layout.storage.bits and table is Lanes:
                found = _Bits(found)
            elif entry.kind in "biuf":
                found = found.cast(entry.char)
            elif table is Lanes:
                found = _LaneItems(found, layout.storage)
            else:
                found = _Items(np.frombuffer(found, entry))
            views[name] = found
        elif table is not int:
            found = (arrays if name in arrays else layout.arrays)[name]
            found = memoryview(found) if entry.kind in "biuf" else _Items(found)
        self.__dict__[name] = found
        return found


class _Bits:
    def __init__(self, octets: memoryview) -> None:
        self._octets = octets

    def __getitem__(self, index: int) -> bool:
        return bool(self._octets[index >> 3] >> (index & 7) & 1)


class _LaneItems:
    """The single values in a table of bundles, each of which is stored column by column."""

    def __init__(self, octets: memoryview, storage: Storage) -> None:
        self._octets, self._storage = np.frombuffer(octets, np.uint8), storage
        # By lane, where each byte of a value lies in its bundle.
        self._places = np.zeros((storage.lanes, storage.dtype.itemsize), np.intp)
        for kind, offset in columns_of(storage.dtype):
            column = offset * storage.lanes + np.arange(storage.lanes * kind.itemsize)
            self._places[:, offset : offset + kind.itemsize] = column.reshape(storage.lanes, -1)

    def __getitem__(self, index: int | slice) -> Any:
        dtype, at = self._storage.dtype, np.array(index)
        if isinstance(index, slice):
            at = np.arange(*index.indices(len(self._octets) // dtype.itemsize))
        lane = at % self._storage.lanes
        places = self._places[lane] + ((at - lane) * dtype.itemsize)[..., None]
        return self._octets[places].view(dtype)[..., 0].tolist()


class _Items:
    def __init__(self, values: Any) -> None:
        self._array = values

    def __getitem__(self, index: int | slice) -> Any:
        return self._array[index].tolist()

    def __setitem__(self, index: int, value: Any) -> None:
        self._array[index] = value
