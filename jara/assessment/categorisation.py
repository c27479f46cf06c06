"""The criteria's results put together: the category, its code and its range."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from jara.assessment.options import VerdictOptions
from jara.core.files import Summary
from jara.core.intervals import Interval, interval_summary
from jara.redlist.categories import Risk
from jara.redlist.criteria import (
    A2,
    CRITERIA,
    NEVER_ASSESSED,
    ORDER,
    VULNERABLE,
    ContinuingDecline,
    CriterionResult,
    RedListParameters,
    Reduction,
    adjusted,
    apply_criteria,
    continuing_decline,
    counted_criteria,
    criteria_code,
    overall_range,
    overall_status,
)
from jara.redlist.rules import Rules
from jara.redlist.trajectory import Period, Trajectory

# With a plausible range from CR to LC, a probability of a threatened category between these leaves it undecided.
UNDECIDED = (10, 90)


@dataclass(frozen=True)
class Categorisation:
    population: Trajectory
    parameters: RedListParameters
    options: VerdictOptions
    data_years: Period | None  # None if there are no counts
    data_cover: pd.Series  # see `FittedPopulation.data_cover`
    is_arithmetic: bool = False  # its draws, if it has several, run through ranges and are no probabilities

    @cached_property
    def results(self) -> dict[str, CriterionResult]:
        """Of every criterion that could be applied, whether it counts or not."""
        return apply_criteria(self.population, self.parameters)

    @cached_property
    def counted_names(self) -> list[str]:
        return counted_criteria(self.options.criteria, self.parameters)

    @property
    def counted(self) -> list[CriterionResult]:
        return [self.results[name] for name in self.counted_names]

    @property
    def status_met(self) -> str:
        """The category before any regional adjustment."""
        return overall_status(self.counted)

    @property
    def status(self) -> str:
        return self.listed_status(self.status_met)

    def listed_status(self, met: str) -> str:
        """Return the category that one which is met becomes, after any regional adjustment."""
        return adjusted(met, self.options.regional_adjustment)

    @property
    def range(self) -> str | None:
        """Such as "CR–VU". None for arithmetic on exact numbers."""
        worst, mildest = map(self.listed_status, overall_range(self.counted))
        return self._range((worst, mildest))

    @property
    def code(self) -> str:
        return criteria_code(self.counted, self.options.basis, self.options.regional_adjustment)

    @property
    def is_exact(self) -> bool:
        return self.population.draws.shape[1] == 1

    @property
    def has_none_left(self) -> bool:
        """Whether the counts had fallen to zero for good by the year of the assessment."""
        gone = self.population.gone_year
        return gone is not None and gone <= self.parameters.year

    @property
    def deciding(self) -> list[CriterionResult]:
        """The criteria that give the verdict, the surest first."""
        status = self.status_met
        return sorted(
            (each for each in self.counted if each.status == status), key=lambda each: -each.chance_of(status)
        )

    @property
    def leading(self) -> CriterionResult:
        """The criterion whose probabilities are shown: `main`, if that is among those that decide."""
        return self.main if self.main.name in (each.name for each in self.deciding) else self.deciding[0]

    @property
    def higher_uncounted(self) -> list[CriterionResult]:
        """The criteria that would raise the verdict, if they counted."""
        rank = ORDER.index(self.status)
        return [each for each in self.results.values() if ORDER.index(self.listed_status(each.status)) < rank]

    @cached_property
    def continuing_decline(self) -> ContinuingDecline:
        """By the data alone."""
        return continuing_decline(self.population, replace(self.parameters, continuing_decline=None))

    @property
    def continuing_decline_probability(self) -> float:
        """In percent."""
        return 100 * self.continuing_decline.probability

    @property
    def threatened_probability(self) -> float:
        """In percent: that of VU or a higher category, under the criterion that makes it likeliest."""
        return max(each.chance_of(ORDER[VULNERABLE]) for each in self.counted)

    @property
    def is_undecided(self) -> bool:
        """Whether the data support no category. The status is then only the best estimate."""
        if self.is_arithmetic or overall_range(self.counted) != (ORDER[0], ORDER[-1]):
            return False
        return UNDECIDED[0] < self.threatened_probability < UNDECIDED[1]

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

    def risk(self, result: CriterionResult) -> Risk:
        """Return a result that has a change in the form that the figures of every model take."""
        assert result.changes is not None and result.change is not None
        change = Interval(result.change.median, np.nan, np.nan) if self.is_exact else result.change
        probabilities = {} if self.is_arithmetic else result.probabilities
        return Risk(change, probabilities, result.status, float(100 * np.mean(result.changes < 0)))

    def data_share(self, period: Period) -> float:
        """Return the share of the population, averaged over a window, that lies between its first and last data."""
        return float(self.data_cover.reindex(range(period[0] + 1, period[1] + 1), fill_value=0).mean())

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
        counts = table["counts"].map({True: "yes", False: "no"})
        return table.round(1).assign(**years, counts=counts).rename(columns={"data_share": "with_data"})

    def summary(self) -> Summary:
        criteria = {name: self._entry(each) for name, each in self.results.items()}
        main = criteria[self.main.name]
        return {
            "status": self.status,
            "code": self.code,
            "range": self.range,
            "undecided": self.is_undecided,
            "criterion": self.main.name,
            "change": main["change"],
            "probabilities": main["probabilities"],
            "period": main["period"],
            "criteria": criteria,
            "decided_by": [each.name for each in self.deciding],
            "continuing_decline_probability": None if self.is_arithmetic else self.continuing_decline_probability,
            "not_assessed": self.not_assessed,
            "assessment_year": self.parameters.year,
            "generation_length": self.parameters.generation_length,
            "risk_tolerance": self.parameters.risk_tolerance,
            "credibility": self.parameters.credibility,
        }

    def _entry(self, result: CriterionResult) -> Summary:
        return {
            "period": result.period,
            "data_share": None if result.period is None else self.data_share(result.period),
            "change": None if result.change is None else interval_summary(self.risk(result).change),
            "probabilities": None if self.is_arithmetic else result.probabilities,
            "status": result.status,
            "range": self._range(result.range),
            "counts": result.name in self.counted_names,
        }

    def _range(self, ends: tuple[str, str]) -> str | None:
        return None if self.is_exact else "–".join(dict.fromkeys(ends))
