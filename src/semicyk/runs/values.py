"""Flags and configurations hold only text. These functions read it, or say what was expected."""

from __future__ import annotations

import re

_UNITS = {"": 0, "k": 10, "m": 20, "g": 30, "t": 40}


def size(text: str) -> int:
    """A number of bytes, such as `4096`, `500M` or `2 GiB`. Units are powers of 1,024."""
    match = re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]+)?)\s*(?:([kmgt])i?)?b?", text.strip().lower())
    amount = int(float(match[1]) * 2 ** _UNITS[match[2] or ""]) if match else 0
    if amount < 1:
        raise ValueError(f"expected a size such as 500M or 2GiB, found {text!r}")
    return amount
