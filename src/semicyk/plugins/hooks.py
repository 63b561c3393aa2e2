"""The hooks that a plugin can implement. Each only returns names for the registry."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    from semicyk.plugins.interfaces import Formatter, Reader
    from semicyk.semirings.base import Semiring

PROJECT = "semicyk"
hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


class Hooks:
    """A hook maps each name to a class, or any callable, that is called with the user's options."""

    @hookspec
    def semicyk_semirings(self) -> Mapping[str, Callable[..., Semiring[Any]]] | None:
        """Semirings, for `-s NAME`."""

    @hookspec
    def semicyk_readers(self) -> Mapping[str, Callable[..., Reader]] | None:
        """Grammar readers, for `--reader NAME` and the suffixes they claim."""

    @hookspec
    def semicyk_formatters(self) -> Mapping[str, Callable[..., Formatter]] | None:
        """Output formats, for `-f NAME`."""
