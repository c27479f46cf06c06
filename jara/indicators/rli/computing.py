"""`jara.rli`: the Red List Index."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import pandas as pd

from jara.core.commands import command_line
from jara.core.display import Block
from jara.core.errors import InputError, Kind, Note
from jara.core.files import PathLike, Summary
from jara.core.questions import Question
from jara.core.wording import plural, quoted, quoted_list, scope, year_ranges
from jara.indicators.groups import EVERYTHING, form_groups
from jara.indicators.rli import indices
from jara.indicators.rli.assessments import Assessments, read_assessments
from jara.indicators.rli.indices import filled, is_scattered, same_species, staggered_groups, weights_of
from jara.indicators.rli.options import COMMAND, RliOptions
from jara.redlist.index import red_list_index
from jara.results.base import Result
from jara.results.saving import announce_doubts
from jara.tables.abundance import Source
from jara.tables.layout.left_out import named
from jara.tables.options import ReadOptions
from jara.tables.questions import Screened, ask

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.indicators.rli.maps import HexagonMap
    from jara.indicators.rli.report import RliPlots


# --- The result of `jara.rli`.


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
        self._table = table
        self._doubts = notes
        self._taxa = taxa
        self._questions = questions
        self.table = table if assessments.is_dated else table.assign(year=None)
        self.map = None if hexagons is None else hexagons.table
        self._assessments = assessments
        self._hexagons = hexagons
        self._options = options
        self._command = command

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
        pairs = self._assessments.threats
        latest = self._assessments.categories.ffill(axis=1).iloc[:, -1]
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

    def summary(self) -> Summary:
        return {
            "headline": self._headline,
            "index": self.table.to_dict("records"),
            "seed": self._options.seed,
            **self._record_summary(without=["versions"]),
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
    def _account(self) -> list[Block]:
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
        first = assessed.idxmax(axis=1).max()
        last = assessed.iloc[:, ::-1].idxmax(axis=1).min()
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


# --- The command.

ALL_GENUINE = Note(
    Kind.ASSUMED, "No column gives the reason for a change of category, so every change was taken as genuine."
)


@COMMAND.function
def rli(data: Source, *, ranges: PathLike | None = None, **settings: Any) -> RedListIndex:
    """The Red List Index of a table with a column for each year, or with species, year and category.

    ``ranges`` is a file of range polygons to map it on.
    """
    given = COMMAND.parse(settings)
    options = given[RliOptions]
    read = given[ReadOptions]
    notes = given.notes(ranges=ranges)
    assessments = read_assessments(data, read, notes)
    read_again = partial(read_assessments, data, notes=[])
    questions = ask(assessments.doubts, assessments, read, read_again, partial(_screen, options=options)).questions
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
        notes.append(Note(Kind.NO_EFFECT, "--seed has no effect: nothing here is drawn at random."))
    if taxa is None:
        assessments = _comparable(assessments, notes)
        table = _plain_table(assessments, options, notes)
    else:
        table = _staggered_table(assessments, taxa, options, notes)
    hexagons = None
    if ranges is not None:
        from jara.indicators.rli.maps import map_index

        # The map compares the same species in both years.
        weights = indices.weights_of(filled(categories), options)
        hexagons = map_index(ranges, weights[list(options.map_years or categories.columns[[0, -1]])], options, notes)
    command = command_line("rli", [data], options, read, ranges=ranges)
    result = RedListIndex(table, assessments, taxa, hexagons, options, notes, command, questions)
    announce_doubts(result)
    return result


def _screen(assessments: Assessments, options: RliOptions) -> Screened:
    """Return the change in the index from each species' first known category to its last."""
    weights = indices.weights_of(filled(assessments.categories), options).dropna()
    if weights.empty:
        raise InputError("Every species is Data Deficient.")
    first, last = (red_list_index(weights.iloc[:, end].to_numpy()) for end in (0, -1))
    if weights.shape[1] == 1:
        return Screened(100 * (last - 1), result=f"{last:.2f}")
    return Screened(100 * (last / max(first, 0.01) - 1), result=f"{first:.2f} to {last:.2f}")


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
    categories = assessments.categories
    groups = form_groups(assessments.traits, options, notes)
    rows = (
        row for name, members in groups.items() for row in indices.assessed_rows(name, categories.loc[members], options)
    )
    table = pd.DataFrame(rows, columns=indices.COLUMNS)
    counted = indices.weights_of(categories, options).notna()
    if deficient := int((categories == "DD").any(axis=1).sum()):
        notes.append(
            Note(
                Kind.LEFT_OUT,
                "Data Deficient species ({count:,}) are left out of the index, and set its bounds.",
                count=deficient,
            )
        )
    if len(intermittent := counted.index[counted.any(axis=1) & ~counted.all(axis=1)]):
        notes.append(
            Note(
                Kind.DOUBT,
                "The set of species differs between years, so part of any trend in the table is not a change in risk."
                " Not counted in every year: {species}.",
                species=quoted_list(intermittent, 5),
            )
        )
    if empty := [f"{quoted(row.group)} in {row.year}" for row in table[table["species"] == 0].itertuples()]:
        notes.append(
            Note(Kind.LEFT_OUT, "No index, for want of a species with a known category: {gaps:list}.", gaps=empty)
        )
    return table


def _staggered_table(assessments: Assessments, taxa: pd.Series, options: RliOptions, notes: list[Note]) -> pd.DataFrame:
    categories = assessments.categories
    rows = list[indices.IndexRow]()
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
