"""The result of `jara.rfp`."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, TypedDict

import pandas as pd

from jara.core.coverage import Coverage
from jara.core.display import Part
from jara.core.intervals import Floats, Integers, Interval, yearly_table
from jara.core.notes import Note
from jara.core.questions import Question, QuestionSummary, summaries
from jara.indicators.rfp.options import RfpOptions
from jara.results.base import Result

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.indicators.rfp.report import RfpPlots


class RfpSummary(TypedDict):
    rfp: dict[str, float]  # the last year's median, lower and upper, as multiples of the first year's
    period: list[int]  # the first and last year
    group: str
    scope: str
    questions: list[QuestionSummary]
    warnings: list[str]
    command: str


class FishingPressure(Result):
    """Catch over abundance, from `jara.rfp`.

    ``table`` has year, mean, median, lower and upper. ``last`` is the final year's, and the first year's is 1.
    """

    _WRITES = ("rfp.csv", "catch_index.csv", "effective_effort.csv")

    def __init__(
        self,
        years: Integers,
        abundance: Floats,
        estimate: Floats | None,
        catch: Floats,
        effort: pd.DataFrame | None,
        options: RfpOptions,
        used: str,
        notes: Sequence[Note],
        command: str,
        questions: Sequence[Question],
    ) -> None:
        """``estimate`` is the index itself, where ``abundance`` is a bootstrap of it."""
        self._abundance, self._catch = abundance / abundance[0], catch / catch[0]
        self._draws = self._catch[:, None] / self._abundance
        self._years, self._options, self._command = years, options, command
        self.table = yearly_table(years, self._draws, Coverage(equal_tailed=estimate is not None))
        if estimate is not None:
            self.table["mean"] = self.table["median"] = self._catch * estimate[0] / estimate
        self.last = Interval(*self.table.iloc[-1][["median", "lower", "upper"]].tolist())
        self.effort, self._doubts, self._used, self._questions = effort, notes, used, questions

    @property
    def plot(self) -> "RfpPlots":
        """The figures. Each of its methods returns a Matplotlib figure."""
        from jara.indicators.rfp.report import RfpPlots

        return RfpPlots(self.table, self._catch, self._abundance, self._draws, self.effort)

    def summary(self) -> RfpSummary:
        return {
            "rfp": asdict(self.last),
            "period": self._years[[0, -1]].tolist(),
            "group": self._options.group,
            "scope": self._scope,
            "questions": summaries(self._questions),
            "warnings": list(self.warnings),
            "command": self._command,
        }

    @property
    def _scope(self) -> str:
        return self._used

    @property
    def _account(self) -> list[Part]:
        return [self._headline]

    @property
    def _headline(self) -> str:
        return (
            f"Relative Fishing Pressure in {self._years[-1]} is {self.last.median:.3g} times that of {self._years[0]} "
            f"(95% interval {self.last.lower:.3g} to {self.last.upper:.3g})."
        )

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {"rfp.csv": self.table, "catch_index.csv": pd.DataFrame({"year": self._years, "catch": self._catch})}
        return tables if self.effort is None else tables | {"effective_effort.csv": self.effort}

    def _page(self) -> "Page":
        from jara.indicators.rfp.report import rfp_page

        return rfp_page(self._record, self.plot, self.table, self._options)
