"""Read and check a table of catch and effort."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from jara.core.commands import quote
from jara.core.errors import InputError, Kind, Note, suggestion
from jara.core.questions import Question
from jara.core.wording import plural, quoted_list
from jara.tables import vocabulary
from jara.tables.cells import key, name_key
from jara.tables.formats.grid import Grid
from jara.tables.layout.evidence import find_sums
from jara.tables.layout.label_columns import year_by_values
from jara.tables.layout.records import Records, refuse_unmet
from jara.tables.options import Condition, SurveyOptions
from jara.tables.series import FEWEST_OBSERVED_YEARS

HEADINGS = {
    "year": vocabulary.YEAR,
    "region": ("region", "site", "area", "location"),
    "gear": ("gear", "gear_type", "method"),
    "catch": ("catch", "catches", "count", "counts"),
    "effort": ("effort",),
}
STRATUM = ["region", "gear"]
# The region or gear of a table that names none.
UNNAMED = "All"


@dataclass(frozen=True, eq=False)
class CatchTable:
    """``rows`` has the columns of HEADINGS. Its index is the file's row numbers, and 0 for an added empty set."""

    name: str
    source: str
    rows: pd.DataFrame
    notes: tuple[Note, ...]
    left_out: tuple[str, ...]
    records: Records = field(repr=False)
    columns: dict[str, str]  # the heading of each role that the table has
    questions: tuple[Question, ...] = ()


def read_catches(grid: Grid, options: SurveyOptions) -> CatchTable:
    """Return the rows that have both effort and a catch, which may be zero. Refuse a cell that cannot be right."""
    records = Records(grid, replace(options, log_base=None), expected=list(HEADINGS), roles=list(HEADINGS))
    refuse_unmet(records)
    found = {role: records.role(role, *aliases) for role, aliases in HEADINGS.items()}
    found["year"] = found["year"] or year_by_values(records)
    found["effort"] = found["effort"] or _effort_by_heading(records, found.values())
    for role in ("year", "catch", "effort"):
        found[role] = found[role] or records.require(role, *HEADINGS[role])
    columns = {role: column for role, column in found.items() if column}
    rows = pd.DataFrame(
        {
            "year": records.years(columns["year"]),
            **{
                role: records.labels_given(columns[role]) if role in columns else UNNAMED for role in ("region", "gear")
            },
            **{role: records.amounts(columns[role]) for role in ("catch", "effort")},
        },
        index=records.row_numbers,
    )
    _check_cells(records, rows, columns)
    unused = [column for column in records.columns if column not in columns.values()]
    if unread := [column for column in unused if column not in records.directed.filters]:
        text = "{source}: only year, region, gear, catch and effort are read, so {columns:names} went unused."
        records.note(Kind.LEFT_OUT, text, columns=unread)
    idle = ~(rows["effort"] > 0)
    for left_out, reason in (
        (idle, "no effort and no catch"),
        (~idle & rows["catch"].isna(), "effort but a missing catch (write 0 if nothing was caught)"),
    ):
        if numbers := rows.index[left_out].tolist():
            text = "{source}: left out {count:count of row} with {reason}: {rows:list}."
            records.note(Kind.LEFT_OUT, text, count=len(numbers), reason=reason, rows=numbers)
            records.omitted.add_rows(numbers, reason.partition(" (")[0])
    samples = rows
    rows = _without_totals(records, rows[~idle & rows["catch"].notna()])
    if repeats := rows.duplicated(["year", "region", "gear"]).sum():
        text = (
            "{source}: the year, region and gear of an earlier row come again in {count:count of row}. "
            "Each was taken as a separate sample."
        )
        records.note(Kind.ASSUMED, text, count=repeats)
    if options.absent == "zero":
        rows = with_empty_sets(grid, records, columns, samples, rows)
    rows, omitted = rows.astype({"catch": "int64"}), records.left_out(unused)
    return CatchTable(records.name, records.source, rows, records.notes, omitted, records, columns)


def _effort_by_heading(records: Records, used: Collection[str | None]) -> str | None:
    """The column headed such as Hooks or Trap nights, if there is just one. Route, by itself, numbers the routes."""
    efforts = [each for each in records.columns if vocabulary.headed_as(each) is vocabulary.Other.EFFORT]
    efforts = list(filter(vocabulary.names_only_effort, efforts)) or efforts
    if len(efforts) != 1 or efforts[0] in used or key(efforts[0]) == "route":
        return None
    records.note(Kind.ASSUMED, '{source}: "{column}" was taken as the effort.', column=efforts[0])
    return efforts[0]


def _without_totals(records: Records, rows: pd.DataFrame) -> pd.DataFrame:
    """A region or gear whose catches are the sum of others' would count those animals twice."""
    for role in STRATUM:
        catches = rows.groupby(["year", role], sort=False)["catch"].sum().unstack()
        for total, parts, *_ in (each for each in find_sums(catches) if each.is_sure):
            text = '{source}: the rows of "{total}" were left out as the sum of {parts:names}.'
            records.note(Kind.LEFT_OUT, text, total=total, parts=parts)
            records.omitted.add_rows(rows.index[rows[role] == total], f'the total "{total}"')
            rows = rows[rows[role] != total]
    return rows


def select_regions(rows: pd.DataFrame, regions: list[str]) -> pd.DataFrame:
    """Return the rows of these regions, in the order given."""
    known = {name_key(name): name for name in rows["region"].unique()}
    for region in regions:
        if name_key(region) not in known:
            raise InputError(
                f'There is no region "{region}" with any effort.{suggestion(region, known.values())} '
                f"The regions are {quoted_list(known.values(), 15)}."
            )
    return pd.concat([rows[rows["region"] == known[name]] for name in dict.fromkeys(map(name_key, regions))])


def informative_rows(rows: pd.DataFrame, source: str) -> tuple[pd.DataFrame, list[Note]]:
    """Return the rows without gears that never caught anything, and a note for each such gear.

    Rows that can show no trend are refused. ``source`` names them in the messages.
    """
    if len(rows) and not rows["catch"].any():
        raise InputError(
            f"{source}: every catch is zero, so there is no trend to estimate. "
            "Add years or regions in which the species was caught."
        )
    useful = rows.groupby("gear")["catch"].transform("sum") > 0
    if (years := rows["year"][useful].nunique()) < FEWEST_OBSERVED_YEARS:
        raise InputError(
            f"{source} has catch and effort for {plural(years, 'year')}, and a trend needs at least "
            f"{FEWEST_OBSERVED_YEARS}. Add more years."
        )
    text = '{source}: the gear "{gear}" never caught anything, so it says nothing of the trend and was left out.'
    return rows[useful], [
        Note(Kind.LEFT_OUT, text, source=source, gear=gear) for gear in rows["gear"][~useful].unique()
    ]


def _check_cells(records: Records, rows: pd.DataFrame, columns: dict[str, str]) -> None:
    catch, effort = rows["catch"], rows["effort"]
    unnamed = "is empty. Fill it in, or remove the row."
    faults = (
        (
            "catch",
            catch % 1 > 0,
            "{value} is not a whole number. Give the number of animals caught; "
            "for weights or catch rates, use jara fit.",
        ),
        ("catch", catch > 1e9, "{value} is more than a billion animals. For numbers that large, use jara fit."),
        (
            "effort",
            (catch > 0) & ~(effort > 0),
            "there is a catch but no effort. Fill in the effort, or leave such rows out with "
            f"--where {quote(columns['effort'] + '>0')}.",
        ),
        ("region", rows["region"].isna() & (effort > 0), f"the region {unnamed}"),
        ("gear", rows["gear"].isna() & (effort > 0), f"the gear {unnamed}"),
    )
    for role, faulty, trouble in faults:
        if faulty.any():
            position = int(np.argmax(faulty))
            value = f"{rows[role].iloc[position]:.15g}" if role in ("catch", "effort") else ""
            others = f" The same goes for {plural(faulty.sum() - 1, 'more row')}." if faulty.sum() > 1 else ""
            place, trouble = records.where(position, columns[role]), trouble.replace("{value}", value)
            raise InputError(f"{place}: {trouble}{others}")


# --- Put back the sets that caught nothing, where a file lists only catches.


def chosen_species(records: Records) -> str | None:
    """Return the column in which --where has chosen a species, if it has."""
    return next((column for column in records.directed.filters if vocabulary.names_species(column)), None)


def with_empty_sets(
    grid: Grid, records: Records, columns: dict[str, str], listed: pd.DataFrame, rows: pd.DataFrame
) -> pd.DataFrame:
    """Return ``rows`` and a catch of zero for each set that is missing from ``listed``, the table's every row.

    Rows for other species show which sets there were. Without them, each set is taken to have been fished every year.
    """
    units = [each for each in records.columns if each not in columns.values() and vocabulary.names_sample(each)]
    listed_sets = listed.assign(**_unit_labels(records, units))
    if species := chosen_species(records):
        empty, how = (
            _of_other_species(grid, records, columns, species, units, listed_sets),
            "that caught only other species",
        )
    else:
        empty, how = _of_every_year(listed_sets), "that other years have, each with its usual effort"
    if len(empty := empty[empty["region"].isin(rows["region"]) & empty["gear"].isin(rows["gear"])]):
        text = "{source}: a catch of zero was added for {count:count of set} {how}."
        records.note(Kind.CHANGED_DATA, text, count=len(empty), how=how)
        return pd.concat([rows, empty.assign(catch=0)[rows.columns].set_axis([0] * len(empty))])
    records.note(Kind.NO_EFFECT, "--absent has no effect: no set seems to be missing from {source}.")
    return rows


def _unit_labels(records: Records, units: list[str]) -> dict[str, list[str]]:
    return {f"unit {column}": [name_key(text or "") for text in records.text(column)] for column in units}


def _of_every_year(listed_sets: pd.DataFrame) -> pd.DataFrame:
    # Dates and running numbers name a set of one year only.
    units = [
        name
        for name in listed_sets
        if name.startswith("unit ") and listed_sets.groupby(name)["year"].nunique().median() > 1
    ]
    strata = listed_sets.groupby([*STRATUM, *units], sort=False)
    sets = (
        listed_sets.groupby([strata.ngroup().to_numpy(), listed_sets["year"].to_numpy()]).size().unstack(fill_value=0)
    )
    lacking = sets.rsub(sets.max(axis=1), axis=0).stack()
    stratum, year = (lacking.index.repeat(lacking).get_level_values(level) for level in (0, 1))
    return strata["effort"].median().reset_index().iloc[stratum].assign(year=year).query("effort > 0")


def _of_other_species(
    grid: Grid, records: Records, columns: dict[str, str], species: str, units: list[str], listed_sets: pd.DataFrame
) -> pd.DataFrame:
    others = tuple(text for text in records.options.where if key(Condition.of(text).heading) != key(species))
    whole = Records(grid, replace(records.options, where=others), list(columns), records.roles)
    every = pd.DataFrame({"year": whole.years(columns["year"]), "effort": whole.amounts(columns["effort"])})
    for role in STRATUM:
        usual = {name_key(name): name for name in listed_sets[role].dropna().unique()}
        names = whole.labels(columns[role]) if role in columns else [listed_sets[role].iloc[0]] * len(whole)
        every[role] = [usual.get(name_key(name), name) for name in names]
    every = every.assign(**_unit_labels(whole, units)).query("effort > 0")
    # Sets that nothing tells apart are at least as many as the rows of any one species.
    sample, kinds = list(every), pd.Series(whole.directed.cells[species][whole.directed.kept()], name="species")
    sets = every.join(kinds.astype(str)).value_counts(sort=False).groupby(sample).max()
    lacking = sets - listed_sets.value_counts(sample).reindex(sets.index, fill_value=0)
    return lacking.index.repeat(lacking.clip(lower=0)).to_frame(index=False)
