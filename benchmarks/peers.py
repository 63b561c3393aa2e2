"""Workloads beside the parsers on PyPI."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Iterator
from typing import Any

import semicyk
from benchmarks.measuring import Row, agree, data, timed
from semicyk import Grammar, Parser, Rule, Terminal

AB = "S -> A B | B C\nA -> B A | 'a'\nB -> C C | 'b'\nC -> A B | 'a'"


def atis() -> Iterator[Row]:
    return _counts("atis")


def commandtalk() -> Iterator[Row]:
    return _counts("commandtalk")


def _counts(name: str) -> Iterator[Row]:
    path = data("large-grammars", f"{name}.cfg")
    lines = data("large-grammars", f"{name}_sentences.txt").read_text("latin-1").splitlines()
    published = [line.split(" : ") for line in lines if line[:1].isdigit()]
    sentences, counts = [text.split() for _, text in published], [int(n) for n, _ in published]

    def load() -> Parser:
        parser = Parser(semicyk.load(path), backend="compiled")
        parser.parse(sentences[0]).count()  # the tables are laid out on first use
        return parser

    loading, parser = timed(load)
    ours, found = timed(lambda: [parser.parse(tokens).count() for tokens in sentences])
    agree(found, counts, "semicyk")
    their_loading, earley = timed(lambda: _genlm(parser.grammar), rounds=1)

    def count(tokens: list[str]) -> float:
        earley.clear_cache()  # or it would reuse the prefixes of earlier sentences
        return earley(tuple(tokens)) if earley.cfg.V.issuperset(tokens) else 0

    theirs, found = timed(lambda: list(map(count, sentences)), rounds=1)
    agree(found, counts, "genlm-grammar")
    yield Row(f"{name}, exact counts", ours, theirs, "genlm-grammar", speedup=True)
    yield Row(f"{name}, loading", loading, their_loading, "genlm-grammar", speedup=True)


def _genlm(grammar: Grammar) -> Any:
    """It is handed the rules, so its loading time includes no reading of the file."""
    from genlm.grammar import CFG, Earley, Float

    cfg = CFG(Float, (grammar.start,), set(grammar.terminals))
    for rule in grammar.rules:
        cfg.add(1, (rule.lhs,), *((s,) if isinstance(s, str) else s.text for s in rule.rhs))
    return Earley(cfg)


def dense() -> Iterator[Row]:
    import torch
    from torch_struct import SentCFG

    phrases, tags, length = 30, 60, 30
    symbols = phrases + tags
    torch.set_num_threads(1)
    torch.manual_seed(0)
    binary = torch.randn(1, phrases, symbols**2, dtype=torch.float64).log_softmax(-1)
    lexical = torch.randn(1, length, tags, dtype=torch.float64).log_softmax(1)
    roots = torch.randn(1, phrases, dtype=torch.float64).log_softmax(-1)
    names, words = [f"X{i}" for i in range(symbols)], [f"w{i}" for i in range(length)]

    def rules(sides: Any, logs: Any) -> list[Rule]:
        pairs = zip(sides, logs.flatten().tolist(), strict=True)
        return [Rule(lhs, rhs, math.exp(log)) for (lhs, *rhs), log in pairs]

    grammar = rules(itertools.product(["S"], names[:phrases]), roots)
    grammar += rules(itertools.product(names[:phrases], names, names), binary)
    grammar += rules(((tag, Terminal(w)) for w in words for tag in names[phrases:]), lexical)
    parser = Parser(Grammar(grammar, "S"))
    ours, log = timed(lambda: parser.parse(words).log_probability(), rounds=6)
    scores = lexical, binary.view(1, phrases, symbols, symbols), roots
    with torch.no_grad():
        theirs, partition = timed(lambda: SentCFG(scores).partition.item())
    agree([log], [partition], "dense")
    yield Row("dense, log inside", ours, theirs, "torch-struct, float64", speedup=True)


def long() -> Iterator[Row]:
    from pyformlang.cfg import CFG

    parser, peer = Parser(Grammar.from_text(AB)), CFG.from_text(AB.replace("'", ""))
    tokens, longer = (random.Random(0).choices("ab", k=length) for length in (200, 2000))
    ours, accepted = timed(lambda: parser.parse(tokens).accepted, rounds=30)
    theirs, contained = timed(lambda: peer.contains(tokens), rounds=2)
    agree([accepted], [contained], "long")
    yield Row("long, 200 tokens", ours, theirs, "pyformlang", speedup=True)
    seconds, _ = timed(lambda: parser.parse(longer).accepted)
    yield Row("long, 2,000 tokens", seconds, ours, "200 tokens")
