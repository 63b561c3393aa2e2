"""The 380 sentences of `gum-h2v2`, asked each question in turn."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any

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


def treebank() -> Iterator[Row]:
    path = data("gum", "gum-h2v2.pcfg")
    sentences = data("gum", "gum-h2v2.sentences").read_text("utf-8").splitlines()
    parser = semicyk.Parser(semicyk.load(path))
    earley = semicyk.Parser(parser.grammar, "earley")
    short = [at for at, sentence in enumerate(sentences) if len(sentence.split()) <= 5][:20]

    def ask(question: Callable[[semicyk.Parse], Any]) -> tuple[float, list[Any]]:
        return timed(lambda: [question(parser.parse(sentence)) for sentence in sentences])

    def check_by_earley(semiring: Any, values: list[float]) -> None:
        slow = [earley.parse(sentences[at]).value(semiring) for at in short]
        agree([values[at] for at in short], slow, "CYK and Earley")

    in_c, scores = baseline(path, sentences)
    viterbi, best = ask(lambda parse: parse.best().log_probability)
    agree(best, scores, "Viterbi")
    yield Row("treebank, Viterbi with trees", viterbi, in_c, "`baseline.c`", speedup=True)

    inside, logs = ask(lambda parse: parse.log_probability())
    check_by_earley("log", logs)
    yield Row("treebank, `log`", inside, viterbi, "Viterbi")

    seconds, weakest = ask(lambda parse: parse.value(Bottleneck()))
    check_by_earley(Bottleneck(), weakest)
    yield Row("treebank, `Bottleneck`", seconds, viterbi, "Viterbi")

    seconds, firsts = ask(lambda parse: parse.kbest(50)[0].log_probability)
    agree(firsts, scores, "k-best")
    yield Row("treebank, 50 best", seconds, viterbi, "Viterbi")

    seconds, bits = ask(lambda parse: math.fsum(parse.surprisal()))
    agree([-total * math.log(2) for total in bits], logs, "surprisal")
    yield Row("treebank, surprisal", seconds, in_c, "`baseline.c`")

    seconds, step = timed(lambda: next(semicyk.train(parser.grammar, sentences)))
    agree([step.log_likelihood], [math.fsum(logs)], "training")
    yield Row("treebank, one iteration of EM", seconds, inside, "`log`")
