"""Exact, fast parsing of any context-free grammar over any semiring."""
