"""Catch and effort tables for Relative Fishing Pressure."""

import pandas as pd

from jara.core.errors import InputError
from jara.core.wording import quoted_list, year_ranges
from jara.indicators.headings import SPECIES, YEAR
from jara.tables.abundance import Source
from jara.tables.cells import key
from jara.tables.meaning.records import Records, read_records
from jara.tables.options import ReadOptions
from jara.tables.vocabulary import NOT_ABUNDANCE, REMARKS, TOTALS

CATCH = ("catch", "landings", "tonnes", "value")


def read_catches(source: Source, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    """Years by species. The table is long, or has a column for each species, or a column for each year."""
    records = read_records(source, options, expected=(*YEAR, *SPECIES, *CATCH))
    species = records.find(*SPECIES)
    if species and not records.find(*YEAR) and records.year_columns():
        names = records.names(species, unique=True)
        table = pd.DataFrame({year: records.amounts(each) for year, each in records.year_columns().items()}, names).T
    elif species:
        table = _by_year(records, records.names(species), records.require(*CATCH))
    else:
        columns = _species_columns(records)
        table = pd.concat([_by_year(records, [column] * len(records), column) for column in columns], axis=1)
    notes += records.notes
    return table.sort_index().dropna(how="all")


def catch_index(catches: pd.DataFrame, notes: list[str]) -> pd.Series:
    """Each species' catch over its first positive one, summed."""
    if not (caught := (catches > 0).any()).any():
        raise InputError("The catch table has no catch above zero, so there is no pressure to measure.")
    if not caught.all():
        notes.append(f"Left out for having no catch above zero: {quoted_list(catches.columns[~caught])}.")
    catches = catches.loc[:, caught]
    for name, own in catches.items():
        first = own.index[own > 0][0]
        if first > catches.index[0]:
            start = "starts at zero" if own.first_valid_index() < first else "starts late"
            notes.append(
                f'The catch of "{name}" {start}. It is scaled by its {first} value, and raises the total then.'
            )
        if len(gaps := own.index[own.isna() & (own.index > first)]):
            notes.append(f'"{name}" has no catch record in {year_ranges(gaps)}, which lowers the total then.')
    return (catches / catches.where(catches > 0).bfill().iloc[0]).sum(axis=1)


def effective_effort(source: Source, creep: float, notes: list[str]) -> pd.DataFrame:
    """Nominal effort, and that grown by ``creep`` each year since the first."""
    records = read_records(source, ReadOptions(), expected=(*YEAR, "effort"))
    nominal = _by_year(records, ["effort"] * len(records), records.require("effort", "nominal effort"))[
        "effort"
    ].dropna()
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


def _species_columns(records: Records) -> list[str]:
    """In a table without a species column: the one column of catch, or else a column for each species."""
    others = [column for column in records.columns if column != records.require(*YEAR)]
    named = (
        []
        if records.find(*CATCH)
        else [each for each in others if key(each) not in (*TOTALS, *NOT_ABUNDANCE, *REMARKS)]
    )
    columns = named or [records.require(*CATCH)]
    if unused := [column for column in others if column not in columns]:
        records.note(f"{records.source}: not taken as a species' catch: {quoted_list(unused)}.")
    return columns


def _by_year(records: Records, names: list[str], column: str) -> pd.DataFrame:
    year = records.require(*YEAR)
    long = pd.DataFrame({"name": names, "year": records.years(year), "value": records.amounts(column)})
    if (twice := long.duplicated(["name", "year"])).any():
        position = int(twice.argmax())
        raise InputError(
            f'{records.where(position, year)}: {long["year"][position]} comes twice for "{names[position]}". '
            "Add its rows together, or remove one."
        )
    return long.pivot(index="year", columns="name", values="value")
