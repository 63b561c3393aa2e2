"""Weights as people write them: `0.8`, `.8`, `1e-05`, `1/3` and `0,8`."""

from __future__ import annotations

import math
import re

from semicyk.errors import GrammarError

_DECIMAL = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+−]?\d+)?"
NUMBER = rf"[-+−]?{_DECIMAL}(?:\s*/\s*{_DECIMAL})?"


def read_weight(text: str, source: str | None, line: int | None) -> float:
    try:  # The usual case. Of what float() takes, only underscores pass this range wrongly.
        if 0 < (weight := float(text)) < math.inf and "_" not in text:
            return weight
    except ValueError:
        pass
    return _read_unusual(text, source, line)


def _read_unusual(text: str, source: str | None, line: int | None) -> float:
    def refusal(cause: str) -> GrammarError:
        return GrammarError(f"the weight {text[:40]!r} {cause}", source, line)

    if not re.fullmatch(NUMBER, text.strip()):
        raise refusal("is not a number such as 0.8, 1e-05 or 1/3")
    above, _, below = text.replace(",", ".").replace("−", "-").partition("/")
    divisor = float(below or 1)
    if divisor == 0:
        raise refusal("divides by zero")
    weight = float(above) / divisor
    if weight < 0:
        raise refusal("is negative")
    if not math.isfinite(weight):
        raise refusal("is too large for a float")
    if weight == 0 and re.match(r"[^eE]*[1-9]", above):
        raise refusal("is too small for a float")
    return abs(weight)
