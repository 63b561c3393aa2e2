import math

import semicyk


class Bottleneck(semicyk.Semiring[float]):
    """A tree is as strong as its lightest rule; the answer is the strength of the strongest."""

    zero, one = 0.0, math.inf
    dtype = float

    @staticmethod
    def plus(a, b):
        return max(a, b)

    @staticmethod
    def times(a, b):
        return min(a, b)

    def lift(self, rule):
        return rule.weight
