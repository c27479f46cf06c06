"""Catch and effort tables for Relative Fishing Pressure."""

import numpy as np
import pandas as pd

from jara.core.errors import InputError, Kind, Note
from jara.indicators.groups import SPECIES, YEAR
from jara.tables.abundance import Source
from jara.tables.cells import heading_words, key
from jara.tables.formats.sources import open_grid
from jara.tables.layout.evidence import find_sums
from jara.tables.layout.records import Records, read_further, refuse_unmet
from jara.tables.options import ReadOptions
from jara.tables.questions import Doubt, role_doubt
from jara.tables.vocabulary import NOT_ABUNDANCE, REMARKS, TOTALS

CATCH = ("catch", "landings", "tonnes", "value", "quantity")
EFFORT = ("effort", "nominal effort")


def open_tables(catch: Source, effort: Source | None, options: ReadOptions) -> tuple[Records, Records | None]:
    """Return the records of the catch table, and those of the effort table if there is one."""
    catches = Records(
        open_grid(catch, options), options, (*YEAR, *SPECIES, *CATCH), ("year", "species", "catch", "value")
    )
    efforts = None if effort is None else read_further(effort, options, (*YEAR, *EFFORT), ("year", "effort"))
    refuse_unmet(catches, efforts)
    return catches, efforts


def read_catches(records: Records, notes: list[Note]) -> pd.DataFrame:
    """Return the catch, (years, species), in the table's units and with NaN where there is no record.

    The table is long, or has a column for each species, or a column for each year.
    """
    named = (column for column in records.columns if "species" in heading_words(column))
    species = records.role("species", *SPECIES, *named)
    if species and not records.role("year", *YEAR) and (across := records.year_columns()):
        parts = [
            _long(records, records.names(species), np.full(len(records), year), each) for year, each in across.items()
        ]
        table = _by_year(records, pd.concat(parts), species, {species, *across.values()})
    else:
        year = records.require("year", *YEAR)
        columns = [_catch_column(records)] if species else _species_columns(records, year)
        parts = [
            _long(records, records.names(species) if species else [each] * len(records), records.years(year), each)
            for each in columns
        ]
        table = _by_year(records, pd.concat(parts), year, {species or "", year, *columns})
    table = table.sort_index().dropna(how="all")
    for total, summed, *_ in (each for each in find_sums(table) if each.is_sure):
        text = '{source}: "{total}" was left out as the sum of {parts:names}.'
        records.note(Kind.LEFT_OUT, text, total=total, parts=summed)
        records.omitted.rows.append(f'the total "{total}"')
        table = table.drop(columns=total)
    notes += records.notes
    return table


def catch_doubts(records: Records) -> list[Doubt]:
    """Return the doubt about which column is the catch, where several are headed as one."""
    rivals = list(dict.fromkeys(filter(None, map(records.find, CATCH))))
    is_open = rivals[1:] and not records.stated("catch", "value")
    return [role_doubt("catch", rivals[0], rivals[1:])] if is_open else []


def catch_index(catches: pd.DataFrame, notes: list[Note]) -> pd.Series:
    """Return by year the sum over species of each one's catch divided by its first positive catch."""
    if not (caught := (catches > 0).any()).any():
        raise InputError("The catch table has no catch above zero, so there is no pressure to measure.")
    if not caught.all():
        notes.append(
            Note(
                Kind.LEFT_OUT,
                "Left out for having no catch above zero: {species:names}.",
                species=list(catches.columns[~caught]),
            )
        )
    catches = catches.loc[:, caught]
    for name, catch in catches.items():
        first = catch.index[catch > 0][0]
        if first > catches.index[0]:
            start = "starts at zero" if catch.first_valid_index() < first else "starts late"
            notes.append(
                Note(
                    Kind.DOUBT,
                    'The catch of "{species}" {start}. It is scaled by its {year} value, and raises the total then.',
                    species=name,
                    start=start,
                    year=first,
                )
            )
        if len(gaps := catch.index[catch.isna() & (catch.index > first)]):
            notes.append(
                Note(
                    Kind.DOUBT,
                    '"{species}" has no catch record in {years:years}, which lowers the total then.',
                    species=name,
                    years=list(gaps),
                )
            )
    return (catches / catches.where(catches > 0).bfill().iloc[0]).sum(axis=1)


def effective_effort(records: Records, creep: float, notes: list[Note]) -> pd.DataFrame:
    """Return year, nominal and effective effort. The last is compounded by the fraction ``creep`` a year."""
    year, column = records.require("year", *YEAR), records.require("effort", *EFFORT)
    long = _long(records, ["effort"] * len(records), records.years(year), column)
    nominal = _by_year(records, long, year, {year, column})["effort"].dropna()
    if nominal.empty:
        raise InputError(f"{records.source} has no value of effort.")
    notes += records.notes
    years = nominal.index.to_numpy()
    return pd.DataFrame(
        {
            "year": years,
            "nominal": nominal.to_numpy(),
            "effective": nominal.to_numpy() * (1 + creep) ** (years - years[0]),
        }
    )


def _catch_column(records: Records) -> str:
    return records.require("value" if records.stated("value") else "catch", *CATCH)


def _species_columns(records: Records, year: str) -> list[str]:
    """In a table without a species column: the one column of catch, or else a column for each species."""
    others = [column for column in records.columns if column != year]
    unlikely = (*TOTALS, *NOT_ABUNDANCE, *REMARKS, "effort", "samplesize")
    named = [] if records.find(*CATCH) else [each for each in others if key(each) not in unlikely]
    columns = records.stated("catch", "value") or named or [_catch_column(records)]
    if unused := [column for column in others if column not in columns]:
        records.note(Kind.LEFT_OUT, "{source}: not taken as a species' catch: {columns:names}.", columns=unused)
    return columns


def _long(records: Records, names: list[str], years: np.ndarray, column: str) -> pd.DataFrame:
    return pd.DataFrame({"name": names, "year": years, "value": records.amounts(column)})


def _by_year(records: Records, long: pd.DataFrame, blamed: str, used: set[str]) -> pd.DataFrame:
    """Amounts add up over what tells their rows apart, such as countries. ``long`` is indexed by row."""
    how = records.options.repeats
    twice = long.duplicated(["name", "year"])
    if twice.any() and not how:
        # The flags of FishStatJ's export follow their years.
        labels = [column for column in records.columns if column not in used and not _holds_flags(records, column)]
        parts = pd.DataFrame({column: records.text(column) for column in labels}, range(len(records))).loc[long.index]
        if (same := pd.concat([long[["name", "year"]], parts.add_prefix("_")], axis=1).duplicated()).any():
            row = long[same.to_numpy()].iloc[0]
            raise InputError(
                f'{records.where(row.name, blamed)}: {row["year"]} comes twice for "{row["name"]}". '
                "Remove a row, or add them together with --repeats sum."
            )
        varying = [column for column in labels if parts[column].nunique() > 1]
        records.note(
            Kind.CHANGED_DATA, "{source}: rows that differ in {columns:names} were added together.", columns=varying
        )
    elif twice.any():
        records.note(Kind.CHANGED_DATA, "{source}: several values in a year became their {statistic}.", statistic=how)
    elif how:
        records.note(Kind.NO_EFFECT, "--repeats has no effect on {source}, where no year repeats.")
    grouped = long.groupby(["year", "name"])["value"]
    return (grouped.agg(how) if how in ("max", "mean") else grouped.sum(min_count=1)).unstack()


def _holds_flags(records: Records, column: str) -> bool:
    return key(records.heading(column)) in ("s", "", "status", "symbol", *REMARKS)
