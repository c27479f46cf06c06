"""The verdict on a population's trajectory, and its words."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from jara.core.intervals import Interval
from jara.core.wording import listing, signed_percent
from jara.redlist.categories import CATEGORY_NAMES, Risk
from jara.redlist.criteria import NOT_ASSESSED, ORDER, Finding, Terms, criteria_code, overall
from jara.redlist.rules import CRITERIA, Rules
from jara.workflows.assess.options import VerdictOptions

DATA_DEFICIENT = (
    "The plausible range runs from Least Concern to Critically Endangered. "
    "That points to Data Deficient, unless other evidence narrows it."
)
# In points of probability: about the sampling noise.
CLOSE = 2


@dataclass(frozen=True)
class Judgement:
    findings: dict[str, Finding]
    terms: Terms
    options: VerdictOptions
    observed: tuple[int, int]  # the first and last year with data
    is_arithmetic: bool = False

    @property
    def counted(self) -> list[Finding]:
        return [self.findings[name] for name in self.options.counted]

    @property
    def status(self) -> str:
        return overall(self.counted)[0]

    @property
    def range(self) -> str | None:
        return self._range(overall(self.counted)[1])

    @property
    def code(self) -> str:
        return criteria_code(self.counted, self.options.basis)

    @cached_property
    def main(self) -> Finding:
        """The reduction that is shown first: the most threatened that counts, or else A2."""
        reductions = [each for each in self.counted if each.criterion in CRITERIA] or [self.findings["A2"]]
        return min(reductions, key=lambda each: ORDER.index(each.status))

    @property
    def period(self) -> tuple[int, int]:
        assert self.main.period is not None
        return self.main.period

    @property
    def rules(self) -> Rules:
        return self.terms.rules(self.main.criterion)

    @property
    def not_assessed(self) -> list[str]:
        return sorted([*NOT_ASSESSED, *(() if self.terms.size else ("C1", "D"))])

    @property
    def doubts(self) -> list[str]:
        notes = [DATA_DEFICIENT] if self.range == "CR–LC" else []
        if (share := self.data_share(self.period)) < 0.5:
            notes.append("The data cover {:.0%} of {} to {}. The rest is extrapolated.".format(share, *self.period))
        for other in (each for each in self.counted if each is not self.main and not self.is_arithmetic):
            chance = sum(other.probabilities[name] for name in ORDER[: ORDER.index(self.status)])
            if chance and 100 * self.terms.risk_tolerance - chance < CLOSE:
                notes.append(f"{other.criterion} nearly gives a higher category: its probability is {chance:.1f}%.")
        return notes

    def risk(self, finding: Finding) -> Risk:
        assert finding.changes is not None and finding.change is not None
        change = Interval(finding.change.median, np.nan, np.nan) if self.is_arithmetic else finding.change
        probabilities = {} if self.is_arithmetic else finding.probabilities
        return Risk(change, probabilities, finding.status, float(100 * np.mean(finding.changes < 0)))

    def data_share(self, period: tuple[int, int]) -> float:
        """Of a window's years, those between the first observation and the last."""
        return max(min(period[1], self.observed[1]) - max(period[0], self.observed[0]), 0) / (period[1] - period[0])

    def headline(self, name: str) -> str:
        spread = f", with a plausible range of {self.range}" if self.range not in (None, self.status) else ""
        reduction = f"Under {self.main.criterion}, {self.change_text(self.main)}."
        return f"{name}: {CATEGORY_NAMES[self.status]} ({self.code}){spread}. {reduction}"

    def change_text(self, finding: Finding) -> str:
        assert finding.period is not None
        median, lower, upper = map(signed_percent, asdict(self.risk(finding).change).values())
        interval = "" if self.is_arithmetic else f" ({100 * self.terms.credibility:g}% interval {lower} to {upper})"
        return "a change of {} from {} to {}{}".format(median, *finding.period, interval)

    @property
    def remainder(self) -> str:
        return f"Counted: {listing(self.options.counted)}. Not assessed: {listing(self.not_assessed)}."

    @property
    def table(self) -> pd.DataFrame:
        rows = []
        for name, entry in self.summary()["criteria"].items():
            period = dict(zip(("start_year", "end_year"), entry["period"] or (), strict=False))
            figures = {
                **period,
                "data_share": entry["data_share"],
                **(entry["change"] or {}),
                **(entry["probabilities"] or {}),
            }
            rows.append({"criterion": name, **figures, **{key: entry[key] for key in ("status", "range", "counts")}})
        return pd.DataFrame(rows).astype({"start_year": "Int64", "end_year": "Int64"})

    @property
    def rounded(self) -> pd.DataFrame:
        table = self.table.assign(data_share=lambda own: 100 * own["data_share"]).dropna(axis=1, how="all")
        years = table[["start_year", "end_year"]].astype(object).where(table["start_year"].notna(), np.nan)
        return table.round(1).assign(**years).rename(columns={"data_share": "with_data"})

    def summary(self) -> dict[str, Any]:
        criteria = {name: self._entry(each) for name, each in self.findings.items()}
        main = criteria[self.main.criterion]
        return {
            "status": self.status,
            "code": self.code,
            "range": self.range,
            "criterion": self.main.criterion,
            **{key: main[key] for key in ("change", "probabilities", "period")},
            "criteria": criteria,
            "not_assessed": self.not_assessed,
            "assessment_year": self.terms.year,
            "generation_length": self.terms.generation_length,
            "risk_tolerance": self.terms.risk_tolerance,
            "credibility": self.terms.credibility,
        }

    def _entry(self, finding: Finding) -> dict[str, Any]:
        return {
            "period": finding.period,
            "data_share": finding.period and self.data_share(finding.period),
            "change": finding.change and asdict(self.risk(finding).change),
            "probabilities": None if self.is_arithmetic else finding.probabilities,
            "status": finding.status,
            "range": self._range(finding.range),
            "counts": finding.criterion in self.options.counted,
        }

    def _range(self, ends: tuple[str, str]) -> str | None:
        return None if self.is_arithmetic else "–".join(dict.fromkeys(ends))
