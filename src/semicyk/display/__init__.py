"""Pictures and tables of trees, charts and grammars, for formatters and notebooks."""
