"""The result of a batch."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, TypedDict

import pandas as pd

from jara.core.display import Part
from jara.core.notes import Kind, Note
from jara.core.questions import Question, QuestionSummary, summaries
from jara.core.wording import listing, plural, quoted_list, scope
from jara.results.base import Result
from jara.results.provenance import library_versions
from jara.trend.settings import Settings

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.workflows.batch.report import BatchPlots


class BatchSummary(TypedDict):
    populations: int
    fitted: int
    failed: int
    not_converged: int
    resumed: int
    statuses: dict[str, int]  # the number of populations, by category
    seed: int | None
    scope: str
    questions: list[QuestionSummary]
    warnings: list[str]
    command: str
    versions: dict[str, str]


class Batch(Result):
    """The assessments of many populations, from `jara.batch`.

    ``results`` has a row for each population. Its ``error`` says why one could not be fitted.
    """

    _WRITES = ("results.csv",)

    def __init__(
        self,
        results: pd.DataFrame,
        settings: Settings,
        resumed: int,
        notes: list[Note],
        command: str,
        left_out: Sequence[str],
        questions: Sequence[Question],
    ) -> None:
        self.results, self.seed = results, settings.seed
        self._settings, self._resumed, self._command = settings, resumed, command
        self._left_out, self._questions = left_out, questions
        self._versions = library_versions(settings.engine, settings.jags_program)
        self._fitted = results[results["error"].isna()]
        self._not_converged = len(self._fitted) - int(self._fitted["converged"].sum())
        self._notes, self._converged = notes, not self._not_converged
        self._doubts = list(self._count_troubles())

    @property
    def failed(self) -> bool:
        return len(self._fitted) < len(self.results)

    @property
    def plot(self) -> "BatchPlots":
        """The figures. Each of its methods returns a Matplotlib figure."""
        from jara.workflows.batch.report import BatchPlots

        return BatchPlots(self._fitted, self._statuses, self._settings)

    def summary(self) -> BatchSummary:
        return {
            "populations": len(self.results),
            "fitted": len(self._fitted),
            "failed": len(self.results) - len(self._fitted),
            "not_converged": self._not_converged,
            "resumed": self._resumed,
            "statuses": self._statuses,
            "seed": self.seed,
            "scope": self._scope,
            "questions": summaries(self._questions),
            "warnings": list(self.warnings),
            "command": self._command,
            "versions": dict(self._versions),
        }

    @property
    def _scope(self) -> str:
        fitted, failed = self._fitted, self.results["population"][self.results["error"].notna()]
        years = f", {fitted['first_year'].min()} to {fitted['last_year'].max()}" if len(fitted) else ""
        names = f" ({quoted_list(fitted['population'], 4)})" if len(fitted) else ""
        left_out = [*self._left_out, *([quoted_list(failed, 4)] if len(failed) else [])]
        return scope(f"Fitted {plural(len(fitted), 'population')}{names}{years}", left_out)

    @property
    def _account(self) -> list[Part]:
        resumed = [f"{self._resumed:,} were kept from an earlier run."] if self._resumed else []
        return [self._headline, *resumed, f"Seed: {self.seed}"]

    @property
    def _statuses(self) -> dict[str, int]:
        counts = self._fitted.get("verdict", self._fitted["status"]).value_counts()
        return {name: int(counts.get(name, 0)) for name in ("LC", "NT", "VU", "EN", "CR")}

    @property
    def _headline(self) -> str:
        statuses = listing(f"{count:,} {name}" for name, count in self._statuses.items() if count)
        return (
            f"Assessed {len(self._fitted):,} of {plural(len(self.results), 'population')}: {statuses or 'no status'}."
        )

    def _count_troubles(self) -> Iterator[Note]:
        total = len(self.results)
        if failed := total - len(self._fitted):
            text = "{count:,} of {total:count of population} could not be fitted: see the error column."
            yield Note(Kind.LEFT_OUT, text, count=failed, total=total)
        if self._not_converged:
            text = "{count:,} of {total:count of population} did not converge: see the converged column."
            yield Note(
                Kind.NOT_CONVERGED, text, advice="Try more --iterations.", count=self._not_converged, total=total
            )
        if warned := int(self.results["warnings"].count()):
            text = (
                "{count:,} of {total:count of population} had changes to the data or other warnings: "
                "see the warnings column."
            )
            yield Note(Kind.DOUBT, text, count=warned, total=total)
        if self._fitted.empty:
            yield Note(Kind.LEFT_OUT, "For one: {error}", error=self.results["error"].iloc[0])

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"results.csv": self.results}

    def _page(self) -> "Page":
        from jara.workflows.batch.report import batch_page

        is_sound = not (self.failed or self._not_converged)
        return batch_page(self._record, self.plot, self.results, self._settings, self._doubts, is_sound)
