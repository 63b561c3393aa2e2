"""Hooks, the registry, and the built-in readers and formatters."""
