import math

import semicyk


class TsvReader(semicyk.Reader):
    """One rule a line: left side, right side, weight. What has no rule is a terminal."""

    suffixes = (".tsv",)

    def __init__(self, separator: str = "\t"):
        self.separator = separator

    def parse(self, text, source):
        lines = enumerate(text.split("\n"), 1)
        rows = [self.row(line, source, number) for number, line in lines if line.strip()]
        if not rows:
            raise semicyk.GrammarError("the file has no rules", source)
        defined = {lhs for lhs, _, _ in rows}
        rules = [
            semicyk.Rule(lhs, [s if s in defined else semicyk.Terminal(s) for s in rhs], weight)
            for lhs, rhs, weight in rows
        ]
        return semicyk.Grammar(rules, rules[0].lhs, source=source)

    def row(self, line, source, number):
        try:
            lhs, rhs, weight = line.split(self.separator)
            if lhs.strip() and 0 <= float(weight) < math.inf:
                return lhs.strip(), rhs.split(), float(weight)
        except ValueError:
            pass
        cause = f"expected a left side, a right side and a weight, found {line!r}"
        raise semicyk.GrammarError(cause, source, number)
