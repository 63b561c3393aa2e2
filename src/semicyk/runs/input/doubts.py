"""Warnings about input that is parsed as it is told, but looks like something else."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Callable
from functools import cached_property

from semicyk.api import Parser
from semicyk.files.warning import warn
from semicyk.runs.config.settings import Input
from semicyk.text.prose import Prose
from semicyk.text.sentences import has_final_punctuation, reads_prose, sentence_ranges

# So many lone words at the start of the input are no sentences.
_LONE_WORDS = 3
_FORMAT = "--input-format (input.format in a run) takes"
# Brackets, and lines that only the export format, CoNLL-2012 and treebanks in XML have.
_TREE = re.compile(
    r"\s*(?:\([^()]{0,40}\([A-Z][^\s()]*\s|#BOS\s|#begin document\s|<alpino_ds|<graph\s+root=)"
)


class Doubts:
    """Each check looks at one sentence's text, and is dropped once it has given its warning."""

    def __init__(self, config: Input, parser: Parser) -> None:
        self._parser, grammar = parser, parser.grammar
        self._before: deque[str] = deque(maxlen=_LONE_WORDS)
        self._checks: list[Callable[[str], str | None]] = [self._uncut_punctuation]
        if config.layout == "auto" and config.path is not None:
            self._checks.append(self._tree)
        if config.layout == "auto" and reads_prose(grammar):
            self._checks += self._running_text, self._lone_words
        # Under a grammar of characters, a sentence needs no space.
        has_words = not grammar.classes and any(len(word) > 1 for word in grammar.terminals)
        if config.text_column is not None and has_words:
            self._checks.append(self._lone_words)

    def check(self, text: str, where: str) -> None:
        for check in list(self._checks):
            if cause := check(text):
                warn(cause, where, None)
                self._checks.remove(check)
        self._before.append(text)

    @cached_property
    def _prose(self) -> Prose:
        return Prose(self._parser.grammar)

    def _uncut_punctuation(self, text: str) -> str | None:
        # The parser's own way to split may be slow, so it is asked last.
        if not re.search(r"\w[^\w\s]|[^\w\s]\w", text) or not self._prose.uncut(text.split()):
            return None
        if token := self._prose.uncut(self._parser.tokenize(text)):
            pieces = " ".join(piece.text for piece in self._prose.cut(token))
            remedy = "--tokens treebank (`tokens: treebank` in a run) cuts off punctuation"
            return f"{token!r} is an unknown word, but {pieces!r} is known; {remedy}"
        return None

    def _tree(self, text: str) -> str | None:
        """An estimated grammar would accept a treebank's brackets as unknown words."""
        if _TREE.match(text) and self._parser.tokenize(text[:200]) == tuple(text[:200].split()):
            return f"this looks like a tree, but is parsed as words; {_FORMAT} treebank or plain"
        return None

    def _running_text(self, text: str) -> str | None:
        """Tokenised text has a space before its punctuation, and so is never doubted."""
        if not re.search(r"\w[.!?]\W*(?:\s|$)", text) or "." in text.split():
            return None
        words, last = text.split(), self._before[-1].split() if self._before else []
        is_open = len(last) > 1 and re.search(r"\w", last[-1])
        if (count := len(sentence_ranges(words))) > 1:
            cause = f"this looks like {count} sentences, but is parsed as one"
        elif is_open and not has_final_punctuation(last[-1]) and words[0].islower():
            cause = "this line seems to continue the one before it, but is parsed by itself"
        else:
            return None
        return f"{cause}; {_FORMAT} prose, which finds the sentences of a file, or plain"

    def _lone_words(self, text: str) -> str | None:
        texts = [*self._before, text]
        if len(texts) == _LONE_WORDS and all(len(each.split()) == 1 for each in texts):
            remedy = "--word-column (input.word_column in a run) reads a sheet with one word a row"
            return f"each word so far is parsed as a sentence of its own; {remedy}"
        return None
