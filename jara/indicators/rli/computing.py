"""`jara.rli`: the Red List Index."""

from typing import Any

import numpy as np
import pandas as pd

from jara.core.errors import InputError, announce
from jara.core.files import PathLike
from jara.core.shell import command_line
from jara.core.wording import listing, quoted, quoted_list, year_ranges
from jara.engines.options import derived_seed
from jara.indicators.groups import form_groups
from jara.indicators.rli.assessments import POSSIBLY_EXTINCT, read_assessments
from jara.indicators.rli.options import COMMAND, RliOptions
from jara.indicators.rli.result import RedListIndex
from jara.redlist.index import WEIGHTS, deficiency_bounds, hindsight_range, red_list_index
from jara.tables.abundance import Source
from jara.tables.options import ReadOptions


@COMMAND.function
def rli(data: Source, *, ranges: PathLike | None = None, **settings: Any) -> RedListIndex:
    """The Red List Index of a table with a column for each year, or with species, year and category.

    ``ranges`` is a file of range polygons to map it on.
    """
    given = COMMAND.parse(settings)
    options, read = given[RliOptions], given[ReadOptions]
    options = options.with_seed() if options.retrospective else options
    notes = given.notes(ranges=ranges)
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
