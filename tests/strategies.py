"""Small random grammars with long, unary and empty rules, cycles and undefined symbols."""

from collections import Counter

from hypothesis import strategies as st

from semicyk import Grammar, Rule, Terminal

SYMBOLS = ["S", "A", "B", Terminal("a"), Terminal("b")]


@st.composite
def cases(draw, weights=(0.9, 0.7, 0.5, 0.3), longest=5):
    """A grammar and tokens, most often a sentence of it. Each left side sums to at most 0.9."""
    random = draw(st.randoms(use_true_random=True))
    sides = [("S", _right_side(random))]
    sides += [(random.choice("SAB"), _right_side(random)) for _ in range(random.randint(2, 6))]
    sides += [(lhs, (random.choice(SYMBOLS[3:]),)) for lhs in "SAB" if random.random() < 0.7]
    sides = list(dict.fromkeys(sides))
    sizes = Counter(lhs for lhs, _ in sides)
    grammar = Grammar([Rule(a, b, random.choice(weights) / sizes[a]) for a, b in sides], "S")
    tries = (_generate(grammar, random) for _ in range(12 if random.random() < 0.85 else 0))
    found = [tokens for tokens in tries if tokens is not None and len(tokens) <= longest]
    tokens = max(found[:3], key=len) if found else random.choices("ab", k=random.randint(0, 4))
    return grammar, tuple(tokens)


def _right_side(random):
    return tuple(random.choices(SYMBOLS, k=random.choice([0, 1, 1, 2, 2, 2, 3, 4])))


def _generate(grammar, random):
    tokens, pending = [], ["S"]
    for _ in range(40):
        if not pending:
            return tokens
        symbol = pending.pop()
        if isinstance(symbol, Terminal):
            tokens.append(symbol.text)
        elif rules := [rule for rule in grammar.rules if rule.lhs == symbol]:
            pending += reversed(random.choice(rules).rhs)
        else:
            break
    return None
