"""Grammars as text and as mappings.

Reading goes from `lines` through `lexer` to a `draft`, whose bare symbols `styles` then sorts
into terminals and nonterminals. `mapping` fills the same draft from YAML.
"""
