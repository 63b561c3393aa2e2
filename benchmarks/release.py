"""An earlier release, in a process of its own that takes turns with this one."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from benchmarks.measuring import HERE, Skipped

COMMIT = "9a1a540"
_TURN, _ROUNDS = 5, 2

# From some sentences to the CPU time that they take, and an answer for each.
Contender = Callable[[list[Any]], tuple[float, list[Any]]]


def beside_release(
    ours: Contender, theirs: Contender, sentences: list[Any]
) -> tuple[list[float], list[list[Any]]]:
    """The times of both, and their answers.

    The machine's speed changes within a second. So a turn has few sentences, and counts with the
    least of its times.
    """
    seconds, answers = [0.0, 0.0], [[], []]
    for first in range(0, len(sentences), _TURN):
        turn = sentences[first : first + _TURN]
        rounds = [(ours(turn), theirs(turn)) for _ in range(_ROUNDS)]
        for side, results in enumerate(zip(*rounds, strict=True)):
            seconds[side] += min(spent for spent, _ in results)
            answers[side] += results[0][1]
    return seconds, answers


@contextmanager
def released_source() -> Iterator[str]:
    """A folder with the release's package, for `PYTHONPATH`."""
    archive = subprocess.run(
        ["git", "archive", COMMIT, "src"], cwd=HERE.parent, capture_output=True
    )
    if archive.returncode:
        raise Skipped(f"needs a git clone that has the commit {COMMIT}")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        yield f"{folder}/src"


@contextmanager
def served(source: str, module: str, grammar: Path) -> Iterator[Callable[..., Any]]:
    """A function that a module answers under `source`, with a line of JSON each way."""
    command, pipe = [sys.executable, "-m", module, grammar], subprocess.PIPE
    environment = os.environ | {"PYTHONPATH": source}
    with subprocess.Popen(
        command, cwd=HERE.parent, env=environment, stdin=pipe, stdout=pipe, text=True
    ) as worker:

        def ask(*arguments: object) -> Any:
            print(json.dumps(arguments), file=worker.stdin, flush=True)
            return json.loads(worker.stdout.readline())

        yield ask


@contextmanager
def released(grammar: Path) -> Iterator[Callable[[str, list[str]], tuple[float, list[float]]]]:
    """A function from a question and sentences to the release's CPU time and its answers."""
    with released_source() as source, served(source, "benchmarks.questions", grammar) as ask:
        yield ask
