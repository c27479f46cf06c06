"""Tables of stock assessments, and the choice among their runs."""

import numpy as np
import pandas as pd

from jara.core.errors import InputError, suggestion
from jara.core.wording import listing, plural, quoted_list
from jara.indicators.headings import SPECIES, YEAR
from jara.indicators.stocks.options import StockOptions
from jara.tables.abundance import Source
from jara.tables.cells import key
from jara.tables.meaning.records import Records, read_records
from jara.tables.options import ReadOptions

STOCK = ["species", "stock"]
RUN = ["model", "run"]
RATIOS = {
    "biomass": ("B/Bmsy", "Bratio", "SSB/SSBmsy", "SB/SBmsy", "BdivBmsy"),
    "fishing": ("F/Fmsy", "Fratio", "U/Umsy", "FdivFmsy"),
}


def read_stocks(
    source: Source, choices: Source | None, options: StockOptions, reading: ReadOptions, notes: list[str]
) -> pd.DataFrame:
    """One row for each species, stock and year, with its biomass and fishing ratios."""
    records = read_records(source, reading, expected=(*STOCK, *YEAR, *RATIOS["biomass"], "variable", "value"))
    table = _labels(records).assign(year=records.years(records.require(*YEAR)), **_ratios(records))
    for ratio in RATIOS:
        own = table.dropna(subset=ratio)
        for position in own.index[own.duplicated([*STOCK, *RUN, "year"])][:1]:
            place = f"{records.where(position, records.require(*YEAR))}: {own['year'][position]} comes twice"
            if not (table[RUN] != "").any(axis=None):
                raise InputError(f"{place} for one stock. Remove a row, or tell them apart with a run column.")
            notes.append(f"{place} in one run. Such values are combined as if from two runs.")
    notes += records.notes
    table = _choose(table.dropna(subset=list(RATIOS), how="all"), choices, options, notes)
    runs = table.drop_duplicates([*STOCK, *RUN]).groupby(STOCK).size()
    if several := [f"{' '.join(name).strip()} ({count})" for name, count in runs.items() if count > 1]:
        notes.append(
            f"The yearly {options.combine} of several runs is used for {plural(len(several), 'stock')}: "
            f"{listing(several, 20)}. A run that ends early keeps its last value. Choose among them with "
            "--model, --run or --choices."
        )
    combined = pd.concat({ratio: _combine(table, ratio, options.combine) for ratio in RATIOS}, axis=1)
    combined = combined.sort_index().reset_index()
    is_assessed = combined.groupby(STOCK)["biomass"].transform("count") > 0
    if not is_assessed.any():
        raise InputError(f"{records.source} holds no value of B/Bmsy (or Bratio) for the chosen stocks.")
    if not is_assessed.all():
        names = combined.loc[~is_assessed, STOCK].drop_duplicates().agg(" ".join, axis=1)
        notes.append(f"Left out for having no B/Bmsy: {listing(names)}.")
    return combined[is_assessed].reset_index(drop=True)


def _combine(table: pd.DataFrame, ratio: str, how: str) -> pd.Series:
    """Runs are carried on, or the one that lasts longest would alone decide a stock's last state."""
    runs = table.dropna(subset=ratio).groupby([*STOCK, "year", *RUN])[ratio].agg(how).unstack(RUN)
    return runs.groupby(level=STOCK).ffill().agg(how, axis=1)


def _labels(records: Records) -> pd.DataFrame:
    optional = {name: records.find(name) for name in ("stock", *RUN)}
    labels = {
        name: [cell or "" for cell in records.text(column)] if column else "" for name, column in optional.items()
    }
    table = pd.DataFrame({"species": records.names(records.require(*SPECIES)), **labels})
    for column in filter(None, map(records.find, ("area", "region", "ocean"))):
        places = pd.Series([cell or "" for cell in records.text(column)])
        is_split = places.groupby([table[name] for name in STOCK]).transform("nunique") > 1
        table["stock"] = table["stock"].mask(is_split, (table["stock"] + " " + places).str.strip())
    return table


def _ratios(records: Records) -> dict[str, np.ndarray]:
    variable = records.find("variable")
    if not variable:
        columns = {"biomass": records.require(*RATIOS["biomass"]), "fishing": records.find(*RATIOS["fishing"])}
        return {
            name: records.amounts(column) if column else np.full(len(records), np.nan)
            for name, column in columns.items()
        }
    values, kinds = records.amounts(records.require("value")), pd.Series(records.names(variable))
    wanted = {name: kinds.map(key).isin(list(map(key, spellings))) for name, spellings in RATIOS.items()}
    if len(others := kinds[~(wanted["biomass"] | wanted["fishing"])].unique()):
        records.note(f"{records.source}: rows of {quoted_list(others)} are not ratios to MSY, and were left out.")
    return {name: np.where(rows, values, np.nan) for name, rows in wanted.items()}


def _choose(table: pd.DataFrame, choices: Source | None, options: StockOptions, notes: list[str]) -> pd.DataFrame:
    keys = table[[*STOCK, *RUN]].apply(lambda column: column.str.casefold())

    def named(column: str, names: tuple[str, ...]) -> pd.Series:
        for name in names:
            if not (keys[column] == name.casefold()).any():
                known = sorted(set(table[column]) - {""})
                raise InputError(
                    f'There is no {column} "{name}".{suggestion(name, known)} It has {listing(known, 20) or "none"}.'
                )
        return keys[column].isin([name.casefold() for name in names])

    preferences = [named(column, names) for column in RUN if (names := getattr(options, column))]
    if choices is not None:
        records, chosen = read_records(choices, ReadOptions(), expected=(*STOCK, *RUN)), pd.Series(False, table.index)
        for position, row in _labels(records).iterrows():
            matches = (keys[row.index[row != ""]] == row[row != ""].str.casefold()).all(axis=1)
            if not matches.any():
                place = records.where(position, records.require(*SPECIES))
                raise InputError(f"{place}: the table has no run {' '.join(row).strip()}. Check the spelling.")
            chosen |= matches
        notes += records.notes
        preferences.insert(0, chosen)
    kept = named("species", options.species) if options.species else pd.Series(True, table.index)
    for preferred in preferences:
        kept &= preferred | ~(preferred & kept).groupby([table[column] for column in STOCK]).transform("any")
    return table[kept]
