"""The binary rules, grouped as the CYK applies them."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import accumulate, chain, pairwise
from operator import itemgetter, or_, sub

from semicyk.files.collector import collector_paused
from semicyk.parsing.backends.interface import MASK_BITS, Index, firsts
from semicyk.parsing.binary import BinaryGrammar
from semicyk.parsing.kernels.blocks import TILE

# The numbers of binary rules, by left child, right child and head.
Grouped = dict[int, dict[int, dict[int, int]]]
# A right child, and by head the rules that have it beside the left child at hand.
_Pair = tuple[int, dict[int, int]]
_Rights = dict[int, dict[int, int]]
# Pairs, and the heads that they share.
_Block = tuple[list[_Pair], list[int]]

# A block pays once it has this many rules, and while this share of its places hold one.
_MIN_BLOCK_RULES, _MIN_DENSITY = 100, 0.5
# The code for blocks pays once they hold this share of all the binary rules.
_MIN_SHARE = 0.3


def pairs_of(form: BinaryGrammar) -> Pairs:
    """The rules as written, grouped once for each grammar."""
    return form.derived(_as_written)


def _as_written(form: BinaryGrammar) -> Pairs:
    with collector_paused():
        return Pairs(form, by_children(form))


def by_children(form: BinaryGrammar) -> Grouped:
    grouped: Grouped = {}
    for rule, (head, body) in enumerate(zip(form.heads, form.bodies, strict=True)):
        if body and len(body) == 2:
            grouped.setdefault(body[0], {}).setdefault(body[1], {})[head] = rule
    return grouped


class Pairs:
    """By left child, then by group, then by right child. `kernels.tables.Rules` has the names.

    Each left has a group of loose pairs, and one for each of its dense blocks. Every pair of a
    block has a rule for each of its heads: where the grammar lacks one, a rule of weight zero
    stands in, whose number is one past the last. The loose pairs of all the lefts come first.

    `folds` has, for each new symbol of `folding`, the rules of its members. `synonyms` has
    symbols that have lost their rules, each with its original.
    """

    def __init__(
        self,
        form: BinaryGrammar,
        grouped: Grouped,
        folds: Sequence[dict[int, int]] = (),
        synonyms: Sequence[tuple[int, int]] = (),
    ) -> None:
        self.lefts = list(grouped)
        self.symbols = form.symbols + len(folds)
        self.left_groups = -(-len(self.lefts) // MASK_BITS)
        self.left_of = Index([-1] * self.symbols)
        bits = bytearray(-(-self.symbols // MASK_BITS) * 8)
        for left, symbol in enumerate(self.lefts):
            self.left_of[symbol] = left
            bits[symbol >> 3] |= 1 << (symbol & 7)
        self.are_lefts = array("q", bits)
        self.pair_right, self.first_rule = Index(), Index([0])
        self.rules, self.rule_head = Index(), Index()
        loose, blocks = _apart(list(grouped.values()))
        # Pairs with equally many rules stand together, so the processor can foresee that loop.
        runs = [sorted(x.items(), key=_by_size) if len(x) > 1 else x.items() for x in loose]
        self._add(list(chain.from_iterable(runs)))
        self.loose_rules = len(self.rules)
        groups = [[(a, b, 0)] * (a < b) for a, b in pairwise(firsts(map(len, loose)))]
        for own, found in zip(groups, blocks, strict=False):
            own += (self._add_block(pairs, heads, len(form.heads)) for pairs, heads in found)
        flat = list(chain.from_iterable(groups))
        self.first_group = firsts(map(len, groups))
        self.first_pair, self.last_pair, self.block_heads = (
            Index(map(itemgetter(at), flat)) for at in range(3)
        )
        self.most_pairs = max(map(sub, self.last_pair, self.first_pair), default=0)
        self.most_heads = max(self.block_heads, default=0)
        self._sort_heads(form.label_of)
        self.folds, self.first_member = len(folds), firsts(map(len, folds))
        self.member = Index(chain.from_iterable(folds))
        self.member_rules = Index(chain.from_iterable(map(dict.values, folds)))
        self.synonyms = len(synonyms)
        self.synonym, self.original = (Index(map(itemgetter(at), synonyms)) for at in range(2))

    def _add(self, pairs: Sequence[_Pair]) -> None:
        by_head = list(map(itemgetter(1), pairs))
        self.pair_right += map(itemgetter(0), pairs)
        self.first_rule[-1:] = accumulate(map(len, by_head), initial=len(self.rules))
        self.rules += chain.from_iterable(map(dict.values, by_head))
        self.rule_head += chain.from_iterable(by_head)

    def _add_block(
        self, pairs: list[_Pair], heads: list[int], nothing: int
    ) -> tuple[int, int, int]:
        first, padding = len(self.pair_right), -len(heads) % TILE
        for right, rules in pairs:
            self.pair_right.append(right)
            self.rules += [rules.get(head, nothing) for head in heads] + [nothing] * padding
            self.rule_head += heads + heads[:1] * padding
            self.first_rule.append(len(self.rules))
        return first, len(self.pair_right), len(heads) + padding

    def _sort_heads(self, label_of: Sequence[int]) -> None:
        """A node's factor depends on its label, so a mask of labels tells which rules matter."""
        bits: dict[int, int] = {}
        self.kind = array("q", bytes(8 * self.symbols))
        for head in dict.fromkeys(self.rule_head):
            self.kind[head] = 1 << bits.setdefault(label_of[head], len(bits) % (MASK_BITS - 1))
        by_rule = list(map(self.kind.__getitem__, self.rule_head))
        self.pair_kinds = _unions(by_rule, self.first_rule, self.first_rule[1:])
        self.group_kinds = _unions(self.pair_kinds, self.first_pair, self.last_pair)
        self.left_kinds = _unions(self.group_kinds, self.first_group, self.first_group[1:])


def _unions(masks: Sequence[int], starts: Iterable[int], ends: Iterable[int]) -> array[int]:
    runs = zip(starts, ends, strict=False)
    return array("q", [masks[a] if b == a + 1 else reduce(or_, masks[a:b], 0) for a, b in runs])


def _by_size(pair: _Pair) -> tuple[int, int]:
    return len(pair[1]), pair[0]


def _apart(lefts: list[_Rights]) -> tuple[list[_Rights], list[list[_Block]]]:
    """By left: the loose pairs, and the blocks if they pay."""
    sizes = [len(rules) for rights in lefts for rules in rights.values()]
    enough = _MIN_SHARE * sum(sizes)
    if sum(sizes) - sizes.count(1) > enough:
        loose = list(map(dict, lefts))
        blocks = [list(_blocks(x)) if len(x) > 1 else [] for x in loose]
        if sum(len(rules) for own in blocks for pairs, _ in own for _, rules in pairs) > enough:
            return loose, blocks
    return lefts, []


def _blocks(rights: _Rights) -> Iterator[_Block]:
    """Take out of `rights` the pairs that have many heads in common, and give those heads too."""
    wide = [pair for pair in rights.items() if len(pair[1]) >= TILE * _MIN_DENSITY]
    wide.sort(key=lambda pair: (-len(pair[1]), pair[0]))
    found: list[tuple[list[_Pair], set[int]]] = []
    holding: dict[int, list[int]] = {}  # by head, the blocks that have it
    for pair in wide:
        own = pair[1].keys()
        for at in holding.get(next(iter(own)), [])[-8:]:
            pairs, heads = found[at]
            size = -(-len(heads) // TILE) * TILE
            if len(own) >= _MIN_DENSITY * size and len(heads | own) <= size:
                break
        else:
            at, pairs, heads = len(found), [], set()
            found.append((pairs, heads))
        pairs.append(pair)
        for head in own - heads:
            holding.setdefault(head, []).append(at)
        heads.update(own)
    for pairs, heads in found:
        if len(pairs) > 1 and sum(len(rules) for _, rules in pairs) >= _MIN_BLOCK_RULES:
            for right, _ in pairs:
                del rights[right]
            yield sorted(pairs, key=lambda pair: pair[0]), sorted(heads)
