"""The 380 sentences of `gum-h2v2`, asked each question in turn."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import semicyk
from benchmarks.measuring import Row, agree, baseline, data, timed


class Bottleneck(semicyk.Semiring[float]):
    """A stranger's semiring: the best tree's weakest rule."""

    zero, one = 0.0, math.inf
    dtype = float

    @staticmethod
    def plus(a: float, b: float) -> float:
        return max(a, b)

    @staticmethod
    def times(a: float, b: float) -> float:
        return min(a, b)

    def lift(self, rule: semicyk.Rule) -> float:
        return rule.weight


QUESTIONS: dict[str, Callable[[semicyk.Parse], float]] = {
    "viterbi": lambda parse: parse.best().log_probability,
    "log": lambda parse: parse.log_probability(),
    "bottleneck": lambda parse: parse.value(Bottleneck()),
    "kbest": lambda parse: parse.kbest(50)[0].log_probability,
    "surprisal": lambda parse: -math.log(2) * math.fsum(parse.surprisal()),
}
_PART = 38


def treebank() -> Iterator[Row]:
    path = data("gum", "gum-h2v2.pcfg")
    sentences = data("gum", "gum-h2v2.sentences").read_text("utf-8").splitlines()
    parser = semicyk.Parser(semicyk.load(path))

    def ask(name: str, part: list[str]) -> tuple[float, list[float]]:
        if name == "baseline":
            return baseline(path, part)
        return timed(lambda: [QUESTIONS[name](parser.parse(s)) for s in part], rounds=2)

    # The contenders take turns, so that a slow spell of the machine slows them all.
    names = ["baseline", *QUESTIONS]
    seconds, found = dict.fromkeys(names, 0.0), {name: [] for name in names}
    for first in range(0, len(sentences), _PART):
        for name in names:
            spent, answers = ask(name, sentences[first : first + _PART])
            seconds[name] += spent
            found[name] += answers

    agree(found["viterbi"], found["baseline"], "Viterbi")
    agree(found["kbest"], found["baseline"], "k-best")
    agree(found["surprisal"], found["log"], "surprisal")
    earley = semicyk.Parser(parser.grammar, "earley")
    short = [at for at, sentence in enumerate(sentences) if len(sentence.split()) <= 5][:20]
    for name in ("log", "bottleneck"):
        slow = [QUESTIONS[name](earley.parse(sentences[at])) for at in short]
        agree([found[name][at] for at in short], slow, "CYK and Earley")

    in_c, viterbi = seconds["baseline"], seconds["viterbi"]
    yield Row("treebank, Viterbi with trees", viterbi, in_c, "`baseline.c`", speedup=True)
    yield Row("treebank, `log`", seconds["log"], viterbi, "Viterbi")
    yield Row("treebank, `Bottleneck`", seconds["bottleneck"], viterbi, "Viterbi")
    yield Row("treebank, 50 best", seconds["kbest"], viterbi, "Viterbi")
    yield Row("treebank, surprisal", seconds["surprisal"], in_c, "`baseline.c`")

    inside, _ = ask("log", sentences)
    training, step = timed(lambda: next(semicyk.train(parser.grammar, sentences)), rounds=2)
    agree([step.log_likelihood], [math.fsum(found["log"])], "training")
    yield Row("treebank, one iteration of EM", training, inside, "`log`")
