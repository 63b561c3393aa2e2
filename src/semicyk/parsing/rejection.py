"""Why a sentence has no tree."""

from __future__ import annotations

import attrs

from semicyk.grammar.analysis import listed
from semicyk.grammar.rule import Terminal
from semicyk.parsing.earley import Recogniser
from semicyk.parsing.lookahead import Lookahead
from semicyk.parsing.sentence import Sentence

_SHOWN = 12


@attrs.frozen
class Rejection:
    """Positions count from 0, like spans; the message counts tokens from 1.

    `token`, at `position`, is the first that no sentence continues with, or None if the sentence
    stops too early. `expected` are the terminals that could have stood there, and `could_end`
    says whether the sentence could have ended there instead.
    """

    unknown_words: tuple[tuple[int, str], ...]
    position: int
    token: str | None
    expected: tuple[str, ...]
    could_end: bool

    def __str__(self) -> str:
        if self.unknown_words:
            words = [f"{word!r} (token {at + 1})" for at, word in self.unknown_words]
            return f"unknown word{'s' * (len(words) > 1)} {listed(words, _SHOWN)}"
        choices = ["the end"] * self.could_end + [repr(text) for text in self.expected]
        if not choices and not self.position:
            return "the grammar derives no sentence"
        expected = f"expected {'one of ' * (len(choices) > 1)}{listed(choices, _SHOWN)}"
        if self.token is None:
            return f"the sentence ends too early; {expected}"
        verb = "continues" if self.position else "begins"
        return f"no sentence {verb} with {self.token!r} (token {self.position + 1}); {expected}"


def explain(sentence: Sentence) -> Rejection:
    form, tokens, words = sentence.form, sentence.tokens, sentence.words
    lookahead, max_bytes = sentence.engine.derived(Lookahead), sentence.engine.max_bytes
    unknown = tuple((i, t) for i, t in enumerate(tokens) if words[i].terminal not in form.lexicon)

    def run(length: int) -> Recogniser:
        def predictions(at: int) -> dict[str, list[int]]:
            return lookahead.before(words[at].terminal) if at < length else lookahead.any_token

        return Recogniser(form, words[:length], predictions, max_bytes)

    position = unknown[0][0] if unknown else len(words)
    earley = run(position)
    if position and not earley.sets[position]:
        position = next(at for at in range(position) if not earley.sets[at + 1])
        earley = run(position)
    rules = form.grammar.rules
    finished = (n for n, dot, origin in earley.sets[-1] if dot == len(rules[n].rhs) and not origin)
    return Rejection(
        unknown,
        position,
        tokens[position] if position < len(tokens) else None,
        tuple(sorted(s.text for s in earley.waiting[-1] if isinstance(s, Terminal))),
        any(rules[number].lhs == form.grammar.start for number in finished),
    )
