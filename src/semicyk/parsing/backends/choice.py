"""The compiled back end for a semiring, or the reason why it has none. Numba is loaded late."""

from __future__ import annotations

from typing import Any

from semicyk.parsing.backends.availability import obstacle
from semicyk.parsing.backends.interface import Backend, NotCompilable
from semicyk.parsing.watch import Watch, slots_of
from semicyk.semirings.base import Semiring
from semicyk.semirings.dtypes import shape_of

_MAX_KEPT = 128

# Tracing takes about a millisecond, which would show in a loop that changes a grammar's weights.
_kept: dict[tuple[type, type, bool], tuple[Watch, Backend]] = {}


def numba_is_usable() -> bool:
    """This loads Numba. If it is missing, is switched off or has failed, one warning says so."""
    return obstacle() is None


def why_not_compiled(semiring: Semiring[Any]) -> str | None:
    """A clause such as "plus() calls sorted(), which does not compile (mine.py, line 9)"."""
    try:
        compiler_for(semiring, semiring.one)
    except NotCompilable as reason:
        return str(reason)
    return None


def commutes(semiring: Semiring[Any]) -> bool:
    """Whether `times` is commutative by declaration, or by the form of its code."""
    if semiring.commutative or (shape := shape_of(semiring.dtype)) is None:
        return semiring.commutative
    from semicyk.parsing.backends.tracing.program import traced  # it is slow to load

    try:
        return traced(semiring, "times", shape).is_symmetric()
    except NotCompilable:
        return False


def compiler_for(semiring: Semiring[Any], weight: Any, careful: bool = False) -> Backend:
    """Raises `NotCompilable`. `weight` is any lifted rule, and `careful` is as in `Operations`."""
    if semiring.dtype is None:
        raise NotCompilable("it declares no dtype")
    if reason := obstacle():
        raise NotCompilable(reason)
    from semicyk.parsing.backends.compiler import Compiler  # it wraps Numba

    if vars(semiring) or slots_of(type(semiring)):  # it has options, so its class is no key
        return Compiler(semiring, [weight], careful)
    key = type(semiring), type(weight), careful
    found = _kept.get(key)
    if found is None or found[0].blind or found[0].changed():
        if len(_kept) >= _MAX_KEPT:
            _kept.clear()
        found = _kept[key] = Watch(semiring), Compiler(semiring, [weight], careful)
    return found[1]
