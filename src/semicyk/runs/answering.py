"""The work on one sentence, which is the same in every process: parse, ask, format."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import attrs

from semicyk.api import Parser
from semicyk.errors import ConfigError, PluginError, SemicykError
from semicyk.files.text import format_suffix
from semicyk.plugins.discovery import described
from semicyk.plugins.formatters.answers import bare, chosen_tree
from semicyk.plugins.interfaces import Formatter, Result
from semicyk.runs.config import Config, Input, Output, blamed
from semicyk.runs.executors import LOST
from semicyk.runs.questions import Questions
from semicyk.runs.sentences import Sentence, tokens_of

if TYPE_CHECKING:
    from collections.abc import Callable

    from semicyk.grammar.grammar import Grammar
    from semicyk.plugins.registry import Registry

ACCEPTED, REJECTED, FAILED = "accepted", "rejected", "failed"
# Any other suffix that is a format's name stands for that format.
_SUFFIXES = {"ptb": "brackets", "mrg": "brackets", "tex": "latex", "gv": "dot", "htm": "html"}


class Terminal(NamedTuple):
    """Standard output, where it is a terminal."""

    width: int
    color: bool


class Outcome(NamedTuple):
    """`texts` has one for each output. `tree` is the tree to score, in brackets."""

    status: str
    texts: tuple[str, ...]
    tree: str | None
    error: str | None


def format_of(output: Output, registry: Registry) -> str:
    if output.format is not None:
        return output.format
    suffix = format_suffix(output.path or "").removeprefix(".")
    return suffix if suffix in registry.names("formatter") else _SUFFIXES.get(suffix, "text")


def formatters_of(config: Config, registry: Registry) -> list[Formatter]:
    formatters = []
    for output in config.outputs:
        with blamed(output.place):
            formatters.append(registry.formatter(format_of(output, registry), **output.options))
            charted = output.options.get("semiring")
            if isinstance(charted, str) and all(charted != s.name for s in config.semirings):
                registry.semiring(charted)
    return formatters


def guarded(call: Callable[..., str], *arguments: Any) -> str:
    """The text from a formatter's method, where no one sentence can take the blame."""
    try:
        return _text(call(*arguments))
    except (SemicykError, MemoryError):
        raise
    except Exception as error:
        raise PluginError(f"{call.__qualname__} raised {described(error)}") from error


def _text(formatted: object) -> str:
    if not isinstance(formatted, str):
        raise PluginError(f"a formatter must return text, not {type(formatted).__name__}")
    return formatted


class Answerer:
    """A `Task` from numbered sentences to outcomes."""

    largest_batch = 32

    def __init__(
        self, config: Config, grammar: Grammar, registry: Registry, terminal: Terminal | None
    ) -> None:
        # The workers get their sentences in batches, not all of them with the configuration.
        self._arguments = attrs.evolve(config, input=Input()), grammar, registry, terminal
        self._config = config
        self.questions = Questions(config, registry)
        self.formatters = formatters_of(config, registry)
        self.parser = Parser(grammar, **config.parser_options, registry=registry)
        self.questions.prepare(self.parser)
        for output, formatter in zip(config.outputs, self.formatters, strict=True):
            if terminal and output.path is None:
                formatter.width, formatter.color = terminal

    def __reduce__(self) -> tuple[Any, ...]:
        return Answerer, self._arguments

    def __call__(self, item: tuple[int, Sentence], /) -> Outcome:
        try:
            return self._outcome(self._result(*item))
        except MemoryError:
            cause = "out of memory; a lower --max-chart-memory refuses such a sentence sooner"
        except SemicykError as error:
            cause = str(error)
        except (Exception, SystemExit) as error:
            cause = described(error)
        return self._failure(*item, cause)

    def lost(self, item: tuple[int, Sentence], /) -> Outcome:
        return self._failure(*item, LOST)

    def _result(self, index: int, sentence: Sentence) -> Result:
        if sentence.fault is not None:
            raise ConfigError(sentence.fault)
        parse = self.parser.parse(sentence.words, tags=sentence.tags)
        answers = self.questions.answers(parse, index)
        return Result(
            index,
            parse.tokens,
            parse.accepted,
            answers,
            parse=parse,
            partial=parse.partial() if self._config.partial and not parse.accepted else None,
            semirings=self.questions.semirings,
            columns=self.questions.names,
        )

    def _outcome(self, result: Result) -> Outcome:
        texts = tuple(_text(formatter.format(result)) for formatter in self.formatters)
        tree = chosen_tree(result) if self._config.evaluate else None
        status = ACCEPTED if result.accepted else REJECTED
        return Outcome(status, texts, None if tree is None else str(bare(tree)), None)

    def _failure(self, index: int, sentence: Sentence, cause: str) -> Outcome:
        result = Result(
            index,
            self._tokens_to_show(sentence),
            accepted=False,
            error=cause,
            semirings=self.questions.semirings,
            columns=self.questions.names,
        )
        texts = tuple(_error_text(formatter, result) for formatter in self.formatters)
        return Outcome(FAILED, texts, None, cause)

    def _tokens_to_show(self, sentence: Sentence) -> tuple[str, ...]:
        try:
            return tokens_of(sentence, self.parser)
        except (MemoryError, SemicykError):
            return ()


def _error_text(formatter: Formatter, result: Result) -> str:
    """A plugin that cannot show an error must not end the run."""
    try:
        return _text(formatter.format(result))
    except Exception:
        return f"error: {result.error}\n"
