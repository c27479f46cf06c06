"""`jara.rli`: the Red List Index."""

from dataclasses import replace
from typing import Any

import pandas as pd

from jara.core.errors import InputError, announce
from jara.core.files import PathLike
from jara.core.shell import command_line
from jara.core.wording import listing, plural, quoted, quoted_list, year_ranges
from jara.indicators.groups import EVERYTHING, form_groups
from jara.indicators.rli import indices
from jara.indicators.rli.assessments import Assessments, read_assessments
from jara.indicators.rli.options import COMMAND, RliOptions
from jara.indicators.rli.result import RedListIndex
from jara.indicators.rli.schedules import filled, is_scattered, same_species, staggered_groups
from jara.tables.abundance import Source
from jara.tables.options import ReadOptions

ALL_GENUINE = "No column gives the reason for a change of category, so every change was taken as genuine."


@COMMAND.function
def rli(data: Source, *, ranges: PathLike | None = None, **settings: Any) -> RedListIndex:
    """The Red List Index of a table with a column for each year, or with species, year and category.

    ``ranges`` is a file of range polygons to map it on.
    """
    given = COMMAND.parse(settings)
    options, read, notes = given[RliOptions], given[ReadOptions], given.notes(ranges=ranges)
    assessments = read_assessments(data, read, notes)
    categories = assessments.categories
    for year in (*options.retrospective, *(options.map_years or ())):
        if year not in categories:
            raise InputError(f"No species was assessed in {year}. The table has {year_ranges(categories.columns)}.")
    if (categories.isna() | (categories == "DD")).all(axis=None):
        raise InputError("Every species is Data Deficient, so there is no index.")
    if (
        not assessments.has_reasons
        and (categories.ffill(axis=1).iloc[:, -1] != categories.bfill(axis=1).iloc[:, 0]).any()
    ):
        notes.append(ALL_GENUINE)
    taxa = staggered_groups(assessments, notes)
    if taxa is not None or options.retrospective:
        options = options.with_seed()
    elif options.seed is not None:
        notes.append("--seed has no effect: nothing here is drawn at random.")
    if taxa is None:
        assessments = _comparable(assessments, notes)
        table = _plain_table(assessments, options, notes)
    else:
        table = _staggered_table(assessments, taxa, options, notes)
    hexagons = None
    if ranges is not None:
        from jara.indicators.rli.hexagons import map_index

        # The map compares the same species in both years.
        weights = indices.weights_of(filled(categories), options)
        hexagons = map_index(ranges, weights[list(options.map_years or categories.columns[[0, -1]])], options, notes)
    announce(notes)
    command = command_line("rli", [data], options, read, ranges=ranges)
    return RedListIndex(table, assessments, taxa, hexagons, options, notes, command)


def _comparable(assessments: Assessments, notes: list[str]) -> Assessments:
    categories = assessments.categories
    if categories.shape[1] > 1 and categories.notna().sum(axis=1).max() < 2:
        notes.append(
            f"No species was assessed twice, so there is no trend. The index is that of the categories from "
            f"{categories.columns[0]} to {categories.columns[-1]} together."
        )
        categories = categories.ffill(axis=1).iloc[:, -1:]
    elif is_scattered(categories):
        notes.append(indices.fixed_set_note(categories))
        categories = same_species(categories)
    return replace(
        assessments, categories=categories, traits={name: assessments.traits[name] for name in categories.index}
    )


def _plain_table(assessments: Assessments, options: RliOptions, notes: list[str]) -> pd.DataFrame:
    categories, groups = assessments.categories, form_groups(assessments.traits, options, notes)
    rows = (
        row for name, members in groups.items() for row in indices.assessed_rows(name, categories.loc[members], options)
    )
    table, counted = pd.DataFrame(rows, columns=indices.COLUMNS), indices.weights_of(categories, options).notna()
    if deficient := int((categories == "DD").any(axis=1).sum()):
        notes.append(f"Data Deficient species ({deficient:,}) are left out of the index, and set its bounds.")
    if len(partial := counted.index[counted.any(axis=1) & ~counted.all(axis=1)]):
        notes.append(
            "The set of species differs between years, so part of any trend in the table is not a change in risk. "
            f"Not counted in every year: {quoted_list(partial, 5)}."
        )
    if empty := [f"{quoted(row.group)} in {row.year}" for row in table[table["species"] == 0].itertuples()]:
        notes.append(f"No index, for want of a species with a known category: {listing(empty, 8)}.")
    return table


def _staggered_table(assessments: Assessments, taxa: pd.Series, options: RliOptions, notes: list[str]) -> pd.DataFrame:
    categories, rows = assessments.categories, list[indices.Row]()
    parts = {str(name): own.dropna(axis=1, how="all") for name, own in categories.groupby(taxa)}
    groups = {name: indices.form_group(own, options) for name, own in parts.items()}
    if not any(groups.values()):
        raise InputError("No group has a species with a known category that was assessed twice, so there is no trend.")
    rows += indices.aggregate_rows(EVERYTHING, [group for group in groups.values() if group], options)
    for name, group in groups.items():
        label = name if name != EVERYTHING else f"group: {name}"
        if group is None:
            notes.append(
                f"{quoted(name)} was assessed only once, or is all Data Deficient, so it is not in the aggregate."
            )
            rows += indices.assessed_rows(label, parts[name].ffill(axis=1).iloc[:, -1:], options)
            continue
        if parts[name].isna().any(axis=None):
            notes.append(f"{name}: {indices.fixed_set_note(parts[name])}")
        rows += indices.group_rows(label, group, options)
    if deficient := sum(group.deficient for group in groups.values() if group):
        notes.append(
            f"For the intervals, {plural(deficient, 'Data Deficient species')} took others' categories at random."
        )
    for label, members in list(form_groups(assessments.traits, options, notes).items())[1:]:
        if label in parts and set(members) == set(parts[label].index):
            continue
        label = label if label not in parts else f"{label} (--by)"
        own = [each for _, part in categories.loc[members].groupby(taxa) if (each := indices.form_group(part, options))]
        if not own:
            notes.append(f"No index for {quoted(label)}, for want of a species that was assessed twice.")
        else:
            rows += (
                indices.aggregate_rows(label, own, options) if own[1:] else indices.group_rows(label, own[0], options)
            )
    return pd.DataFrame(rows, columns=indices.COLUMNS)
