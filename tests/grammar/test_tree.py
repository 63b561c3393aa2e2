import copy
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from semicyk.errors import TreeError
from semicyk.grammar.tree import Tree

texts = st.text("()\\ u{}5ca\n") | st.text(max_size=3)
nodes = st.recursive(texts, lambda below: st.builds(Tree, texts, st.lists(below, max_size=3)))


def test_a_tree_is_printed_and_walked_from_left_to_right():
    tree = Tree("S", [Tree("A", ["a"]), "b", Tree("E"), Tree("C", ["c", "d"])])
    assert str(tree) == "(S (A a) b (E) (C c d))"
    assert tree.leaves() == ["a", "b", "c", "d"]
    assert tree.pos() == [("a", "A"), ("b", "S"), ("c", "C"), ("d", "C")]
    assert [subtree.label for subtree in tree.subtrees()] == ["S", "A", "E", "C"]


def test_shape_counts_in_equality():
    assert Tree.from_text("(S (A a) b)") != Tree.from_text("(S (A a b))")
    assert Tree("S", ["A"]) != Tree("S", [Tree("A")])


@given(st.builds(Tree, texts, st.lists(nodes, max_size=3)))
def test_any_tree_reads_back(tree):
    assert Tree.from_text(str(tree)) == tree


def test_a_bracket_stays_distinct_from_its_treebank_name():
    assert str(Tree("S", ["(", "-LRB-", ":)", "1\\/2"])) == r"(S \( -LRB- :\) 1\/2)"


def test_trees_of_other_programs_are_read():
    assert Tree.from_text("( (S\n  (SYM \\)))") == Tree("", [Tree("S", [Tree("SYM", ["\\"])])])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "found nothing"),
        ("a", "expected '\\('"),
        ("(S\n(A a", "line 2: the bracket of 'A' is never closed"),
        ("(S a))", "expected the end"),
        ("(S a)\n(S b)", "line 2: expected the end"),
    ],
)
def test_a_broken_tree_is_refused(text, message):
    with pytest.raises(TreeError, match=message):
        Tree.from_text(text)


def test_depth_is_no_limit():
    depth = 20_000
    tree = Tree("S")
    for _ in range(depth):
        tree = Tree("S", ["a", tree])
    text = "(S a " * depth + "(S)" + ")" * depth
    assert str(tree) == text
    assert text in repr(tree)
    assert len(tree.leaves()) == len(tree.pos()) == depth
    for twin in (Tree.from_text(text), pickle.loads(pickle.dumps(tree)), copy.deepcopy(tree)):
        assert twin == tree
        assert hash(twin) == hash(tree)
    assert Tree.from_text(text.replace("(S)", "(T)")) != tree
