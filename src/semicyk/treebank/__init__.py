"""Reading treebanks, estimating grammars from them, and scoring parses against them."""

from semicyk.treebank.estimation import estimate
from semicyk.treebank.evaluation import evaluate
from semicyk.treebank.reading import read_trees
from semicyk.treebank.report import Evaluation, Scores
from semicyk.treebank.scoring import Scorer

__all__ = ["Evaluation", "Scorer", "Scores", "estimate", "evaluate", "read_trees"]
