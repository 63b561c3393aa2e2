"""How a run went."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import attrs

if TYPE_CHECKING:
    from semicyk.treebank import Evaluation


@attrs.frozen(kw_only=True)
class Summary:
    """The counts of one run, or of one point of a sweep, whose `settings` it then holds.

    `failed` sentences met an error; `skipped` ones were over the maximum length. `rules` is the
    size of the grammar, and `log_likelihoods` has one for each iteration of training.
    """

    accepted: int = 0
    rejected: int = 0
    failed: int = 0
    skipped: int = 0
    rules: int = 0
    evaluation: Evaluation | None = None
    log_likelihoods: tuple[float, ...] = ()
    settings: Mapping[str, Any] = attrs.field(factory=dict)

    def __str__(self) -> str:
        total = self.accepted + self.rejected + self.failed
        line = (
            f"{total} sentence{'' if total == 1 else 's'}: "
            f"{self.accepted} accepted, {self.rejected} rejected, {self.failed} failed"
        )
        return f"{line}; {self.skipped} more over the maximum length" if self.skipped else line


def summary_data(summary: Summary) -> dict[str, Any]:
    return attrs.asdict(summary)


def summary_from(data: dict[str, Any]) -> Summary:
    if scores := data["evaluation"]:
        from semicyk.treebank import Evaluation, Scores

        data = {**data, "evaluation": Evaluation(**{**scores, "short": Scores(**scores["short"])})}
    return Summary(**{**data, "log_likelihoods": tuple(data["log_likelihoods"])})
