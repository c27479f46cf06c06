"""Tables of species' Red List categories through time."""

import re
from dataclasses import dataclass

import pandas as pd

from jara.core.errors import InputError, suggestion
from jara.core.wording import plural, quoted_list, year_ranges
from jara.indicators.headings import SPECIES
from jara.redlist.categories import CATEGORY_NAMES
from jara.tables.abundance import Source
from jara.tables.cells import key
from jara.tables.meaning.records import Records, read_records
from jara.tables.options import ReadOptions

CATEGORY = ("category", "red list category", "status", "iucn", "iucn category", "iucn status")
YEAR = ("year", "assessment year", "year published")
POSSIBLY_EXTINCT = "CR(PE)"
NOT_EVALUATED = "NE"

_OLDER = {"LR/lc": "LC", "LR/nt": "NT", "LR/cd": "NT"}
_SPELLINGS = {
    **{spelling: code for code, name in CATEGORY_NAMES.items() for spelling in (code, name)},
    **_OLDER,
    **{"Lower Risk/least concern": "LC", "Lower Risk/near threatened": "NT", "Lower Risk/conservation dependent": "NT"},
    **dict.fromkeys(["CR(PE)", "CR(PEW)", "Critically Endangered (Possibly Extinct)"], POSSIBLY_EXTINCT),
    "Critically Endangered (Possibly Extinct in the Wild)": POSSIBLY_EXTINCT,
    **dict.fromkeys(["NE", "Not Evaluated"], NOT_EVALUATED),
}
_CODES = {key(spelling): code for spelling, code in _SPELLINGS.items()}


@dataclass(frozen=True)
class Assessments:
    categories: pd.DataFrame  # species by years, with NaN where there is no assessment
    traits: dict[str, dict[str, str]]  # the other columns, where a species has one value
    threats: pd.DataFrame  # species and threat, one row a pair


def read_assessments(source: Source, options: ReadOptions, notes: list[str]) -> Assessments:
    records = read_records(source, options, expected=(*SPECIES, *YEAR, *CATEGORY))
    species, wide = records.require("species", *SPECIES), records.year_columns()
    names = records.names(species)
    if wide:
        used = list(wide.values())
        parts = [_codes(records, names, column).assign(year=year) for year, column in wide.items()]
    else:
        used = [records.require("year", *YEAR), records.require("category", *CATEGORY)]
        parts = [_codes(records, names, used[1]).assign(year=records.years(used[0]))]
    long = pd.concat(parts).dropna()
    if (unevaluated := long["code"] == NOT_EVALUATED).any():
        notes.append(f"{plural(int(unevaluated.sum()), 'cell')} of Not Evaluated count as no assessment.")
    long = long[~unevaluated]
    if long.empty:
        raise InputError(f"{records.source} holds no Red List category.")
    if len(twice := long[long.duplicated(["species", "year"])]):
        name, _, year = twice.iloc[0]
        raise InputError(f'{records.where(twice.index[0], species)}: "{name}" is assessed twice in {year}. Keep one.')
    categories = long.pivot(index="species", columns="year", values="code")
    if empty := set(pd.concat(parts)["year"]) - set(categories.columns):
        notes.append(f"No species was assessed in {year_ranges(empty)}, so there is no index for then.")
    if never := sorted(set(names) - set(categories.index)):
        notes.append(f"Left out for having no assessment: {quoted_list(never, 5)}.")
    others = pd.DataFrame({column: records.text(column) for column in records.columns if column not in used}, names)
    by_species = others.groupby(level=0)
    traits = by_species.first().where(by_species.nunique() == 1).loc[categories.index].to_dict("index")
    threat = records.find("threats", "threat", "main threats")
    cells = [cell or "" for cell in records.text(threat)] if threat else []
    separator = "[;|]" if re.search("[;|]", "".join(cells)) else ","
    pairs = {
        (name, item.strip())
        for name, cell in zip(names, cells, strict=False)
        for item in re.split(separator, cell)
        if item.strip() and name in categories.index
    }
    notes += records.notes
    return Assessments(
        categories,
        {name: {column: value for column, value in own.items() if pd.notna(value)} for name, own in traits.items()},
        pd.DataFrame(sorted(pairs), columns=["species", "threat"]),
    )


def _codes(records: Records, names: list[str], column: str) -> pd.DataFrame:
    cells = records.text(column)
    for cell in filter(None, dict.fromkeys(cells)):
        if key(cell) not in _CODES:
            raise InputError(
                f'{records.where(cells.index(cell), column)}: "{cell}" is not a Red List category.'
                f"{suggestion(cell, _SPELLINGS)} Use {', '.join(CATEGORY_NAMES)}, CR(PE) or their full names."
            )
        if key(cell).startswith(("lr", "lowerrisk")):
            records.note(f'The older category "{cell}" counts as {_CODES[key(cell)]}.')
    return pd.DataFrame({"species": names, "code": [cell and _CODES[key(cell)] for cell in cells]})
