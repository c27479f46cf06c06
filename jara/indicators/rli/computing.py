"""`jara.rli`: the Red List Index."""

from dataclasses import replace
from typing import Any

import pandas as pd

from jara.core.errors import InputError
from jara.core.files import PathLike
from jara.core.notes import Kind, Note
from jara.core.questions import Question
from jara.core.shell import command_line
from jara.core.wording import quoted, quoted_list, year_ranges
from jara.indicators.groups import EVERYTHING, form_groups
from jara.indicators.rli import indices
from jara.indicators.rli.assessments import Assessments, read_assessments
from jara.indicators.rli.options import COMMAND, RliOptions
from jara.indicators.rli.result import RedListIndex
from jara.indicators.rli.schedules import filled, is_scattered, same_species, staggered_groups
from jara.redlist.index import red_list_index
from jara.results.output import announce_doubts
from jara.tables.abundance import Source
from jara.tables.doubts import Answer, Screened, answered, ask
from jara.tables.left_out import named
from jara.tables.options import ReadOptions

ALL_GENUINE = Note(
    Kind.ASSUMED, "No column gives the reason for a change of category, so every change was taken as genuine."
)


@COMMAND.function
def rli(data: Source, *, ranges: PathLike | None = None, **settings: Any) -> RedListIndex:
    """The Red List Index of a table with a column for each year, or with species, year and category.

    ``ranges`` is a file of range polygons to map it on.
    """
    given = COMMAND.parse(settings)
    options, read, notes = given[RliOptions], given[ReadOptions], given.notes(ranges=ranges)
    assessments = read_assessments(data, read, notes)
    categories, questions = assessments.categories, _ask(data, assessments, read, options)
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
        notes.append(Note(Kind.NO_EFFECT, "--seed has no effect: nothing here is drawn at random."))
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
    command = command_line("rli", [data], options, read, ranges=ranges)
    result = RedListIndex(table, assessments, taxa, hexagons, options, notes, command, questions)
    announce_doubts(result)
    return result


def _ask(data: Source, assessments: Assessments, read: ReadOptions, options: RliOptions) -> tuple[Question, ...]:
    def screen(answer: Answer) -> Screened:
        """The index of each species' first and last known categories."""
        as_read = read_assessments(data, answered(read, answer), []) if answer else assessments
        weights = indices.weights_of(filled(as_read.categories), options).dropna()
        if weights.empty:
            raise InputError("Every species is Data Deficient.")
        first, last = (red_list_index(weights.iloc[:, end].to_numpy()) for end in (0, -1))
        if weights.shape[1] == 1:
            return Screened(100 * (last - 1), result=f"{last:.2f}")
        return Screened(100 * (last / max(first, 0.01) - 1), result=f"{first:.2f} to {last:.2f}")

    return ask(assessments.doubts, screen, read)[0]


def _comparable(assessments: Assessments, notes: list[Note]) -> Assessments:
    categories = assessments.categories
    if categories.shape[1] > 1 and categories.notna().sum(axis=1).max() < 2:
        notes.append(
            Note(
                Kind.DOUBT,
                "No species was assessed twice, so there is no trend. The index is that of the categories from "
                "{first} to {last} together.",
                first=categories.columns[0],
                last=categories.columns[-1],
            )
        )
        categories = categories.ffill(axis=1).iloc[:, -1:]
    elif is_scattered(categories):
        notes.append(indices.fixed_set_note(categories))
        categories = same_species(categories)
    once = [name for name in assessments.categories.index if name not in categories.index]
    return replace(
        assessments,
        categories=categories,
        traits={name: assessments.traits[name] for name in categories.index},
        left_out=(*assessments.left_out, *named("the once-assessed species", once)),
    )


def _plain_table(assessments: Assessments, options: RliOptions, notes: list[Note]) -> pd.DataFrame:
    categories, groups = assessments.categories, form_groups(assessments.traits, options, notes)
    rows = (
        row for name, members in groups.items() for row in indices.assessed_rows(name, categories.loc[members], options)
    )
    table, counted = pd.DataFrame(rows, columns=indices.COLUMNS), indices.weights_of(categories, options).notna()
    if deficient := int((categories == "DD").any(axis=1).sum()):
        notes.append(
            Note(
                Kind.LEFT_OUT,
                "Data Deficient species ({count:,}) are left out of the index, and set its bounds.",
                count=deficient,
            )
        )
    if len(partial := counted.index[counted.any(axis=1) & ~counted.all(axis=1)]):
        notes.append(
            Note(
                Kind.DOUBT,
                "The set of species differs between years, so part of any trend in the table is not a change in risk."
                " Not counted in every year: {species}.",
                species=quoted_list(partial, 5),
            )
        )
    if empty := [f"{quoted(row.group)} in {row.year}" for row in table[table["species"] == 0].itertuples()]:
        notes.append(
            Note(Kind.LEFT_OUT, "No index, for want of a species with a known category: {gaps:list}.", gaps=empty)
        )
    return table


def _staggered_table(assessments: Assessments, taxa: pd.Series, options: RliOptions, notes: list[Note]) -> pd.DataFrame:
    categories, rows = assessments.categories, list[indices.IndexRow]()
    parts = {str(name): part.dropna(axis=1, how="all") for name, part in categories.groupby(taxa)}
    groups = {name: indices.form_group(part, options) for name, part in parts.items()}
    if not any(groups.values()):
        raise InputError("No group has a species with a known category that was assessed twice, so there is no trend.")
    rows += indices.aggregate_rows(EVERYTHING, [group for group in groups.values() if group], options)
    for name, group in groups.items():
        label = name if name != EVERYTHING else f"group: {name}"
        if group is None:
            notes.append(
                Note(
                    Kind.LEFT_OUT,
                    "{group:quoted} was assessed only once, or is all Data Deficient, so it is not in the aggregate.",
                    group=name,
                )
            )
            rows += indices.assessed_rows(label, parts[name].ffill(axis=1).iloc[:, -1:], options)
            continue
        if parts[name].isna().any(axis=None):
            notes.append(indices.fixed_set_note(parts[name]).about(name))
        rows += indices.group_rows(label, group, options)
    if deficient := sum(group.deficient for group in groups.values() if group):
        notes.append(
            Note(
                Kind.ASSUMED,
                "For the intervals, {count:count of Data Deficient species} took others' categories at random.",
                count=deficient,
            )
        )
    for label, members in list(form_groups(assessments.traits, options, notes).items())[1:]:
        if label in parts and set(members) == set(parts[label].index):
            continue
        label = label if label not in parts else f"{label} (--by)"
        subgroups = [
            each for _, part in categories.loc[members].groupby(taxa) if (each := indices.form_group(part, options))
        ]
        if not subgroups:
            notes.append(
                Note(
                    Kind.LEFT_OUT,
                    "No index for {group:quoted}, for want of a species that was assessed twice.",
                    group=label,
                )
            )
        else:
            rows += (
                indices.aggregate_rows(label, subgroups, options)
                if subgroups[1:]
                else indices.group_rows(label, subgroups[0], options)
            )
    return pd.DataFrame(rows, columns=indices.COLUMNS)
