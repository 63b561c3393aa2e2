"""The `semicyk` command. Each subcommand is the `command` of the module with its name."""

from __future__ import annotations

import importlib
import io
import os
import sys
import warnings
from typing import Any

import click

from semicyk.errors import SemicykError, SemicykWarning, suggestion

COMMANDS = (
    "parse",
    "run",
    "check",
    "convert",
    "estimate",
    "evaluate",
    "train",
    "surprisal",
    "plugins",
)
BAD_INPUT = 2
# What a shell reports for a program that SIGINT or SIGPIPE ended.
INTERRUPTED = 130
CLOSED_PIPE = 141


class _Commands(click.Group):
    """Imports only the command that is asked for, and turns what it raises into an exit status."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:
                return None
            ctx.fail(f"no such command {cmd_name!r}{suggestion(cmd_name, COMMANDS)}")
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name}").command
        command.name = cmd_name
        return command

    def invoke(self, ctx: click.Context) -> Any:
        _write_utf8()
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("always", SemicykWarning)
                warnings.showwarning = _WarningLines()
                try:
                    return super().invoke(ctx)
                finally:
                    sys.stdout.flush()
        except BrokenPipeError:
            _drop_output()
            ctx.exit(CLOSED_PIPE)
        except KeyboardInterrupt as interrupt:
            _report("interrupted", interrupt)
            ctx.exit(INTERRUPTED)
        except SemicykError as error:
            _report(f"error: {error}", error)
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            _report(f"error: {where}{error.strerror or error}", error)
            _drop_output()
        except MemoryError as error:
            _report("error: out of memory", error)
        ctx.exit(BAD_INPUT)


class _WarningLines:
    """Shows each distinct warning once, as one line."""

    def __init__(self) -> None:
        self._shown: set[str] = set()

    def __call__(self, message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in self._shown:
            self._shown.add(str(message))
            click.echo(f"warning: {message}", err=True)


def _report(line: str, error: BaseException) -> None:
    for text in (line, *getattr(error, "__notes__", ())):
        click.echo(text, err=True)


def _write_utf8() -> None:
    """Results are the same bytes whatever the locale, and no token is unprintable."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")


def _drop_output() -> None:
    """Python flushes standard output once more as it exits, and would report the fault again."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="semicyk", message="semicyk %(version)s")
def main() -> None:
    """Exact, fast parsing of any context-free grammar over any semiring."""
