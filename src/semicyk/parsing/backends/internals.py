"""All that overrides or reads the private parts of Numba, which may change in any of its releases.

Check this file first when raising the bound on Numba's version in `pyproject.toml`. The other
files keep to its documented interfaces for extensions.
"""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numba
from numba.core import codegen, compiler, compiler_machinery, ir, untyped_passes
from numba.core.runtime import rtsys


class _NoMachineCode:
    def set_env(self, name: str, environment: object) -> None:
        pass


class _Library(codegen.JITCodeLibrary):
    codegen = _NoMachineCode()

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0  # as for any function that Python cannot call


class PartPipeline(compiler.Compiler):
    """Compiles a part of a kernel no further than the whole needs.

    Numba optimises each function and turns it into machine code, though a kernel's parts are only
    ever inlined. Leaving that to the whole takes a quarter off the time to compile. If one of the
    steps that `_Library` overrides is renamed, that step simply runs again.
    """

    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        super().__init__(typing, target, library or _Library(target.codegen(), "part"), *others)


def ignore_literals(dispatcher: Any) -> None:
    """Numba would compile a function once more for each constant among its arguments."""
    typed = dispatcher.get_call_template

    def template(given: Sequence[Any], named: Any) -> Any:
        return typed(tuple(map(numba.types.unliteral, given)), named)

    dispatcher.get_call_template = template


def load_lightly(dispatcher: Any) -> None:
    """Let a cached function load without Numba's library of implementations, if it calls none.

    Importing that takes as long as importing Numba does. Compiling still imports it.
    """
    cache = dispatcher._cache

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        return cache._load_overload(signature, context)

    cache.load_overload = load


def fixed_signatures(dispatcher: Any) -> Any:
    """Those that the author of an `@njit` function gave it, unlike those inferred so far."""
    return () if dispatcher._can_compile else dispatcher.nopython_signatures


@contextlib.contextmanager
def vectorising() -> Iterator[None]:
    """Numba leaves off the LLVM pass that joins like operations into vectors. It is on for ours."""
    before = numba.config.SLP_VECTORIZE
    numba.config.SLP_VECTORIZE = 1
    try:
        yield
    finally:
        numba.config.SLP_VECTORIZE = before


def replacing_operators(name: str, replacements: Mapping[Any, Any]) -> type:
    """A pipeline of Numba's own passes, and one that calls functions in place of operators."""

    @compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
    class ReplaceOperators(compiler_machinery.FunctionPass):
        _name = name

        def __init__(self) -> None:
            compiler_machinery.FunctionPass.__init__(self)

        def run_pass(self, state: Any) -> bool:
            for block in state.func_ir.blocks.values():
                block.body = [
                    new for old in block.body for new in _replaced(old, block, replacements)
                ]
            return True

    class ReplacingPipeline(compiler.CompilerBase):
        def define_pipelines(self) -> list[Any]:
            passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
            passes.add_pass_after(ReplaceOperators, untyped_passes.InlineClosureLikes)
            passes.finalize()
            return [passes]

    return ReplacingPipeline


def _replaced(statement: Any, block: Any, replacements: Mapping[Any, Any]) -> list[Any]:
    value = getattr(statement, "value", None)
    if not isinstance(value, ir.Expr) or value.op not in ("binop", "inplace_binop"):
        return [statement]
    operation = value.fn if value.op == "binop" else value.immutable_fn
    if operation not in replacements:
        return [statement]
    where = statement.loc
    function = block.scope.redefine("$checked", where)
    call = ir.Expr.call(function, [value.lhs, value.rhs], (), where)
    return [
        ir.Assign(ir.Global("checked", replacements[operation], where), function, where),
        ir.Assign(call, statement.target, where),
    ]
