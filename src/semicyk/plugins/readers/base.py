"""What the text and YAML readers share."""

from __future__ import annotations

import os

import attrs

from semicyk.errors import GrammarError
from semicyk.files.raw import name_of
from semicyk.files.text import DEFAULT_MAX_FILE_BYTES, format_suffix, read_text
from semicyk.grammar.grammar import Grammar
from semicyk.plugins.interfaces import Reader


class NotingReader(Reader):
    """Keeps a guessed encoding among the grammar's notes, for `semicyk check` to show."""

    def read(
        self,
        path: str | os.PathLike[str],
        *,
        encoding: str | None = None,
        max_bytes: int = DEFAULT_MAX_FILE_BYTES,
    ) -> Grammar:
        decoded = read_text(path, encoding=encoding, max_bytes=max_bytes)
        if format_suffix(path) == ".fcfg":
            from semicyk.grammar.notation.lexer import FEATURES

            raise GrammarError(FEATURES, name_of(path))
        grammar = self.parse(decoded.text, name_of(path))
        if decoded.note is None:
            return grammar
        return attrs.evolve(grammar, notes=(decoded.note, *grammar.notes))
