"""The 380 sentences of `gum-h2v2`, asked each question in turn."""

from __future__ import annotations

import math
import operator
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import semicyk
from benchmarks.measuring import Row, agree, baseline, data
from benchmarks.questions import ask
from benchmarks.release import COMMIT, beside_release, released

_PART = 38
# These are also put to the release.
_COMPARED = {
    "viterbi": "Viterbi with trees",
    "log": "`log`",
    "bottleneck": "`Bottleneck`",
    "kbest": "50 best",
    "surprisal": "surprisal",
}


def treebank() -> Iterator[Row]:
    path = data("gum", "gum-h2v2.pcfg")
    sentences = data("gum", "gum-h2v2.sentences").read_text("utf-8").splitlines()
    parser = semicyk.Parser(semicyk.load(path))
    with released(path) as release:
        contenders = {"baseline": partial(baseline, path)}
        for name in [*_COMPARED, "values", "boolean", "single"]:
            contenders[name] = partial(ask, parser, name)
        parts, found = _in_turns(contenders, sentences)
        compared = {
            name: beside_release(contenders[name], partial(release, name), sentences)
            for name in _COMPARED
        }
        turns = [
            (ask(parser, "training", sentences), release("training", sentences)) for _ in range(2)
        ]
        training, then = map(min, zip(*turns, strict=True))
    seconds = {name: sum(times) for name, times in parts.items()}

    for name, (_, answers) in compared.items():
        agree(*answers, f"{name} and the release")
    for name in ("viterbi", "values", "kbest"):
        agree(found[name], found["baseline"], name)
    agree(found["single"], found["baseline"], "float32", within=1e-3)
    agree(found["boolean"], [score > -math.inf for score in found["baseline"]], "Boolean")
    agree(found["surprisal"], found["log"], "surprisal")
    agree(training[1], [math.fsum(found["log"])], "training")
    earley = semicyk.Parser(parser.grammar, "earley")
    short = [at for at, sentence in enumerate(sentences) if len(sentence.split()) <= 5][:20]
    for name in ("log", "bottleneck"):
        _, slow = ask(earley, name, [sentences[at] for at in short])
        agree([found[name][at] for at in short], slow, "CYK and Earley")

    ratios = list(map(operator.truediv, parts["baseline"], parts["viterbi"]))
    title = f"treebank, Viterbi with trees ({min(ratios):.1f} to {max(ratios):.1f} by turn)"
    yield Row(title, seconds["viterbi"], seconds["baseline"], "`baseline.c`", speedup=True)
    for name, (both, _) in compared.items():
        yield Row(f"treebank, {_COMPARED[name]}", *both, COMMIT, speedup=True)
    yield Row("treebank, one iteration of EM", training[0], then[0], COMMIT, speedup=True)
    titles = {"boolean": "`boolean`", "single": "a plugin in float32", **_COMPARED}
    for name, title in titles.items():
        yield Row(f"treebank, {title}", seconds[name], seconds["values"], "Viterbi values")
    yield Row("treebank, one iteration of EM", training[0], seconds["values"], "Viterbi values")


def _in_turns(
    contenders: dict[str, Callable[[list[str]], tuple[float, list[float]]]], sentences: list[str]
) -> tuple[dict[str, list[float]], dict[str, list[float]]]:
    """Each one's times by part, and its answers. So a slow spell of the machine slows them all."""
    parts, found = ({name: [] for name in contenders} for _ in range(2))
    for first in range(0, len(sentences), _PART):
        for name, contender in contenders.items():
            spent, answers = contender(sentences[first : first + _PART])
            parts[name].append(spent)
            found[name] += answers
    return parts, found


def latent() -> Iterator[Row]:
    """A grammar of dense blocks. It has no annotation, so that the release can read it too."""
    trees = semicyk.treebank.read_trees(data("gum", "train.ptb"))
    estimated = semicyk.treebank.estimate(trees, splits=4)
    grammar, known = semicyk.Grammar(estimated.rules, estimated.start), set(estimated.terminals)
    lines = data("gum", "gum-h2v2.sentences").read_text("utf-8").splitlines()[::4]
    sentences = [" ".join(w if w in known else "<unk>" for w in line.split()) for line in lines]
    parser = semicyk.Parser(grammar, backend="compiled")
    titles = {"viterbi": "Viterbi with trees", "log": "`log`", "counts": "expected counts"}
    with tempfile.TemporaryDirectory() as folder:
        grammar.save(path := Path(folder) / "latent.yaml")
        with released(path) as release:
            for name, title in titles.items():
                ours, theirs = partial(ask, parser, name), partial(release, name)
                seconds, answers = beside_release(ours, theirs, sentences)
                agree(*answers, name)
                yield Row(f"latent, {title}", *seconds, COMMIT, speedup=True)
