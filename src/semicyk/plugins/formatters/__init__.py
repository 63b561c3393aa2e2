"""The built-in formats. Each leaves its heavy imports to the moment it is used."""

from semicyk.plugins.formatters.brackets import BracketsFormatter
from semicyk.plugins.formatters.csv import CsvFormatter
from semicyk.plugins.formatters.dot import DotFormatter
from semicyk.plugins.formatters.html import HtmlFormatter
from semicyk.plugins.formatters.jsonl import JsonlFormatter
from semicyk.plugins.formatters.latex import LatexFormatter
from semicyk.plugins.formatters.svg import SvgFormatter
from semicyk.plugins.formatters.table import TableFormatter
from semicyk.plugins.formatters.text import TextFormatter
from semicyk.plugins.interfaces import Formatter

BUILT_IN: dict[str, type[Formatter]] = {
    "text": TextFormatter,
    "brackets": BracketsFormatter,
    "jsonl": JsonlFormatter,
    "csv": CsvFormatter,
    "table": TableFormatter,
    "svg": SvgFormatter,
    "dot": DotFormatter,
    "latex": LatexFormatter,
    "html": HtmlFormatter,
}
