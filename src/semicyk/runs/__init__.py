"""Whole runs: a configuration goes in, formatted results come out."""
