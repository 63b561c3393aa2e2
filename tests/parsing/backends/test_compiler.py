"""What compiles, what falls back, and the cache on disk."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest

from semicyk import SemicykWarning
from semicyk.parsing.backends.choice import why_not_compiled
from semicyk.parsing.backends.compiler import Compiler
from semicyk.parsing.backends.memory import value_type
from semicyk.parsing.backends.snapshot import Snapshot
from semicyk.parsing.cyk import make_cyk
from semicyk.semirings import Expectation, Viterbi
from semicyk.semirings.dtypes import shape_of
from tests.parsing.grouping.test_blocks import dense
from tests.parsing.helpers import Bottleneck, near, parser_of

GRAMMAR = "S -> S S [0.4] | 'x' [0.6]"

PROGRAM = """
import semicyk, sys
from constants import cap
from semicyk.parsing.backends.compiler import Compiler

class Capped(semicyk.Semiring):
    zero, one, dtype = 0, 1, int
    plus = staticmethod(lambda a, b: cap(a + b))
    times = staticmethod(lambda a, b: cap(a * b))
    def lift(self, rule): return 1

def make_square(arithmetic):
    times = arithmetic.times
    def square(n: int) -> int: return times(n, n)
    return square

make_square.__module__ = "semicyk.parsing.cyk"
print(Compiler(Capped()).kernel(make_square)(30))
if sys.argv[1] == "True":
    grammar = semicyk.Grammar.from_text("S -> S S | 'x'")
    print(semicyk.Parser(grammar, backend="compiled").parse("x" * 9).value(Capped()))
"""


def run(folder, limit=100, parse=False, **environment):
    """All kernels are cached alike, so most runs make do with one that is quick to compile."""
    (folder / "constants.py").write_text(f"LIMIT = {limit}\ndef cap(n): return min(n, LIMIT)\n")
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "cache"), **environment}
    command = [sys.executable, "-B", "-c", PROGRAM, str(parse)]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    return done.stdout.split(), done.stderr


def test_the_cache_is_reused_but_never_stale(tmp_path):
    notice = "semicyk: compiling for Capped; later runs reuse the result\n"
    assert run(tmp_path, parse=True, PYTHONHASHSEED="1") == (["100", "100"], 2 * notice)
    assert run(tmp_path, parse=True, PYTHONHASHSEED="2") == (["100", "100"], "")
    assert run(tmp_path, limit=200) == (["200"], notice)
    for file in (tmp_path / "cache").rglob("*.nb?"):
        file.write_bytes(b"damaged")
    assert run(tmp_path) == (["100"], notice)


def test_nowhere_to_cache(tmp_path):
    only_there = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator"}
    nowhere = os.path.join(os.devnull, "cache")
    assert run(tmp_path, NUMBA_CACHE_DIR=nowhere, **only_there)[0] == ["100"]


def test_a_small_job_imports_neither_numba_nor_numpy():
    program = (
        f"import semicyk, sys; p = semicyk.Parser(semicyk.Grammar.from_text({GRAMMAR!r}))"
        ".parse('xxxx'); p.count(), p.best(), p.probability(), p.marginals(), p.kbest(3)\n"
        "print({'numba', 'numpy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


@pytest.mark.filterwarnings("error")
def test_compiled_code_never_calls_python():
    calls = []
    parser = parser_of(GRAMMAR, "compiled")
    parser.parse("x").value(Bottleneck())
    sys.setprofile(lambda frame, *_: calls.append(frame.f_code))
    try:
        assert parser.parse("x" * 20).value(Bottleneck()) == 0.4
    finally:
        sys.setprofile(None)
    assert calls
    assert Bottleneck.times.__code__ not in calls


def test_the_inner_loops_use_vector_instructions():
    (code,) = Compiler(Viterbi()).compile(make_cyk, keep=False).inspect_llvm().values()
    assert re.search(r"fadd <[248] x double>", code)


class Untypable(Bottleneck):
    @staticmethod
    def plus(a, b):
        return float(max(str(a), str(b), key=eval))


class Truncating(Bottleneck):
    zero, one, dtype = 0, 1, int


class OfText(Bottleneck):
    dtype = str


@pytest.mark.parametrize(
    ("kind", "reason"),
    [
        (Untypable, r"plus\(\) calls str\(\), which does not compile \(test_compiler.py, line"),
        (Truncating, "do not fit its dtype"),
        (OfText, "not a number"),
    ],
)
def test_what_cannot_compile_says_so_once_and_runs(kind, reason):
    parser = parser_of(GRAMMAR, "compiled")
    with pytest.warns(
        SemicykWarning, match=f"{kind.__name__} runs interpreted: .*{reason}"
    ) as seen:
        assert [parser.parse("x" * n).value(kind()) for n in (1, 3)] == [0.6, 0.4]
    assert len(seen) == 1


def test_built_in_functions_compile():
    class Terse(Bottleneck):
        plus, times = staticmethod(max), staticmethod(min)

    assert why_not_compiled(Terse()) is None


@pytest.mark.parametrize(
    "dtype", [(float, float), [float, float], tuple[float, float], (float, 2), np.dtype("f8,f8")]
)
def test_ways_to_name_a_pair(dtype):
    assert value_type(shape_of(dtype)) == np.dtype("f8,f8")


def test_a_fingerprint_covers_all_that_a_function_reads():
    def fingerprint(closed=1, default=1, attribute=1, table=1):
        options, array = type("Options", (), {"size": attribute}), np.full(5000, 1)
        array[2500] = table
        snapshot = Snapshot(lambda function: function, dict)
        snapshot.take(lambda a=default: a + closed + options.size + array[a])
        return snapshot.fingerprint()

    changed = [fingerprint(**{name: 2}) for name in ("closed", "default", "attribute", "table")]
    assert len({fingerprint(), fingerprint(), *changed}) == 5


def test_tuples_in_dense_blocks():
    """The outside pass turns a block's bundles about, which are stored column by column."""
    grammar, size = dense(0.7)[0], Expectation(lambda rule: 1.0)
    parses = [parser_of(grammar, engine).parse("a" * 9) for engine in ("compiled", "interpreted")]
    compiled, interpreted = (parse.outside(size)[2, 5] for parse in parses)
    assert compiled == near(interpreted)
    assert compiled["X1"] == near(2 * 6)  # the nodes of a binary tree that lie outside 3 of 9 words
