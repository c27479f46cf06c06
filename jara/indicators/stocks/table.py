"""Tables of stock assessments, and the choice among their runs."""

import re
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from jara.core.errors import InputError, Kind, Note, suggestion
from jara.core.wording import listing, quoted_list
from jara.indicators.groups import SPECIES, YEAR
from jara.indicators.stocks.options import StockOptions
from jara.tables.abundance import Source
from jara.tables.cells import key, name_key
from jara.tables.formats.sources import open_grid
from jara.tables.layout.left_out import named
from jara.tables.layout.records import Records, read_further, refuse_unmet
from jara.tables.options import ReadOptions
from jara.tables.questions import Doubt, role_doubt

STOCK = ["species", "stock"]
RUN = ["model", "run"]
# Headings such as B/Bmsy, SSBdivSSBmsy and b_v_bmsy. Bmsy alone is a biomass.
RATIOS = {
    "biomass": re.compile(r"bratio|(?:t|s|ss)?b(?:div|v|vs|over|to)?(?:t|s|ss)?bmsy(?:pref|touse|tb|sb|ssb)?"),
    "fishing": re.compile(r"fratio|(?:f|u|er)(?:div|v|vs|over|to)?(?:f|u|er)msy(?:pref|touse)?"),
}
_LEVELS = ("tbmsy", "sbmsy", "ssbmsy")
ROLES = (*STOCK, *RUN, "year", *RATIOS, "variable", "value")
# An unfished stock is two to five times Bmsy.
LARGEST_RATIO = 100


class Stocks(NamedTuple):
    ratios: pd.DataFrame  # a row for each species, stock and year, with its biomass and fishing ratios
    left_out: tuple[str, ...]
    doubts: list[Doubt]


def read_stocks(
    source: Source, choices: Source | None, options: StockOptions, reading: ReadOptions, notes: list[Note]
) -> Stocks:
    """Return the ratios of the chosen runs, combined. Adds to ``notes``."""
    records = Records(open_grid(source, reading), reading, (*STOCK, *YEAR, "B/Bmsy", "variable", "value"), ROLES)
    chosen_runs = None if choices is None else read_further(choices, reading, (*STOCK, *RUN), (*STOCK, *RUN))
    refuse_unmet(records, chosen_runs)
    table = _labels(records).assign(year=records.years(records.require("year", *YEAR)), **_ratios(records))
    if reading.repeats:
        grouped = table.groupby([*STOCK, *RUN, "year"], as_index=False, sort=False)
        table = grouped.sum(min_count=1) if reading.repeats == "sum" else grouped.agg(reading.repeats)
        if len(table) < len(records):
            text = "{source}: several values in a year became their {statistic}."
            records.note(Kind.CHANGED_DATA, text, statistic=reading.repeats)
        else:
            records.note(Kind.NO_EFFECT, "--repeats has no effect: no stock has two rows in a year.")
    for ratio in RATIOS:
        given = table.dropna(subset=ratio)
        for position in given.index[given.duplicated([*STOCK, *RUN, "year"])][:1]:
            place = f"{records.where(position, records.require('year', *YEAR))}: {given['year'][position]} comes twice"
            if not (table[RUN] != "").any(axis=None):
                raise InputError(
                    f"{place} for one stock. Remove a row, tell them apart with a run column, or pass --repeats."
                )
            notes.append(
                Note(
                    Kind.CHANGED_DATA,
                    "{repeat} in one run. Such values are combined as if from two runs.",
                    repeat=place,
                )
            )
    notes += records.notes
    listed = _names(table)
    with_biomass = set(_names(table.dropna(subset="biomass")))
    table = _choose(table.dropna(subset=list(RATIOS), how="all"), chosen_runs, options, notes)
    runs = table.drop_duplicates([*STOCK, *RUN]).groupby(STOCK).size()
    if several := [f"{' '.join(name).strip()} ({count})" for name, count in runs.items() if count > 1]:
        notes.append(
            Note(
                Kind.ASSUMED,
                "The yearly {statistic} of several runs is used for {count:count of stock}: {stocks}. A run that ends"
                " early keeps its last value.",
                advice="Choose among them with --model, --run or --choices.",
                statistic=options.combine,
                count=len(several),
                stocks=listing(several, 20),
            )
        )
    combined = pd.concat({ratio: _combine(table, ratio, options.combine) for ratio in RATIOS}, axis=1)
    combined = combined.sort_index().reset_index()
    is_assessed = combined.groupby(STOCK)["biomass"].transform("count") > 0
    if not is_assessed.any():
        raise InputError(f"{records.source} holds no value of B/Bmsy (or Bratio) for the chosen stocks.")
    if lacking := [name for name in listed if name not in with_biomass]:
        notes.append(Note(Kind.LEFT_OUT, "Left out for having no B/Bmsy: {stocks:list}.", stocks=lacking))
    ratios = combined[is_assessed].reset_index(drop=True)
    used = set(_names(ratios))
    rivals = _ratio_columns(records, "biomass")
    is_open = rivals[1:] and not (records.stated("biomass") or records.role("variable"))
    doubts = [role_doubt("biomass", rivals[0], rivals[1:], "biomass over Bmsy")] if is_open else []
    return Stocks(
        ratios, (*records.left_out(), *named("the stock", [name for name in listed if name not in used])), doubts
    )


def _names(table: pd.DataFrame) -> list[str]:
    return [" ".join(stock).strip() for stock in table[STOCK].drop_duplicates().itertuples(index=False)]


def _combine(table: pd.DataFrame, ratio: str, how: str) -> pd.Series:
    """Runs are carried on, or the one that lasts longest would alone decide a stock's last state."""
    runs = table.dropna(subset=ratio).groupby([*STOCK, "year", *RUN])[ratio].agg(how).unstack(RUN)
    return runs.groupby(level=STOCK).ffill().agg(how, axis=1)


def _labels(records: Records) -> pd.DataFrame:
    optional = {
        name: records.role(name, name, f"{name} id", f"{name} name", f"fish {name}") for name in ("stock", *RUN)
    }
    labels = {
        name: [cell or "" for cell in records.labels_given(column)] if column else ""
        for name, column in optional.items()
    }
    if optional["stock"] and not records.role("species", *SPECIES):
        records.note(Kind.ASSUMED, "{source} names no species, so every stock counts the same.")
        table = pd.DataFrame({"species": "", **labels} | {"stock": records.names(optional["stock"])})
    else:
        table = pd.DataFrame({"species": records.names(records.require("species", *SPECIES)), **labels})
    for column in filter(None, map(records.find, ("area", "region", "ocean"))):
        places = pd.Series([cell or "" for cell in records.labels_given(column)])
        is_split = places.groupby([table[name] for name in STOCK]).transform("nunique") > 1
        table["stock"] = table["stock"].mask(is_split, (table["stock"] + " " + places).str.strip())
    return table


def _ratios(records: Records) -> dict[str, np.ndarray]:
    variable = None if records.stated("biomass") else records.role("variable")
    if not variable:
        headed = {ratio: _ratio_columns(records, ratio) for ratio in RATIOS}
        for ratio, headings in headed.items():
            if headings[1:] and not records.stated(ratio):
                records.note(
                    Kind.ASSUMED,
                    '{source}: "{column}" was used.',
                    advice="For another, pass --column {role}=HEADING.",
                    column=headings[0],
                    role=ratio,
                )
        if not (biomass := records.role("biomass", *headed["biomass"] or ["B/Bmsy"])):
            raise InputError(
                f"{records.source} has no column of biomass over Bmsy, such as B/Bmsy. Its columns are "
                f"{quoted_list(records.columns, 15)}. If one holds that ratio, pass --column biomass=HEADING."
            )
        fishing = records.role("fishing", *headed["fishing"] or ["F/Fmsy"])
        return {
            "biomass": _plausible(records, biomass, records.amounts(biomass)),
            "fishing": records.amounts(fishing) if fishing else np.full(len(records), np.nan),
        }
    column = records.require("value")
    kinds = pd.Series(records.names(variable))
    wanted = {ratio: kinds.map(partial(_is_ratio, ratio=ratio)) for ratio in RATIOS}
    if len(others := kinds[~(wanted["biomass"] | wanted["fishing"])].unique()):
        records.note(
            Kind.LEFT_OUT,
            "{source}: rows of {variables:names} are not ratios to MSY, and were left out.",
            variables=list(others),
        )
    values = {ratio: np.where(rows, records.amounts(column), np.nan) for ratio, rows in wanted.items()}
    return values | {"biomass": _plausible(records, column, values["biomass"])}


def _ratio_columns(records: Records, ratio: str) -> list[str]:
    """The likeliest first."""
    headings = (column for column in records.columns if _is_ratio(column, ratio))
    return sorted(
        headings, key=lambda column: (not key(column).endswith(("pref", "touse")), key(column)[0] not in "bf")
    )


def _is_ratio(heading: str, ratio: str) -> bool:
    return key(heading) not in _LEVELS and RATIOS[ratio].fullmatch(key(heading)) is not None


def _plausible(records: Records, column: str, ratios: np.ndarray) -> np.ndarray:
    given = ratios[~np.isnan(ratios)]
    if given.size and (given.max() >= LARGEST_RATIO or np.median(given) > LARGEST_RATIO / 5):
        raise InputError(
            f"{records.where(int(np.nanargmax(ratios)), column)}: {given.max():g} is far too large for B/Bmsy. "
            "If this is a biomass or a percentage, name the column of the ratio with --column biomass=HEADING."
        )
    return ratios


def _choose(table: pd.DataFrame, records: Records | None, options: StockOptions, notes: list[Note]) -> pd.DataFrame:
    keys = table[[*STOCK, *RUN]].apply(lambda column: column.map(name_key))

    def called(column: str, names: tuple[str, ...]) -> pd.Series:
        for name in names:
            if not (keys[column] == name_key(name)).any():
                known = sorted(set(table[column]) - {""})
                raise InputError(
                    f'There is no {column} "{name}".{suggestion(name, known)} It has {listing(known, 20) or "none"}.'
                )
        return keys[column].isin([name_key(name) for name in names])

    preferences = [called(column, names) for column in RUN if (names := getattr(options, column))]
    if records is not None:
        chosen = pd.Series(False, table.index)
        for position, row in _labels(records).iterrows():
            matches = (keys[row.index[row != ""]] == row[row != ""].map(name_key)).all(axis=1)
            if not matches.any():
                place = records.where(position, records.role("species", *SPECIES) or records.columns[0])
                raise InputError(f"{place}: the table has no run {' '.join(row).strip()}. Check the spelling.")
            chosen |= matches
        notes += records.notes
        preferences.insert(0, chosen)
    kept = called("species", options.species) if options.species else pd.Series(True, table.index)
    for preferred in preferences:
        kept &= preferred | ~(preferred & kept).groupby([table[column] for column in STOCK]).transform("any")
    return table[kept]
