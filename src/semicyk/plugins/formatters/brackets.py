"""The input of EVALB and of `semicyk evaluate`."""

from __future__ import annotations

from semicyk.plugins.formatters.answers import bare, chosen_tree
from semicyk.plugins.interfaces import Formatter, Result


class BracketsFormatter(Formatter):
    """One best tree a line, and () where there is none."""

    def format(self, result: Result) -> str:
        tree = chosen_tree(result)
        return "()\n" if tree is None else f"{bare(tree)}\n"
