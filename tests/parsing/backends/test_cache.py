"""The cache on disk never serves stale or damaged code."""

import ast
import math
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import semicyk
from semicyk.parsing.backends.cache import bare_code
from semicyk.parsing.backends.compiler import Compiler
from semicyk.parsing.kernels.extremes import make_extremes
from tests.parsing.helpers import Bottleneck, parser_of


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def is_loaded():
    """Whether a small kernel comes from the disk."""
    return bool(Compiler(Bottleneck()).compile(make_extremes, keep=True).stats.cache_hits)


@pytest.mark.parametrize(
    "damage",
    [lambda data: data[: len(data) // 2], lambda data: data[:900] + bytes(512) + data[1412:]],
    ids=["cut short", "zeroed block"],
)
def test_a_damaged_kernel_is_compiled_again(folder, damage):
    assert [is_loaded(), is_loaded()] == [False, True]
    (file,) = folder.rglob("*.nbc")
    file.write_bytes(damage(file.read_bytes()))
    assert [is_loaded(), is_loaded()] == [False, True]


def test_what_the_key_cannot_see_into_is_not_cached(folder):
    def capped(cap):
        lower = numba.vectorize(lambda a, b: min(a, b, cap))
        return type("Capped", (Bottleneck,), {"times": staticmethod(lambda a, b: lower(a, b))})()

    parse = parser_of("S -> S S [0.5] | 'a' [0.5]", "compiled").parse("aaa")
    assert parse.value(capped(0.25)) == 0.25
    assert not list(folder.rglob("*.nb?"))
    assert Compiler(capped(0.25))._fingerprint != Compiler(capped(0.125))._fingerprint


def test_the_key_covers_a_decorated_function():
    def key(*signature, cap=1, **options):
        lower = numba.njit(*signature, **options)(lambda a, b: min(a, b, cap))
        kind = type("Capped", (Bottleneck,), {"times": staticmethod(lambda a, b: lower(a, b))})
        return Compiler(kind())._fingerprint

    keys = [key(), key(), key(cap=2), key(error_model="numpy"), key("f4(f8, f8)")]
    assert len(set(keys)) == 4


def test_the_key_leaves_out_comments_and_nothing_else():
    def meaning(source):
        tree = ast.parse(source)
        for node in ast.walk(tree):
            if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
                node.value = ast.Constant("")
        return ast.dump(tree)

    plain = b'def f():\n    """One."""\n    return 1\n'
    assert bare_code(plain) == bare_code(b"# Why.\n\n" + plain.replace(b"One", b"An\nother"))
    package = Path(semicyk.__file__).parent
    others = ["grammar/rule.py", "semirings/viterbi.py", "torch/batch.py"]
    for path in [*package.glob("parsing/**/*.py"), *map(package.joinpath, others)]:
        assert meaning(bare_code(path.read_bytes())) == meaning(path.read_bytes()), path


def test_it_compiles_from_a_zip_file_and_leaves_quietly(tmp_path):
    source = Path(semicyk.__file__).parent
    shutil.copytree(source, tmp_path / "copy" / "semicyk", ignore=lambda *_: ["__pycache__"])
    archive = shutil.make_archive(tmp_path / "semicyk", "zip", tmp_path / "copy")
    program = f"""
import sys, logging
sys.path.insert(0, {archive!r}), logging.disable()
import semicyk
sys.kept = semicyk.Parser(semicyk.Grammar.from_text("S -> S S | 'a'")).parse("a" * 200)
print(".zip" in semicyk.__file__, sys.kept.accepted)
"""
    environment = {"HOME": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True)
    assert (done.stdout, done.stderr) == (b"True True\n", b"")


def test_a_cached_kernel_runs_without_the_rest_of_numba():
    """It may call the C library, and raise where an integer overflows."""
    program = """
import logging, math, sys, semicyk
logging.disable()
class Soft(semicyk.Semiring):
    zero, one, dtype = (-math.inf, 0), (0.0, 1), (float, int)
    def plus(self, a, b):
        return math.log(math.exp(a[0]) + math.exp(b[0])), a[1] + b[1]
    def times(self, a, b):
        return a[0] + b[0], a[1] * b[1]
    def lift(self, rule):
        return self.one
parser = semicyk.Parser(semicyk.Grammar.from_text("S -> S S | 'a'"), backend="compiled")
few, many = (parser.parse("a" * length).value(Soft()) for length in (5, 40))
print(round(math.exp(few[0])), few[1], many[1], "numba.np.arraymath" in sys.modules)
"""
    command = [sys.executable, "-c", program]
    runs = [subprocess.run(command, capture_output=True, text=True, check=True) for _ in range(2)]
    assert runs[1].stdout.split() == ["14", "14", str(math.comb(78, 39) // 40), "False"]
