"""The result of `jara.rli`."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, TypedDict

import pandas as pd

from jara.core.display import Part
from jara.core.files import Row
from jara.core.notes import Note
from jara.core.questions import Question, QuestionSummary, summaries
from jara.core.wording import plural, quoted_list, scope, year_ranges
from jara.indicators.groups import EVERYTHING
from jara.indicators.rli.assessments import Assessments
from jara.indicators.rli.indices import weights_of
from jara.indicators.rli.options import RliOptions
from jara.redlist.index import red_list_index
from jara.results.base import Result
from jara.tables.left_out import named

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.indicators.rli.hexagons import HexagonMap
    from jara.indicators.rli.report import RliPlots


class RliSummary(TypedDict):
    scope: str
    headline: str
    index: list[Row]
    seed: int | None
    questions: list[QuestionSummary]
    warnings: list[str]
    command: str


class RedListIndex(Result):
    """The index of species' categories, from `jara.rli`.

    ``table`` has group, year, rli, lower, upper and species. The group of everything is "all". ``map`` has a row for
    each hexagon, or is None without ranges.
    """

    _WRITES = ("rli.csv", "flows.csv", "threats.csv", "map.csv")

    def __init__(
        self,
        table: pd.DataFrame,
        assessments: Assessments,
        taxa: pd.Series | None,
        hexagons: "HexagonMap | None",
        options: RliOptions,
        notes: Sequence[Note],
        command: str,
        questions: Sequence[Question],
    ) -> None:
        """``taxa`` gives each species' group, where the groups were assessed in different years."""
        self._table, self._doubts, self._taxa, self._questions = table, notes, taxa, questions
        self.table = table if assessments.is_dated else table.assign(year=None)
        self.map = None if hexagons is None else hexagons.table
        self._assessments, self._hexagons, self._options, self._command = assessments, hexagons, options, command

    @property
    def flows(self) -> pd.DataFrame:
        """How many species went from each category to each, between one assessment year and the next."""
        categories = self._assessments.categories
        rows = [
            (start, end, source, target, count)
            for taxon in (
                [categories] if self._taxa is None else (taxon for _, taxon in categories.groupby(self._taxa))
            )
            for start, end in pairwise(taxon.dropna(axis=1, how="all").columns)
            for (source, target), count in taxon.groupby([start, end]).size().items()
        ]
        keys = ["from_year", "to_year", "from_category", "to_category"]
        return pd.DataFrame(rows, columns=[*keys, "species"]).groupby(keys, as_index=False).sum()

    @property
    def threats(self) -> pd.DataFrame:
        """How many species face each threat, by their latest category. Empty without a threats column."""
        pairs, latest = self._assessments.threats, self._assessments.categories.ffill(axis=1).iloc[:, -1]
        return (
            pairs.assign(category=pairs["species"].map(latest)).groupby(["threat", "category"], as_index=False).count()
        )

    @property
    def plot(self) -> "RliPlots":
        """The figures. Each of its methods returns a Matplotlib figure."""
        from jara.indicators.rli.report import RliPlots

        return RliPlots(
            self._table,
            self._assessments.categories,
            self.flows if self._taxa is None else None,
            self.threats,
            self._hexagons,
        )

    def summary(self) -> RliSummary:
        return {
            "scope": self._scope,
            "headline": self._headline,
            "index": self.table.to_dict("records"),
            "seed": self._options.seed,
            "questions": summaries(self._questions),
            "warnings": list(self.warnings),
            "command": self._command,
        }

    @property
    def _scope(self) -> str:
        categories = self._assessments.categories
        groups = "" if self._taxa is None else f" in {quoted_list(sorted(set(self._taxa)), 6)}"
        left_out = list(self._assessments.left_out)
        if self._taxa is not None:
            is_once = categories.notna().sum(axis=1) < 2
            left_out += named("the once-assessed species", list(categories.index[is_once]))
            categories = categories[~is_once].dropna(axis=1, how="all")
        is_deficient = (categories.isna() | (categories == "DD")).all(axis=1)
        when = f", assessed in {year_ranges(categories.columns)}" if self._assessments.is_dated else ""
        if is_deficient.any():
            when += f"; {is_deficient.sum():,} of them, being Data Deficient, only for the bounds"
        return scope(f"Used {plural(len(categories), 'species')}{groups}{when}", left_out)

    @property
    def _account(self) -> list[Part]:
        return [self._headline, self._shown]

    @property
    def _shown(self) -> pd.DataFrame:
        """Of yearly indices, only the ends."""
        years = self._table["year"]
        by_group = years.groupby(self._table["group"], sort=False)
        is_end = years.eq(by_group.transform("min")) | years.eq(by_group.transform("max"))
        shown = (self.table if self._taxa is None else self.table[is_end]).round(4)
        return shown if self._assessments.is_dated else shown.drop(columns="year")

    @property
    def _headline(self) -> str:
        """Only the same species are ever compared."""
        overall = self._table[self._table["group"] == EVERYTHING].dropna().to_dict("records")
        (first, start), (last, end) = ((row["rli"], row["year"]) for row in (overall[0], overall[-1]))
        subject = f"The Red List Index of {overall[-1]['species']:,} species"
        if self._taxa is not None:
            went = f"went from {first:.3f} in {start} to {last:.3f} in {end}"
            return f"{subject}, aggregated over their groups, {went}.{self._extrapolation(start, end)}"
        both = weights_of(self._assessments.categories[[start, end]].set_axis([0, 1], axis=1), self._options).dropna()
        if start == end or both.empty:
            when = f" in {end}" if self._assessments.is_dated else ""
            return f"{subject} is {last:.3f}{when}. No species was assessed twice, so there is no trend."
        if len(both) < max(overall[0]["species"], overall[-1]["species"]):
            subject = f"The Red List Index of the {len(both):,} species counted in both years"
            first, last = map(red_list_index, both.to_numpy().T)
        return f"{subject} went from {first:.3f} in {start} to {last:.3f} in {end}."

    def _extrapolation(self, start: int, end: int) -> str:
        """Says in which of an aggregate's years some group had not yet been assessed, or was no longer."""
        seen = self._assessments.categories.notna()
        assessed = seen[seen.sum(axis=1) > 1].groupby(self._taxa).any()
        first, last = assessed.idxmax(axis=1).max(), assessed.iloc[:, ::-1].idxmax(axis=1).min()
        if first >= last:
            return " No two years lie within every group's assessments, so that rests on extrapolation."
        index = self._table[self._table["group"] == EVERYTHING].set_index("year")["rli"]
        outside = year_ranges(year for year in range(start, end + 1) if not first <= year <= last)
        return (
            f" Some groups are extrapolated in {outside}. Within every group's assessments, it went from "
            f"{index[first]:.3f} in {first} to {index[last]:.3f} in {last}."
        )

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {"rli.csv": self.table, "flows.csv": self.flows, "threats.csv": self.threats, "map.csv": self.map}
        return {name: table for name, table in tables.items() if table is not None and len(table)}

    def _page(self) -> "Page":
        from jara.indicators.rli.report import rli_page

        extras = [name.removesuffix(".csv") for name in self._tables()]
        extras = [name for name in extras if name != "flows" or self._taxa is None]
        return rli_page(self._record, self.plot, self._shown, extras, self._options, self._taxa is not None)
