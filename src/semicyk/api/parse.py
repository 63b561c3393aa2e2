"""The questions that can be asked of a sentence."""

from __future__ import annotations

import sys
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

from semicyk.api.chart import Chart, OutsideChart
from semicyk.api.evidence import places
from semicyk.display import Displayed, DisplayedList
from semicyk.errors import ConfigError, suggestion
from semicyk.files.collector import collector_paused
from semicyk.grammar.rule import Rule
from semicyk.grammar.tree import ScoredTree, Tree
from semicyk.lazy import np
from semicyk.parsing.binary import Item
from semicyk.parsing.earley.textbook import EarleyItem, item_sets
from semicyk.parsing.evidence.lattice import Lattice
from semicyk.parsing.filling import has
from semicyk.parsing.sentence import Sentence
from semicyk.questions import reports, sums
from semicyk.questions.decoding.decoder import is_glued, max_brackets
from semicyk.questions.posterior import marginals
from semicyk.questions.posterior.outside import posterior
from semicyk.questions.posterior.rule_counts import as_written, rule_uses
from semicyk.questions.posterior.sampling import sample
from semicyk.questions.prefixes.probabilities import Prefixes, prefix_values
from semicyk.questions.rejection import Rejection, explain
from semicyk.questions.repair import Repair, repair, unedited
from semicyk.questions.trees import order
from semicyk.questions.trees.cover import cover
from semicyk.questions.trees.forest import Forest
from semicyk.semirings import Entropy, ForestSemiring, Log, Probability, Semiring
from semicyk.semirings.base import declared_here
from semicyk.semirings.numbers.ladder import COUNTING
from semicyk.text.advice import advised
from semicyk.text.splitting import Split

if TYPE_CHECKING:
    from semicyk.api.parser import Parser

Span = tuple[int, int]


class Parse(Displayed):
    """One sentence under one grammar. Nothing is computed until it is asked for.

    Where a method takes `symbol` and `span`, they default to the start symbol and all tokens.
    """

    def __init__(
        self,
        parser: Parser,
        sentence: Sentence,
        lattice: Lattice | None = None,
        split: Split | None = None,
    ) -> None:
        self.parser, self.lattice = parser, lattice
        self.tokens = sentence.tokens
        self._sentence, self._split = sentence, split

    def __repr__(self) -> str:
        return f"<Parse of {' '.join(self.tokens)!r}>"

    def __reduce__(self) -> Any:
        """A pickle holds the parser and the input, and no chart."""
        return self._sentence.given.origin.__reduce__()

    @property
    def accepted(self) -> bool:
        """Whether the sentence has a tree, whatever it weighs."""
        return has(self._sentence, self._sentence.root)

    @cached_property
    def rejection(self) -> Rejection | None:
        """Why there is no tree; None if there is one."""
        if self.accepted:
            return None
        if self._split is None:
            return explain(self._sentence)
        if self.lattice is not None:  # One of the text's cuts shows where it fails.
            return self._one_cut(self._split).rejection
        return advised(explain(self._sentence), self.parser._splitter, self._split)

    def value(
        self, semiring: str | Semiring[Any], symbol: str | None = None, span: Span | None = None
    ) -> Any:
        """The sum over all trees in any semiring, given by name or as an instance."""
        chosen, (sentence, item) = self.parser._semiring(semiring), self._item(symbol, span)
        if reports.lists_trees(chosen):
            return reports.listed_trees(sentence, chosen, item)
        return sums.value(sentence, chosen, item)

    def answer(self, semiring: str | Semiring[Any]) -> Any:
        """What a run reports: as `value`, but the best tree if the semiring `reports` that."""
        chosen = self.parser._semiring(semiring)
        if declared_here(chosen, "reports") == "best":
            return self.best(semiring=reports.order_of(chosen))
        return self.value(chosen)

    def explain(self, semiring: str | Semiring[Any] = "boolean") -> str:
        """How the chart is filled: by which algorithm, compiled or why not, in which numbers."""
        return reports.explained(self._sentence, self.parser._semiring(semiring))

    def chart(self, semiring: str | Semiring[Any] = "boolean") -> Chart:
        """The values of all symbols over all spans."""
        return Chart(self._sentence, self.parser._semiring(semiring))

    def outside(self, semiring: str | Semiring[Any] = "probability") -> Chart:
        """The outside value of each symbol over each span, in a commutative semiring.

        Inside times outside is the sum over each use of that item in a tree of the sentence.
        """
        return OutsideChart(self._sentence, self.parser._semiring(semiring))

    def count(self, symbol: str | None = None, span: Span | None = None) -> int | float:
        """The exact number of trees, or `math.inf`."""
        count: int | float = self.value(COUNTING, symbol, span)
        return count

    def probability(self, symbol: str | None = None, span: Span | None = None) -> float:
        """The summed weight of all trees."""
        return float(self.value(Probability(), symbol, span))

    def log_probability(self, symbol: str | None = None, span: Span | None = None) -> float:
        """Its natural logarithm, which never underflows."""
        return float(self.value(Log(), symbol, span))

    def entropy(self, symbol: str | None = None, span: Span | None = None) -> float | None:
        """The entropy in bits of the choice among trees; None if none has weight."""
        bits: float | None = self.value(Entropy(), symbol, span)
        return bits

    def best(
        self,
        symbol: str | None = None,
        span: Span | None = None,
        *,
        semiring: str | Semiring[Any] | None = None,
    ) -> ScoredTree | None:
        """The heaviest tree, or the best in a selective `semiring`; None if there is no tree."""
        chosen = None if semiring is None else self.parser._semiring(semiring)
        return order.best(*self._item(symbol, span), chosen)

    def kbest(
        self,
        k: int,
        symbol: str | None = None,
        span: Span | None = None,
        *,
        semiring: str | Semiring[Any] | None = None,
    ) -> list[ScoredTree]:
        """The `k` best distinct trees in order, or all if there are fewer. See `best`."""
        chosen = None if semiring is None else self.parser._semiring(semiring)
        ranked = order.best_first(*self._item(symbol, span), chosen)
        with collector_paused():
            trees = DisplayedList(islice(ranked, min(_natural("k", k), sys.maxsize)))
            del ranked  # or the collector would search its queues
        return trees

    def forest(self, symbol: str | None = None, span: Span | None = None) -> Forest:
        """All trees, packed."""
        return Forest(*self._item(symbol, span), ForestSemiring().limit)

    def partial(self) -> tuple[ScoredTree | str, ...]:
        """The fewest constituents that cover the sentence, and the heaviest among those.

        A token that nothing covers stands for itself. An accepted sentence has its best tree.
        """
        best = self.best()
        return (best,) if best is not None else cover(self._sentence)

    def repair(self) -> Repair | None:
        """The nearest sentence by edits of one token, and the heaviest of those; None if none."""
        if self._split is not None and self.lattice is not None:  # the text has several cuts
            return unedited(self._sentence) or self._one_cut(self._split).repair()
        return repair(self._sentence)

    def item_sets(self) -> list[list[EarleyItem]]:
        """Earley's items at each position, as a textbook lists them."""
        words, indexed = self._sentence.given.words, self._sentence.unmarked
        if words is None or self._sentence.layout is not None:
            raise ConfigError("Earley's item sets are those of a sentence: no lattice or brackets")
        return DisplayedList(item_sets(indexed.form, words, indexed.max_bytes), self)

    def prefix_log_probabilities(self) -> list[float]:
        """For each token, the log of the total weight of the sentences that begin as far as it."""
        return self._prefixes.logs[1:]

    def surprisal(self) -> list[float]:
        """In bits, for each token given those before it, and last for the sentence's end."""
        return self._prefixes.surprisal(self.log_probability())

    def marginals(self) -> dict[tuple[str, int, int], float]:
        """The posterior of each `(label, start, end)` that covers a token and is in some tree."""
        return marginals.marginals(self._sentence)

    def span_counts(self) -> np.typing.NDArray[np.float64]:
        """By start, end and one of the parser's `labels`: the expected number of such nodes."""
        counts: np.typing.NDArray[np.float64] = marginals.span_counts(self._sentence)
        return counts

    def rule_counts(self) -> np.typing.NDArray[np.float64]:
        """By rule of the grammar: how often a tree from the posterior is expected to use it."""
        found, form = posterior(self._sentence, spans=False), self._sentence.form
        return as_written(np.zeros(form.written) if found is None else rule_uses(found), form)

    def expected_counts(self) -> dict[Rule, float]:
        """How often a tree drawn from the posterior uses each rule. Unused rules are left out."""
        pairs = zip(self.parser.grammar.rules, self.rule_counts().tolist(), strict=True)
        return {rule: count for rule, count in pairs if count}

    def sample(self, n: int = 1, *, seed: int | None = None) -> list[ScoredTree]:
        """`n` independent trees from the exact posterior; none if no tree has weight."""
        return DisplayedList(sample(self._sentence, _natural("n", n), seed))

    def max_brackets(self, *, penalty: float = 0.4, prune: float | None = None) -> Tree | None:
        """The tree with the most expected correct brackets, less `penalty` for each that it has.

        An estimated grammar may `prune` the nodes that its unsplit form finds less likely than
        that. An ensemble does so by default, and 0 switches it off.
        """
        return max_brackets(self._sentence, penalty, prune)

    @cached_property
    def glued(self) -> bool:
        """Whether an estimated grammar's parse is its last resort, a flat row under the root."""
        return is_glued(self._sentence)

    def _one_cut(self, split: Split) -> Parse:
        return self.parser._parse(split._replace(lattice=None))

    def _prefix_values(self, semiring: str | Semiring[Any]) -> list[Any]:
        return prefix_values(self._sentence, self.parser._semiring(semiring))

    @cached_property
    def _prefixes(self) -> Prefixes:
        return Prefixes(self._sentence)

    @cached_property
    def _by_label(self) -> Sentence:
        return Sentence(self._sentence.unmarked, self._sentence.given, marked=True)

    def _item(self, symbol: str | None, span: Span | None) -> tuple[Sentence, Item]:
        """`symbol` is one of the grammar's, or else a label that stands for several."""
        sentence, form = self._sentence, self._sentence.form
        if symbol is not None and form.symbol(symbol) is None:
            if symbol not in form.shown:
                hint = suggestion(str(symbol), [*form.shown, *form.names])
                raise ConfigError(f"the grammar has no symbol {symbol!r}{hint}")
            sentence = self._by_label
        number = sentence.form.symbol(form.grammar.start if symbol is None else symbol)
        whole = 0, len(sentence.given.nodes) - 1
        start, end = whole if span is None else places(span, sentence.given.nodes)
        if number is None or (number == form.start and (start, end) == whole):
            return sentence, sentence.root
        first, *others = sentence.form.copies(sentence.item(number, start, end))
        return sentence, next((item for item in others if has(sentence, item)), first)


def _natural(name: str, number: int) -> int:
    if not hasattr(number, "__index__") or number < 0:
        raise ConfigError(f"{name} must be a whole number, 0 or more, not {number!r}")
    return number
