"""Where the nodes of a tree stand, for a terminal or a picture alike."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from semicyk.display.text import visible

if TYPE_CHECKING:
    from semicyk.grammar.tree import Tree


class Box:
    """A node and the room that its subtree takes. `left` and `centre` count from the left edge."""

    __slots__ = ("centre", "children", "depth", "is_word", "left", "text", "width")

    def __init__(self, text: str, depth: int, is_word: bool) -> None:
        self.text = visible(text)
        self.depth = depth
        self.is_word = is_word
        self.children: list[Box] = []
        self.left = self.centre = self.width = 0


def boxes(tree: Tree) -> list[Box]:
    """The nodes, parents first and left to right. An empty constituent gets the word ε."""
    found: list[Box] = []
    pending: list[tuple[Tree | str, Box | None]] = [(tree, None)]
    while pending:
        node, parent = pending.pop()
        depth = parent.depth + 1 if parent else 0
        if isinstance(node, str):
            box = Box(node, depth, True)
        else:
            box = Box(node.label, depth, False)
            pending.extend((child, box) for child in reversed(node.children or ("ε",)))
        if parent:
            parent.children.append(box)
        found.append(box)
    return found


def lay_out(tree: Tree, measure: Callable[[str], int], gap: int) -> list[Box]:
    """The nodes with their places: each centred over its children, no two subtrees overlapping."""
    nodes = boxes(tree)
    for box in reversed(nodes):
        _fit(box, max(measure(box.text), 1), gap)
    for box in nodes:
        box.centre += box.left
        for child in box.children:
            child.left += box.left
    return nodes


def _fit(box: Box, own_width: int, gap: int) -> None:
    """Size a box whose children are sized, and place them relative to its left edge."""
    edge = 0
    for child in box.children:
        child.left = edge
        edge += child.width + gap
    outer = box.children[:1] + box.children[-1:]
    middle = sum(child.left + child.centre for child in outer) // 2
    overhang = max((own_width - 1) // 2 - middle, 0)
    for child in box.children:
        child.left += overhang
    box.centre = middle + overhang
    box.width = max(edge - gap + overhang, box.centre + own_width // 2 + 1)
