"""The built-in formats. Each leaves its heavy imports to the moment it is used."""

from semicyk.plugins.formatters.brackets import BracketsFormatter
from semicyk.plugins.formatters.csv import CsvFormatter
from semicyk.plugins.formatters.jsonl import JsonlFormatter
from semicyk.plugins.formatters.text import TextFormatter
from semicyk.plugins.interfaces import Formatter

BUILT_IN: dict[str, type[Formatter]] = {
    "text": TextFormatter,
    "brackets": BracketsFormatter,
    "jsonl": JsonlFormatter,
    "csv": CsvFormatter,
}
