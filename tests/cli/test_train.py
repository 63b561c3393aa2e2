import json
import math
from pathlib import Path

import pytest

from semicyk import load
from semicyk.runs import training
from tests.runs.helpers import finish, long_corpus, names, refusal, semicyk, start

pytestmark = pytest.mark.usefixtures("here")
TRAIN = "train g.pcfg -i in.txt -o out.pcfg"
AMBIGUOUS = "S -> S S [0.2] | 'a' S [0.3] | S 'a' 'a' [0.1] | 'a' [0.4]"


def likelihoods(shown):
    return [float(line.split()[-1]) for line in shown.splitlines()]


def test_the_weights_become_relative_frequencies():
    """Every tree of n tokens has n leaves and n - 1 branchings: 10 and 6 in this corpus."""
    result = semicyk(TRAIN)
    assert [rule.weight for rule in load("out.pcfg").rules] == pytest.approx([6 / 16, 10 / 16])
    before, after = (math.log(10 * p**6 * (1 - p) ** 10) for p in (0.4, 6 / 16))
    assert likelihoods(result.stdout) == pytest.approx([before, after, after])
    assert result.stderr == "wrote out.pcfg: 4 sentences used, 1 could not be used\n"
    assert len(json.loads(Path("out.pcfg.run.json").read_text())["training"]) == 3


def test_jobs_and_pipes_give_the_same_bytes():
    Path("g.pcfg").write_text(AMBIGUOUS)
    long_corpus(70)
    shown = semicyk(f"{TRAIN} --iterations 3").stdout
    assert finish(start("train g.pcfg -i in.txt -o two.pcfg --iterations 3 -j 2"))[0] == shown
    semicyk("train g.pcfg -i - -o piped.pcfg --iterations 3", stdin=Path("in.txt").read_text())
    assert len({Path(f"{name}.pcfg").read_bytes() for name in ("out", "two", "piped")}) == 1
    assert likelihoods(shown) == sorted(set(likelihoods(shown)))


def test_training_resumes_after_its_last_iteration(monkeypatch):
    Path("g.pcfg").write_text(AMBIGUOUS)
    line = "train g.pcfg -i - --iterations 5 -o"
    text = Path("in.txt").read_text()
    shown = semicyk(f"{line} whole.pcfg", stdin=text).stdout
    calls, expect = [], training.expect

    def interrupted_once(*arguments):
        calls.append(None)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return expect(*arguments)

    monkeypatch.setattr(training, "expect", interrupted_once)
    semicyk(f"{line} out.pcfg", 130, text)
    assert names("out") == ["out.pcfg.resume"]
    assert "the input changed" in refusal(f"{line} out.pcfg --resume", "a\n")
    assert semicyk(f"{line} out.pcfg --resume", stdin=text).stdout == shown
    assert len(calls) == 6
    assert Path("out.pcfg").read_bytes() == Path("whole.pcfg").read_bytes()


def test_sentences_over_the_limit_are_left_out_and_set_the_status():
    with open("in.txt", "a") as corpus:
        corpus.write("a" * 3000 + "\n" + "a" * 2_000_000)
    result = semicyk(f"{TRAIN} --max-chart-memory 1M", 1)
    assert "in.txt:8: a line of 2,000,000 characters is too long" in result.stderr
    assert result.stderr.endswith(
        "memory: 2\nwrote out.pcfg: 4 sentences used, 3 could not be used\n"
    )
    assert load("out.pcfg").rules[0].weight == pytest.approx(6 / 16)


def test_a_run_parses_with_what_it_trained():
    Path("run.yaml").write_text(
        "grammar: g.pcfg\ntrain: {input: in.txt, path: out.yaml}\n"
        "input: {sentences: a}\nsemirings: probability\noutputs: jsonl"
    )
    record = json.loads(semicyk("run run.yaml").stdout)
    assert record["results"]["probability"] == pytest.approx(10 / 16)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("train g.pcfg -i in.txt -o g.pcfg", "also an input"),
        ("train g.pcfg -o out.pcfg", "-i FILE"),
        (f"{TRAIN} --max-length 0", "nothing to train on"),
        (f"{TRAIN} --tolerance nan", "expected a number"),
        ("train t.ptb -O splits=0 -i in.txt -o out.pcfg", "write it as YAML"),
    ],
)
def test_refusals_come_first_and_leave_nothing(line, message):
    Path("t.ptb").write_text("(S (A a) (A a))")
    assert message in refusal(line)
    assert names("out") == []
