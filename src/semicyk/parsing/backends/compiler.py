"""Kernels compiled by Numba, and kept on disk from one process to the next."""

from __future__ import annotations

import contextlib
import inspect
import logging
import re
import threading
import types
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numba
import numpy as np
from numba.core import event

from semicyk.files.collector import collector_paused
from semicyk.parsing.backends import cache, internals, memory, pointers
from semicyk.parsing.backends.availability import give_up
from semicyk.parsing.backends.interface import Arithmetic, Factory, Field, Index, NotCompilable
from semicyk.parsing.backends.operations import Operations
from semicyk.semirings.base import Semiring
from semicyk.semirings.numbers.converted import name_of

# All that a kernel is made of, beside its own module (or package of kernels) and the semiring.
_SOURCES = (
    "semicyk.parsing.backends",
    "semicyk.parsing.cyk",
    "semicyk.parsing.kernels",
    "semicyk.grammar.rule",
    "semicyk.semirings.viterbi",
)

# By factory and fingerprint. Semirings with the same operations share their machine code.
_kernels: dict[tuple[Factory, str], Any] = {}
# A fingerprint knows an opaque object by its address, which must not pass to another.
_opaque: dict[str, list[object]] = {}
_lock = threading.RLock()


class Compiler:
    """`weights` shows what kind of values the semiring has. `careful` is as in `Operations`.

    Raises `NotCompilable` if the semiring is at fault.
    """

    def __init__(
        self, semiring: Semiring[Any], weights: Sequence[Any] = (), careful: bool = False
    ) -> None:
        self._name = name_of(semiring)
        self._operations = Operations(semiring, weights, careful)
        self._storage = self._operations.storage
        self.lanes, self.values = self._storage.lanes, self._storage.array
        snapshot = self._operations.snapshot
        snapshot.note(cache.source_digest(*_SOURCES))
        self._fingerprint = snapshot.fingerprint()
        if snapshot.opaque:
            _opaque[self._fingerprint] = snapshot.opaque
        if self._operations.untraced and isinstance(error := self._outcome(make_trial), Exception):
            raise NotCompilable(self._operations.untraced) from error

    def kernel(self, factory: Factory) -> Callable[..., int]:
        kernel: Callable[..., int] | Exception = self._outcome(factory)
        if isinstance(kernel, Exception):
            reason = f"Numba could not compile {factory.__name__} ({_cause(kernel)})"
            raise NotCompilable(give_up(reason)) from kernel
        return kernel

    def _outcome(self, factory: Factory) -> Any:
        """A kernel, or the error from compiling it. Either is kept, so it is tried only once."""
        key = (factory, self._fingerprint)
        if key not in _kernels:
            with _lock:
                try:
                    keep = self._fingerprint not in _opaque
                    _kernels[key] = _kernels.get(key) or self.compile(factory, keep=keep)
                except Exception as error:
                    _kernels[key] = error
        return _kernels[key]

    def take(self, values: Any, index: Sequence[int]) -> Any:
        return values.take(index.array if type(index) is Index else np.asarray(index, np.intc))

    def layout(self, kind: Any, fields: Mapping[str, Field]) -> memory.MemoryLayout:
        return memory.MemoryLayout(kind, fields, self._storage)

    def record(self, kind: Any, fields: Mapping[str, Field]) -> memory.MemoryRecord:
        return memory.MemoryRecord(self.layout(kind, fields), {}, lasting=True)

    def compile(self, factory: Factory, *, keep: bool) -> Any:
        """Numba's dispatcher for a kernel. With `keep`, the cache on disk is used."""
        operations = self._operations
        kernel = factory(operations.arithmetic)
        parameters = [
            p.annotation for p in inspect.signature(kernel, eval_str=True).parameters.values()
        ]
        names = {
            "__name__": __name__,
            "_kernel": operations.part(kernel),
            "_unpack": pointers.make_unpack(parameters, operations.bundle),
        }
        # Numba names cache files and symbols after the function, and cannot see into its globals.
        entry = types.FunctionType(_enter.__code__, names)
        own_source = cache.source_digest(re.sub(r"(?<=\.kernels)\..*", "", factory.__module__))[:8]
        entry.__qualname__ = f"{factory.__name__}_{self._fingerprint}{own_source}"
        for function in operations.functions:
            function.__qualname__ = f"{function.__name__}_{entry.__qualname__}"
        signature = (numba.types.UniTuple(numba.int64, len(parameters)),)
        notice = event.install_listener("numba:compile", _Notice(self._name, keep))
        with collector_paused(), internals.vectorising(), notice:
            if keep:
                # The cache may be unwritable or full; a real fault shows again below.
                with contextlib.suppress(Exception):
                    return _compiled(entry, signature, keep=True, is_own=not operations.untraced)
            return _compiled(entry, signature, keep=False)


def make_trial(arithmetic: Arithmetic) -> Callable[[int], int]:
    """The least kernel that shows whether Numba can compile a `plus` and a `times`."""
    zero, one, plus, times = arithmetic.zero, arithmetic.one, arithmetic.plus, arithmetic.times

    def trial(unused: int) -> int:
        return int(plus(one, times(one, one)) != zero)

    return trial


_kernel: Any = None
_unpack: Any = None


def _enter(*integers: int) -> Any:
    """The model of each compiled entry point, which gets its own `_kernel` and `_unpack`."""
    return _kernel(*_unpack(integers))


def _compiled(entry: Any, signature: Any, *, keep: bool, is_own: bool = False) -> Any:
    """`is_own` says that it has none of a plugin's code, but for the steps that were traced."""
    dispatcher = numba.njit(nogil=True, cache=keep, no_cfunc_wrapper=True)(entry)
    if is_own:
        internals.load_lightly(dispatcher)
    folder = dispatcher.stats.cache_path
    with cache.verified(folder, entry.__qualname__) if keep else contextlib.nullcontext():
        dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher


class _Notice(event.Listener):
    """Explains the pause. Numba announces a compilation only when its cache has missed."""

    def __init__(self, semiring: str, kept: bool) -> None:
        later = "later runs reuse the result" if kept else "it calls code that cannot be cached"
        self._message = f"semicyk: compiling for {semiring}; {later}"

    def on_start(self, event: object) -> None:
        if self._message:
            logging.getLogger("semicyk").warning(self._message)
            self._message = ""

    def on_end(self, event: object) -> None:
        pass


def _cause(error: Exception) -> str:
    """The line of Numba's long report that names the cause."""
    lines = [line.strip() for line in str(error).splitlines()]
    causes = [line for line in lines if line and "Failed in nopython" not in line]
    return causes[0] if causes else type(error).__name__
