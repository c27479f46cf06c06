"""Read and check a table of catch and effort."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jara.core.errors import InputError, suggestion
from jara.core.notes import Kind, Note
from jara.core.wording import plural, quoted_list
from jara.tables import vocabulary
from jara.tables.formats.sources import Source
from jara.tables.meaning.records import Records, read_records
from jara.tables.options import ReadOptions
from jara.tables.series import FEWEST_OBSERVED_YEARS

HEADINGS = {
    "year": vocabulary.YEAR,
    "region": ("region", "site", "area", "location"),
    "gear": ("gear", "gear_type", "method"),
    "catch": ("catch", "catches", "count", "counts"),
    "effort": ("effort",),
}
# The region or gear of a table that names none.
UNNAMED = "All"


@dataclass(frozen=True, eq=False)
class CatchTable:
    """``rows`` has the columns of HEADINGS, and is indexed by the file's row numbers."""

    name: str
    source: str
    rows: pd.DataFrame
    notes: tuple[Note, ...]
    left_out: tuple[str, ...] = ()


def read_catches(source: Source, options: ReadOptions) -> CatchTable:
    """Return the rows that have both effort and a catch, which may be zero. Refuse a cell that cannot be right."""
    records = read_records(source, replace(options, log_base=None), expected=list(HEADINGS), roles=list(HEADINGS))
    found = {
        role: records.role(role, *aliases) if role in ("region", "gear") else records.require(role, *aliases)
        for role, aliases in HEADINGS.items()
    }
    columns = {role: column for role, column in found.items() if column}
    rows = pd.DataFrame(
        {
            "year": records.years(columns["year"]),
            **{role: records.text(columns[role]) if role in columns else UNNAMED for role in ("region", "gear")},
            **{role: records.amounts(columns[role]) for role in ("catch", "effort")},
        },
        index=records.row_numbers,
    )
    _check_cells(records, rows, columns)
    notes, unused = [], [column for column in records.columns if column not in columns.values()]
    if unused:
        text = "{source}: only year, region, gear, catch and effort are read, so {columns:names} went unused."
        notes.append(Note(Kind.LEFT_OUT, text, source=records.source, columns=unused))
    idle = ~(rows["effort"] > 0)
    for left_out, reason in (
        (idle, "no effort and no catch"),
        (~idle & rows["catch"].isna(), "effort but a missing catch (write 0 if nothing was caught)"),
    ):
        if left_out.any():
            text = "{source}: left out {count:count of row} with {reason}: {rows:list}."
            numbers = rows.index[left_out].tolist()
            notes.append(
                Note(Kind.LEFT_OUT, text, source=records.source, count=len(numbers), reason=reason, rows=numbers)
            )
    rows = rows[~idle & rows["catch"].notna()].astype({"catch": "int64"})
    if repeats := rows.duplicated(["year", "region", "gear"]).sum():
        text = (
            "{source}: the year, region and gear of an earlier row come again in {count:count of row}. "
            "Each was taken as a separate sample."
        )
        notes.append(Note(Kind.ASSUMED, text, source=records.source, count=repeats))
    omitted = records.left_out(unused)
    return CatchTable(records.name, records.source, rows, (*records.notes, *notes), omitted)


def select_regions(rows: pd.DataFrame, regions: list[str]) -> pd.DataFrame:
    """Return the rows of these regions, in the order given."""
    known = list(rows["region"].unique())
    for region in regions:
        if region not in known:
            raise InputError(
                f'There is no region "{region}" with any effort.{suggestion(region, known)} '
                f"The regions are {quoted_list(known, 15)}."
            )
    return pd.concat([rows[rows["region"] == region] for region in dict.fromkeys(regions)])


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
            "there is a catch but no effort. Fill in the effort, or remove the row.",
        ),
        ("region", rows["region"].isna() & (effort > 0), f"the region {unnamed}"),
        ("gear", rows["gear"].isna() & (effort > 0), f"the gear {unnamed}"),
    )
    for role, faulty, trouble in faults:
        if faulty.any():
            position = int(np.argmax(faulty))
            value = f"{rows[role].iloc[position]:.15g}" if role in ("catch", "effort") else ""
            others = f" The same goes for {plural(faulty.sum() - 1, 'more row')}." if faulty.sum() > 1 else ""
            raise InputError(f"{records.where(position, columns[role])}: {trouble.format(value=value)}{others}")
