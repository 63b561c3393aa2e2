"""Ways to start the command, and a plugin that fails where a test asks it to."""

import json
import os
import shlex
import subprocess
import sys
import time
from math import comb
from pathlib import Path

from click.testing import CliRunner

from semicyk.cli import main

# A file `FAULT-N` makes the format `faulty` fail at sentence N; `once-FAULT-N` only one time.
PLUGIN = """
import os, signal, time, warnings
import semicyk

def due(fault, index):
    try:
        os.remove(f"once-{fault}-{index}")
    except FileNotFoundError:
        return os.path.exists(f"{fault}-{index}")
    return True

class Faulty(semicyk.Formatter):
    def header(self, columns):
        return "begin\\n"

    def footer(self):
        return "end\\n"

    def format(self, result):
        if result.error:
            return f"{result.index} error: {result.error}\\n"
        with open("seen.log", "a") as log:
            log.write(f"{result.index} {os.getpid()}\\n")
        if due("raise", result.index):
            raise KeyError("bad luck")
        if due("interrupt", result.index):
            raise KeyboardInterrupt
        if due("die", result.index):
            os.kill(os.getpid(), signal.SIGKILL)
        if due("warn", result.index):
            warnings.warn("look out", semicyk.SemicykWarning)
        if due("slow", result.index):
            time.sleep(0.15)
        while due("hang", result.index):
            time.sleep(0.01)
        return f"{result.index} {result.parse.count()}\\n"

class Leaves(semicyk.Semiring):
    zero, one = -1, 0

    def plus(self, a, b):
        return max(a, b)

    def times(self, a, b):
        if a + b > 3:
            raise OverflowError("more than three")
        return -1 if -1 in (a, b) else a + b

    def lift(self, rule):
        return int(len(rule.rhs) == 1)

class Unliftable(Leaves):
    def lift(self, rule):
        return 1 // 0

@semicyk.hookimpl
def semicyk_formatters():
    return {"faulty": Faulty}

@semicyk.hookimpl
def semicyk_semirings():
    return {"leaves": Leaves, "unliftable": Unliftable}
"""
FAULTY = "parse g.pcfg -i in.txt --plugin faulty.py -f faulty"
# What that prints for in.txt: n tokens have Catalan(n - 1) trees.
UNBROKEN = "begin\n0 1\n1 2\n2 0\n3 5\n4 1\nend\n"


def catalan(n):
    return comb(2 * n, n) // (n + 1)


def semicyk(line, status=0, stdin=None):
    """Runs a command line in this process."""
    result = CliRunner().invoke(main, shlex.split(line), input=stdin, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def refusal(line, stdin=None):
    """The message of a command that must stop before it has printed anything."""
    result = semicyk(line, 2, stdin)
    assert result.stdout == ""
    return result.stderr


def records(line, status=0, stdin=None):
    return [json.loads(row) for row in semicyk(line, status, stdin).stdout.splitlines()]


def start(line, **options):
    """Starts a command line in a process group of its own."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    # Output is buffered, as it is for a user.
    options["env"] = {**options.get("env", os.environ), "PYTHONUNBUFFERED": ""}
    command = [sys.executable, "-m", "semicyk", *shlex.split(line)]
    return subprocess.Popen(command, start_new_session=True, **options)


def finish(process, status=0):
    try:
        out, err = process.communicate(timeout=120)
    finally:
        process.kill()
    assert process.returncode == status, err
    assert "Traceback" not in (err or ""), err
    return out, err


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def seen():
    """The index and the process of each call of the format `faulty`."""
    log = Path("seen.log")
    lines = log.read_text().splitlines() if log.exists() else []
    return [tuple(map(int, line.split())) for line in lines]


def long_corpus(sentences):
    """Writes in.txt, and returns what `faulty` prints for it."""
    lengths = [1 + k % 7 for k in range(sentences)]
    Path("in.txt").write_text("".join("a" * n + "\n" for n in lengths))
    return "begin\n" + "".join(f"{k} {catalan(n - 1)}\n" for k, n in enumerate(lengths)) + "end\n"


def names(prefix):
    return sorted(name for name in os.listdir() if name.startswith(prefix))
