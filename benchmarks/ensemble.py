"""`max_brackets` on the development sentences of GUM: with an ensemble of four, and alone.

`SEMICYK_ENSEMBLE` may name the file from `semicyk estimate train.ptb --ensemble 4`, which spares
estimating it.
"""

from __future__ import annotations

import functools
import json
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import semicyk
from benchmarks.measuring import Row, baseline, data, in_turns, timed
from benchmarks.processes import measure
from benchmarks.release import COMMIT, beside_release, released_source, served
from semicyk.treebank import Scorer, estimate, read_trees

_PART = 38
_SHORT = "The dog saw a cat in the garden ."


def ensemble() -> Iterator[Row]:
    gold = _gold()
    with tempfile.TemporaryDirectory() as folder, released_source() as source:
        path = Path(os.environ.get("SEMICYK_ENSEMBLE") or f"{folder}/ensemble.yaml").absolute()
        if path.parent == Path(folder):
            estimate(read_trees(data("gum", "train.ptb")), ensemble=4).save(path)
        parser = semicyk.Parser(semicyk.load(path))
        with served(source, "benchmarks.ensemble", path) as release:
            yield from _decoding(parser, release, gold)
        yield from _processes(path, source, folder)
    yield from _evidence(parser, gold[::5])
    yield from _paragraphs(parser, [word for tree in gold for word in tree.leaves()])


def _gold() -> list[semicyk.Tree]:
    return [tree for tree in read_trees(data("gum", "dev.ptb")) if len(tree.leaves()) <= 40]


def _decoded(parser: semicyk.Parser, sentences: list[list[str]]) -> tuple[float, list[str]]:
    seconds, trees = timed(lambda: [parser.parse(each).max_brackets() for each in sentences], 2)
    return seconds, list(map(str, trees))


def _decoding(
    parser: semicyk.Parser, release: Callable[..., Any], gold: list[semicyk.Tree]
) -> Iterator[Row]:
    sentences, decode = [tree.leaves() for tree in gold], functools.partial(_decoded, parser)
    seconds, answers = beside_release(decode, release, sentences)
    ours, theirs = (f"F1 {_f1(gold, parses):.2f}" for parses in answers)
    yield Row(f"ensemble of 4, {ours}", *seconds, f"{COMMIT}, {theirs}", speedup=True)
    path = data("gum", "gum-h2v2.pcfg")
    workload = data("gum", "gum-h2v2.sentences").read_text("utf-8").splitlines()
    parts = [slice(first, first + _PART) for first in range(0, len(gold), _PART)]
    turns = [(decode(sentences[part])[0], baseline(path, workload[part])[0]) for part in parts]
    yield Row("the same", *map(sum, zip(*turns, strict=True)), "`baseline.c`")


def _f1(gold: list[semicyk.Tree], parses: list[str]) -> float:
    scorer = Scorer()
    for tree, parse in zip(gold, parses, strict=True):
        scorer.add(tree, semicyk.Tree.from_text(parse))
    return scorer.report().f1


def _processes(path: Path, source: str, cache: str) -> Iterator[Row]:
    command = sys.executable, "-m", "semicyk", "parse", path, _SHORT
    run = functools.partial(measure, *command, rounds=1, SEMICYK_CACHE_DIR=cache)
    first, _ = run()
    turns = [(run(), run(PYTHONPATH=source)) for _ in range(3)]
    ours, theirs = map(min, zip(*turns, strict=True))
    yield Row("a process for one short sentence", ours[0], theirs[0], COMMIT, speedup=True)
    yield Row("the same, if the grammar is new", first, theirs[0], COMMIT, speedup=True)
    yield Row("its memory, unless new", ours[1], theirs[1], COMMIT, unit="MB")


def _evidence(parser: semicyk.Parser, gold: list[semicyk.Tree]) -> Iterator[Row]:
    """Random factors for all nodes, and a bracket over each sentence's first two tokens."""
    sentences = [tree.leaves() for tree in gold if len(tree.leaves()) > 1]
    random, labels = np.random.default_rng(0), len(parser.labels)
    factors = [random.lognormal(0, 0.5, (len(s) + 1, len(s) + 1, labels)) for s in sentences]

    def decode(evidence: list[dict[str, Any]]) -> Callable[[], object]:
        pairs = list(zip(sentences, evidence, strict=True))
        return lambda: [parser.parse(each, **given).max_brackets() for each, given in pairs]

    contenders = {
        "none": decode([{}] * len(sentences)),
        "spans": decode([{"spans": each} for each in factors]),
        "brackets": decode([{"brackets": [(0, 2)]}] * len(sentences)),
    }
    seconds = in_turns(contenders, rounds=3)
    for name in ("spans", "brackets"):
        yield Row(f"the ensemble with `{name}=`", seconds[name], seconds["none"], "without")


def _paragraphs(parser: semicyk.Parser, words: list[str]) -> Iterator[Row]:
    def seconds(length: int) -> float:
        return timed(lambda: parser.parse(words[:length]).max_brackets(), 2)[0]

    shorter = seconds(163)
    for length in (208, 326):
        yield Row(f"a paragraph of {length} tokens", seconds(length), shorter, "163 tokens")


def max_brackets() -> Iterator[Row]:
    trees = list(read_trees(data("gum", "train.ptb")))
    sentences = [tree.leaves() for tree in _gold()]
    for splits in (0, 4):
        parser = semicyk.Parser(estimate(trees, splits=splits, horizontal=0, vertical=1))
        name = f"{splits} rounds of splitting"
        yield _unpruned(parser, sentences, name)
        yield _unpruned(parser, sentences[::8], f"{name}, penalty 0", penalty=0)


def _unpruned(
    parser: semicyk.Parser, sentences: list[list[str]], name: str, **options: float
) -> Row:
    decode = functools.partial(semicyk.Parse.max_brackets, **options)
    seconds = dict.fromkeys((decode, semicyk.Parse.span_counts), 0.0)
    for first in range(0, len(sentences), _PART):
        part = sentences[first : first + _PART]
        for ask in seconds:
            seconds[ask] += timed(lambda a=ask, p=part: [a(parser.parse(s)) for s in p], rounds=2)[
                0
            ]
    return Row(f"`max_brackets`, {name}", *seconds.values(), "`span_counts`")


def _serve(grammar: str) -> None:
    parser = semicyk.Parser(semicyk.load(grammar))
    for line in sys.stdin:
        print(json.dumps(_decoded(parser, *json.loads(line))), flush=True)


if __name__ == "__main__":
    _serve(sys.argv[1])
