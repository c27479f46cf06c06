"""`jara.rli`: the Red List Index."""

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from jara.core.errors import InputError, announce
from jara.core.files import PathLike
from jara.core.options import command_line, split_options
from jara.core.wording import listing, quoted, quoted_list, text_table, year_ranges
from jara.engines.options import derived_seed
from jara.indicators.groups import EVERYTHING, form_groups
from jara.indicators.options import RliOptions
from jara.indicators.rli.assessments import POSSIBLY_EXTINCT, Assessments, read_assessments
from jara.redlist.index import WEIGHTS, deficiency_bounds, hindsight_range, red_list_index
from jara.results.base import Result
from jara.tables.abundance import Source
from jara.tables.options import ReadOptions

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.indicators.rli.hexagons import HexagonMap
    from jara.indicators.rli.report import RliPlots


class RedListIndex(Result):
    """``table`` has group, year, rli, lower, upper and species. The group of everything is "all"."""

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

        return RliPlots(self)

    def summary(self) -> dict[str, Any]:
        details = {"seed": self._options.seed, "warnings": list(self.warnings), "command": self._command}
        return {"index": self.table.to_dict("records"), **details}

    def __str__(self) -> str:
        return f"{self._headline}\n{text_table(self.table.round(4))}"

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

        return rli_page(self)


def rli(data: Source, *, ranges: PathLike | None = None, **settings: Any) -> RedListIndex:
    """The Red List Index of a table with a column for each year, or with species, year and category.

    ``ranges`` is a file of range polygons to map it on. Other keywords are the options of ``jara rli``.
    """
    own, reading = split_options(settings, RliOptions, ReadOptions)
    options, read = RliOptions.parse(own), ReadOptions.parse(reading)
    options = options.with_seed() if options.retrospective else options
    notes: list[str] = []
    assessments = read_assessments(data, read, notes)
    categories = assessments.categories
    for year in (*options.retrospective, *(options.map_years or ())):
        if year not in categories:
            raise InputError(f"No species was assessed in {year}. The table has {year_ranges(categories.columns)}.")
    scale = WEIGHTS | {POSSIBLY_EXTINCT: options.possibly_extinct}
    weights = categories.apply(lambda column: column.map(scale)).astype(float)
    if weights.isna().all(axis=None):
        raise InputError("Every species is Data Deficient, so there is no index.")
    rows = [
        _row(group, year, weights.loc[members, year], categories.loc[members, year], options)
        for group, members in form_groups(assessments.traits, options, notes).items()
        for year in categories
    ]
    table = pd.DataFrame(rows)
    notes += _doubts(table, weights, categories)
    hexagons = None
    if ranges is not None:
        from jara.indicators.rli.hexagons import map_index

        hexagons = map_index(ranges, weights[list(options.map_years or categories.columns[[0, -1]])], notes)
    announce(notes)
    return RedListIndex(
        table, assessments, hexagons, options, notes, command_line("rli", [data], options, read, ranges=ranges)
    )


def _row(group: str, year: int, weights: pd.Series, categories: pd.Series, options: RliOptions) -> dict[str, Any]:
    known = weights.dropna().to_numpy()
    lower, upper = deficiency_bounds(known, int((categories == "DD").sum()))
    if year in options.retrospective and known.size:
        least, most = hindsight_range(known, np.random.default_rng(derived_seed(options.seed, f"{group} {year}")))
        lower, upper = min(lower, least), max(upper, most)
    return {
        "group": group,
        "year": year,
        "rli": red_list_index(known),
        "lower": lower,
        "upper": upper,
        "species": known.size,
    }


def _doubts(table: pd.DataFrame, weights: pd.DataFrame, categories: pd.DataFrame) -> list[str]:
    notes, counted = [], weights.notna()
    if deficient := int((categories == "DD").any(axis=1).sum()):
        notes.append(f"Data Deficient species ({deficient:,}) are left out of the index, and set its bounds.")
    if len(partial := weights.index[counted.any(axis=1) & ~counted.all(axis=1)]):
        notes.append(
            "The set of species differs between years, so part of any trend is not a change in risk. "
            f"Not counted in every year: {quoted_list(partial, 5)}."
        )
    if empty := [f"{quoted(row.group)} in {row.year}" for row in table[table["species"] == 0].itertuples()]:
        notes.append(f"No index, for want of a species with a known category: {listing(empty, 8)}.")
    return notes
