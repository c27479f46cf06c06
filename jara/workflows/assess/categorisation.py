"""The criteria's results put together: the category, its code and range, and their words."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypedDict

import numpy as np
import pandas as pd

from jara.core.intervals import Interval, IntervalSummary, interval_summary
from jara.core.notes import Kind, Note
from jara.core.wording import listing, signed_percent
from jara.redlist.categories import CATEGORY_NAMES, Risk
from jara.redlist.criteria import CRITERIA, NEVER_ASSESSED, criteria_code, overall_range, overall_status
from jara.redlist.criteria.base import ORDER, CriterionResult
from jara.redlist.criteria.reduction import A2, Reduction
from jara.redlist.parameters import RedListParameters
from jara.redlist.rules import Rules
from jara.redlist.trajectory import Period
from jara.workflows.assess.options import VerdictOptions

DATA_DEFICIENT = Note(
    Kind.DOUBT,
    "The plausible range runs from Least Concern to Critically Endangered. "
    "That points to Data Deficient, unless other evidence narrows it.",
)
# In points of probability: about the sampling noise.
CLOSE = 2


class CriterionSummary(TypedDict):
    period: Period | None
    data_share: float | None
    change: IntervalSummary | None  # in percent
    probabilities: dict[str, float] | None  # in percent; None for arithmetic
    status: str
    range: str | None
    counts: bool


class CategorisationSummary(TypedDict):
    status: str
    code: str
    range: str | None
    criterion: str  # the main one, whose change, probabilities and period follow
    change: IntervalSummary | None
    probabilities: dict[str, float] | None
    period: Period | None
    criteria: dict[str, CriterionSummary]
    not_assessed: list[str]
    assessment_year: int
    generation_length: float
    risk_tolerance: float
    credibility: float


@dataclass(frozen=True)
class Categorisation:
    results: dict[str, CriterionResult]  # of every criterion that could be applied, whether it counts or not
    parameters: RedListParameters
    options: VerdictOptions
    data_years: Period
    data_cover: pd.Series  # see `FittedPopulation.data_cover`
    is_arithmetic: bool = False

    @property
    def counted(self) -> list[CriterionResult]:
        return [self.results[name] for name in self.options.counted]

    @property
    def status(self) -> str:
        return overall_status(self.counted)

    @property
    def range(self) -> str | None:
        """Such as "CR–VU". None for arithmetic."""
        return self._range(overall_range(self.counted))

    @property
    def code(self) -> str:
        return criteria_code(self.counted, self.options.basis)

    @cached_property
    def main(self) -> CriterionResult:
        """The reduction that is shown first: the most threatened that counts, or else A2."""
        reductions = [each for each in self.counted if isinstance(each.criterion, Reduction)]
        return min(reductions or [self.results[A2.name]], key=lambda each: ORDER.index(each.status))

    @property
    def period(self) -> Period:
        assert self.main.period is not None
        return self.main.period

    @property
    def rules(self) -> Rules:
        return self.parameters.rules(self.main.name)

    @property
    def not_assessed(self) -> list[str]:
        return sorted([*NEVER_ASSESSED, *(CRITERIA.keys() - self.results.keys())])

    @property
    def doubts(self) -> list[Note]:
        notes = [DATA_DEFICIENT] if self.range == "CR–LC" else []
        if (share := self.data_share(self.period)) < 0.5:
            text = "The data cover {share:.0%} of {period[0]} to {period[1]}. The rest is extrapolated."
            notes.append(Note(Kind.DOUBT, text, share=share, period=self.period))
        for other in (each for each in self.counted if each is not self.main and not self.is_arithmetic):
            chance = sum(other.probabilities[name] for name in ORDER[: ORDER.index(self.status)])
            if chance and 100 * self.parameters.risk_tolerance - chance < CLOSE:
                text = "{criterion} nearly gives a higher category: its probability is {chance:.1f}%."
                notes.append(Note(Kind.DOUBT, text, criterion=other.name, chance=chance))
        return notes

    def risk(self, result: CriterionResult) -> Risk:
        """Return a result that has a change in the form that the figures of every model take."""
        assert result.changes is not None and result.change is not None
        change = Interval(result.change.median, np.nan, np.nan) if self.is_arithmetic else result.change
        probabilities = {} if self.is_arithmetic else result.probabilities
        return Risk(change, probabilities, result.status, float(100 * np.mean(result.changes < 0)))

    def data_share(self, period: Period) -> float:
        """Return the share of the population, averaged over a window, that lies between its first and last data."""
        return float(self.data_cover.reindex(range(period[0] + 1, period[1] + 1), fill_value=0).mean())

    def headline(self, name: str) -> str:
        spread = f", with a plausible range of {self.range}" if self.range not in (None, self.status) else ""
        reduction = f"Under {self.main.name}, {self.change_text(self.main)}."
        return f"{name}: {CATEGORY_NAMES[self.status]} ({self.code}){spread}. {reduction}"

    def change_text(self, result: CriterionResult) -> str:
        """Return a phrase such as "a change of −54.7% from 1990 to 2020", with its interval."""
        assert result.period is not None
        change = self.risk(result).change
        median, lower, upper = map(signed_percent, (change.median, change.lower, change.upper))
        level = 100 * self.parameters.credibility
        interval = "" if self.is_arithmetic else f" ({level:g}% interval {lower} to {upper})"
        return "a change of {} from {} to {}{}".format(median, *result.period, interval)

    @property
    def remainder(self) -> str:
        """The sentences that say which criteria count, and which were not assessed."""
        return f"Counted: {listing(self.options.counted)}. Not assessed: {listing(self.not_assessed)}."

    @property
    def table(self) -> pd.DataFrame:
        """criteria.csv: a row for each criterion."""
        rows = [
            {
                "criterion": name,
                **dict(zip(("start_year", "end_year"), entry["period"] or (), strict=False)),
                "data_share": entry["data_share"],
                **(entry["change"] or {}),
                **(entry["probabilities"] or {}),
                "status": entry["status"],
                "range": entry["range"],
                "counts": entry["counts"],
            }
            for name, entry in self.summary()["criteria"].items()
        ]
        return pd.DataFrame(rows).astype({"start_year": "Int64", "end_year": "Int64"})

    @property
    def rounded(self) -> pd.DataFrame:
        """The same table, to be read."""
        table = self.table.assign(data_share=100 * self.table["data_share"]).dropna(axis=1, how="all")
        years = table[["start_year", "end_year"]].astype(object).where(table["start_year"].notna(), np.nan)
        return table.round(1).assign(**years).rename(columns={"data_share": "with_data"})

    def summary(self) -> CategorisationSummary:
        criteria = {name: self._entry(each) for name, each in self.results.items()}
        main = criteria[self.main.name]
        return {
            "status": self.status,
            "code": self.code,
            "range": self.range,
            "criterion": self.main.name,
            "change": main["change"],
            "probabilities": main["probabilities"],
            "period": main["period"],
            "criteria": criteria,
            "not_assessed": self.not_assessed,
            "assessment_year": self.parameters.year,
            "generation_length": self.parameters.generation_length,
            "risk_tolerance": self.parameters.risk_tolerance,
            "credibility": self.parameters.credibility,
        }

    def _entry(self, result: CriterionResult) -> CriterionSummary:
        return {
            "period": result.period,
            "data_share": None if result.period is None else self.data_share(result.period),
            "change": None if result.change is None else interval_summary(self.risk(result).change),
            "probabilities": None if self.is_arithmetic else result.probabilities,
            "status": result.status,
            "range": self._range(result.range),
            "counts": result.name in self.options.counted,
        }

    def _range(self, ends: tuple[str, str]) -> str | None:
        return None if self.is_arithmetic else "–".join(dict.fromkeys(ends))
