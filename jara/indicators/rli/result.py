"""The result of `jara.rli`."""

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import pandas as pd

from jara.indicators.groups import EVERYTHING
from jara.indicators.rli.assessments import Assessments
from jara.indicators.rli.options import RliOptions
from jara.results.base import Result

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.indicators.rli.hexagons import HexagonMap
    from jara.indicators.rli.report import RliPlots


from jara.core.display import Part


class RedListIndex(Result):
    """``table`` has group, year, rli, lower, upper and species. The group of everything is "all"."""

    _WRITES = ("rli.csv", "flows.csv", "threats.csv", "map.csv")

    def __init__(
        self,
        table: pd.DataFrame,
        assessments: Assessments,
        hexagons: "HexagonMap | None",
        options: RliOptions,
        warnings: list[str],
        command: str,
    ) -> None:
        self.table, self.warnings = table, tuple(warnings)
        self.map = None if hexagons is None else hexagons.table
        self._assessments, self._hexagons, self._options, self._command = assessments, hexagons, options, command

    @property
    def flows(self) -> pd.DataFrame:
        """How many species went from each category to each, between one assessment year and the next."""
        categories = self._assessments.categories
        rows = [
            (start, end, source, target, count)
            for start, end in pairwise(categories.columns)
            for (source, target), count in categories.groupby([start, end]).size().items()
        ]
        return pd.DataFrame(rows, columns=["from_year", "to_year", "from_category", "to_category", "species"])

    @property
    def threats(self) -> pd.DataFrame:
        """How many species face each threat, by their latest category. Empty without a threats column."""
        pairs, latest = self._assessments.threats, self._assessments.categories.ffill(axis=1).iloc[:, -1]
        return (
            pairs.assign(category=pairs["species"].map(latest)).groupby(["threat", "category"], as_index=False).count()
        )

    @property
    def plot(self) -> "RliPlots":
        from jara.indicators.rli.report import RliPlots

        return RliPlots(self.table, self._assessments.categories, self.flows, self.threats, self._hexagons)

    def summary(self) -> dict[str, Any]:
        details = {"seed": self._options.seed, "warnings": list(self.warnings), "command": self._command}
        return {"index": self.table.to_dict("records"), **details}

    @property
    def _account(self) -> list[Part]:
        return [self._headline, self.table.round(4)]

    @property
    def _headline(self) -> str:
        overall = self.table[self.table["group"] == EVERYTHING].dropna()
        first, last = overall.iloc[0], overall.iloc[-1]
        earlier = f"went from {first['rli']:.3f} in {first['year']} to" if len(overall) > 1 else "is"
        counts = " and then ".join(f"{count:,}" for count in dict.fromkeys([first["species"], last["species"]]))
        return f"The Red List Index of {counts} species {earlier} {last['rli']:.3f} in {last['year']}."

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {"rli.csv": self.table, "flows.csv": self.flows, "threats.csv": self.threats, "map.csv": self.map}
        return {name: table for name, table in tables.items() if table is not None and len(table)}

    def _page(self) -> "Page":
        from jara.indicators.rli.report import rli_page

        extras = [name.removesuffix(".csv") for name in self._tables()]
        return rli_page(self._record, self.plot, self.table, extras, self._options)
