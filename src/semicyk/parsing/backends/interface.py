"""What a kernel is written in: flat tables, and a semiring's operations.

A kernel is a function that a factory closes over an `Arithmetic`. The interpreter runs it as it
stands, on lists. The compiler hands the same function to Numba, on raw memory.

**Lanes.** Compiled, a kernel works on several spans of one width at once, which lets the
processor use vector instructions. The *bundle* of `(start, end)` holds that span in lane 0,
`(start - 1, end - 1)` in lane 1, and so on. Interpreted, there is one lane, and a bundle is
simply a value.

**Dead lanes** hold `zero`, and are computed on with the rest. That is right only while `zero`
annihilates every value that it meets, which fails for `0 * inf`. A kernel therefore reports a value
that is not *tame*, and the sentence is parsed again with a test for `zero` in each operation.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple, Protocol, TypeVar

from semicyk.lazy import np

# The kinds of table. A record of tables is a NamedTuple whose fields have these types, or `int`.
# Modules that define records must not postpone their annotations: the back ends read them.


class Ints(list[int]):
    """Numbers of symbols, rules and the like, in 32 bits."""


class Indices(list[int]):
    """Places in another table, in 64 bits."""


class Flags(list[int]):
    """Zeros and ones."""


class Masks(list[int]):
    """Sets of positions, 64 to an entry."""


class Values(list[Any]):
    """Values of the semiring."""


class Lanes(list[Any]):
    """The values in a table of bundles or of windows, lane by lane."""


class Spread(list[Any]):
    """Values, each of which is read as a bundle that has it in every lane."""


class SpreadLanes(list[Any]):
    """As `Spread`, for the values in a table of bundles."""


class Bundles(list[Any]):
    """Bundles, one after another."""


class Windows(list[Any]):
    """Values, read and written as the bundle that begins at an index."""


MASK_BITS = 64
_DIGITS = bytes.maketrans(b"\0\1", b"01")


class Index(list[int]):
    """A list of numbers that is used again and again, and so keeps a copy for NumPy."""

    @cached_property
    def array(self) -> Any:
        return np.array(self, np.int32)


def firsts(sizes: Iterable[int]) -> Index:
    """Where each of some runs begins when they are laid end to end, and where the last ends."""
    return Index(accumulate(sizes, initial=0))


def lowest_bit(mask: int) -> int:
    return (mask & -mask).bit_length() - 1


def highest_bit(mask: int) -> int:
    return mask.bit_length() - 1


def as_mask(flags: bytearray, word: int) -> int:
    """The flags from `word * MASK_BITS` on, as the bits of one mask."""
    digits = flags[word * MASK_BITS : (word + 1) * MASK_BITS].rstrip(b"\0")
    return int(digits[::-1].translate(_DIGITS), 2) if digits else 0


F = TypeVar("F", bound=Callable[..., Any])


class Inline(Protocol):
    def __call__(self, function: F, /) -> F: ...


def unchanged(function: F, /) -> F:
    return function


class Arithmetic(NamedTuple):
    """A semiring's operations, on single values and then on bundles."""

    inline: Inline  # marks each function of a kernel
    apart: Inline  # marks one that is not to be inlined, so that its loops have all the registers
    lowest_bit: Callable[[int], int]
    highest_bit: Callable[[int], int]
    as_mask: Callable[[Any, int], int]
    prefetch: Callable[[Any, int], None]  # says that an entry of a table will soon be used
    zero: Any
    one: Any
    plus: Callable[[Any, Any], Any]
    times: Callable[[Any, Any], Any]
    lift_weight: Callable[[Any], Any]  # only where `lifts_by_log`

    lanes: int
    zeros: Any
    add: Callable[[Any, Any], Any]
    multiply: Callable[[Any, Any], Any]
    # `add(a, multiply(b, c))`, but bare floats may be rounded once, so the back ends may differ.
    add_product: Callable[[Any, Any, Any], Any]
    is_top: Callable[[Any], bool]  # whether adding can change no lane
    is_tame: Callable[[Any], bool]  # whether a dead lane stays dead beside these values
    live_lanes: Callable[[Any], int]  # a bit for each lane that may be other than zero
    differing: Callable[[Any, Any], int]  # a bit for each lane in which two bundles differ
    in_lane: Callable[[Any, int], Any]  # the bundle that holds one value and zeros

    is_plain: bool = False  # whether to leave out the code for factors and blocks


Factory = Callable[[Arithmetic], Callable[..., int]]


class Space(NamedTuple):
    """A table to allocate: how many entries, and whether it must start as zeros (integers only)."""

    size: int
    cleared: bool = False


class Alias(NamedTuple):
    """The memory of an earlier field, seen as another kind of table."""

    field: str


# A NumPy array may stand for a sequence. Compiled code then works on that very array.
Field = int | Space | Alias | Sequence[Any]


class Record(Protocol):
    """A record of tables as a back end holds it."""

    handle: Any  # what to pass to a kernel
    size: int  # in bytes
    tables: Any  # its fields by name, for Python to read and write while the record lives

    def clear(self) -> None:
        """Make zeros again of the spaces that began so."""


class Layout(Protocol):
    """Makes records that have the same spaces."""

    size: int  # of each, in bytes

    def record(self, **fields: Field) -> Record:
        """`fields` are the numbers and sequences that were left open."""


class Backend(Protocol):
    """Runs kernels in one semiring."""

    lanes: int

    def kernel(self, factory: Factory) -> Callable[..., int]:
        """The kernel, which takes integers and the handles of records."""

    def values(self, values: Sequence[Any]) -> Sequence[Any]:
        """The same values, in the form that `take` and `record` read fastest."""

    def take(self, values: Sequence[Any], index: Sequence[int]) -> Sequence[Any]:
        """The values at the given places."""

    def layout(self, kind: Any, fields: Mapping[str, Field]) -> Layout:
        """For records of a NamedTuple type. `fields` has their spaces, and what they share."""

    def record(self, kind: Any, fields: Mapping[str, Field]) -> Record:
        """As `layout(kind, fields).record()`, for a record that may be kept for long."""


class NotCompilable(Exception):
    """Why a semiring must run interpreted."""
