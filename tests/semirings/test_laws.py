import math
import operator
import pickle

import pytest

from semicyk import Semiring
from semicyk.semirings import BUILT_IN
from semicyk.testing import LawError, check_semiring


class Sums(Semiring):
    zero, one = 0, 1
    plus, times = staticmethod(operator.add), staticmethod(operator.mul)

    def lift(self, rule):
        return len(rule.rhs) + 2


class Languages(Semiring):
    zero, one = frozenset(), frozenset({""})
    plus = staticmethod(operator.or_)

    def times(self, a, b):
        return frozenset(x + y for x in a for y in b)

    def lift(self, rule):
        return frozenset({str(rule)})


def changed(base, **members):
    wrapped = {name: staticmethod(m) if callable(m) else m for name, m in members.items()}
    return type("Changed", (base,), wrapped)()


@pytest.mark.parametrize("semiring", [*BUILT_IN.values(), Sums, Languages])
def test_a_sound_semiring_passes(semiring):
    assert check_semiring(semiring()) is None


@pytest.mark.parametrize(
    ("members", "law"),
    [
        ({"zero": 5}, "identity of plus"),
        ({"plus": lambda a, b: a or b}, "commutativity of plus"),
        ({"plus": lambda a, b: abs(a - b)}, "associativity of plus"),
        ({"one": 2}, "left identity of times"),
        ({"times": lambda a, b: b}, "right identity of times"),
        ({"times": lambda a, b: a * b + (min(a, b) > 1)}, "associativity of times"),
        ({"times": operator.add, "one": 0}, "left annihilation"),
        ({"times": lambda a, b: max(a, b) if a and b else 0}, "left distributivity"),
        ({"star": lambda a: 1 + a}, "left unfolding of star"),
        ({"star": lambda a: 1 / (1 - a)}, "left unfolding of star"),
        ({"top": 100}, "absorption by top"),
    ],
)
def test_the_broken_law_is_named(members, law):
    with pytest.raises(LawError, match=f"Changed breaks {law}") as caught:
        check_semiring(changed(Sums, **members), [2, 3, 5])
    assert pickle.loads(pickle.dumps(caught.value)).law == law


def test_the_counter_example_is_spelt_out():
    message = r"top \+ a = top: for a = 2, the left side is 102 and the right side is 100$"
    with pytest.raises(AssertionError, match=message) as caught:
        check_semiring(changed(Sums, top=100), [2])
    assert caught.value.values == (2,)


def test_times_must_commute_only_where_declared():
    with pytest.raises(LawError, match="commutativity of times"):
        check_semiring(changed(Languages, commutative=True))


def test_zero_times_infinity_is_caught():
    with pytest.raises(LawError, match="nan"):
        check_semiring(Sums(), [math.inf])


def test_rounding_is_no_broken_law():
    check_semiring(Sums(), [0.1, 0.2, 0.3])
    with pytest.raises(LawError, match="associativity of plus"):
        check_semiring(Sums(), [0.1, 0.2, 0.3], tolerance=0)


def test_an_operation_in_place_is_caught():
    with pytest.raises(LawError, match="purity of plus"):
        check_semiring(changed(Languages, plus=operator.ior), [{"a"}, {"b"}])
