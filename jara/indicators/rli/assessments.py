"""Tables of species' Red List categories through time, and the genuine changes among them."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from jara.core.errors import InputError, Kind, Note, suggestion
from jara.core.wording import quoted_list
from jara.indicators.groups import SPECIES
from jara.redlist.categories import CATEGORY_NAMES
from jara.redlist.index import WEIGHTS
from jara.tables.abundance import Source
from jara.tables.cells import as_text, heading_words, key
from jara.tables.layout.label_columns import species_by_values, year_by_values
from jara.tables.layout.left_out import named
from jara.tables.layout.records import Records, read_records
from jara.tables.options import ReadOptions
from jara.tables.questions import Doubt, role_doubt

# --- Red List categories, and the reasons for a change, as tables write them.

POSSIBLY_EXTINCT = "CR(PE)"
NOT_EVALUATED = "NE"

_OLDER = {"LR/lc": "LC", "LR/nt": "NT", "LR/cd": "NT"}
_UNRECOGNISED = ("NR", "Not Recognized", "Not Recognised")
_SPELLINGS = {
    **{spelling: code for code, name in CATEGORY_NAMES.items() for spelling in (code, name)},
    **_OLDER,
    **{"Lower Risk/least concern": "LC", "Lower Risk/near threatened": "NT", "Lower Risk/conservation dependent": "NT"},
    **dict.fromkeys(["CR(PE)", "CR(PEW)", "CR(PRE)", "Critically Endangered (Possibly Extinct)"], POSSIBLY_EXTINCT),
    "Critically Endangered (Possibly Extinct in the Wild)": POSSIBLY_EXTINCT,
    **dict.fromkeys(["RE", "Regionally Extinct"], "RE"),
    **dict.fromkeys(["NE", "Not Evaluated", "Not Applicable", "NAa", "NAb", *_UNRECOGNISED], NOT_EVALUATED),
}
_CODES = {key(spelling): code for spelling, code in _SPELLINGS.items()}
_BEFORE_1994 = {*"evrikot", "ct", "exe", "rare", "indeterminate", "insufficientlyknown", "outofdanger", "threatened"}
_CRITERIA = re.compile(r" [A-E](?:\d.*|[;,+].*)?$")
_NOT_GENUINE = re.compile(
    r"n|e|no|false|0|(non|not)genuine.*|.*(knowledge|information|taxonom|criteria|incorrect|error|mistake|other).*"
)
_ANSWERS = dict.fromkeys(["y", "yes", "t", "true", "1", "x"], True) | dict.fromkeys(
    ["n", "no", "f", "false", "0"], False
)
_GENUINE = re.compile(r"g|y|yes|true|1|genuine.*")


def read_codes(records: Records, column: str) -> list[str | None]:
    """Return each row's category as a code, such as "EN" or "CR(PE)", or None for an empty cell."""
    cells = records.text(column)
    codes = {}
    for cell in filter(None, dict.fromkeys(cells)):
        if (spelling := _spelling(cell)) in _BEFORE_1994:
            raise InputError(
                f'{records.where(cells.index(cell), column)}: "{cell}" is a category from before 1994, which had other '
                "definitions, so the index cannot use it. Keep the later assessments, as with --where 'year>=1996'."
            )
        if spelling not in _CODES:
            raise InputError(
                f'{records.where(cells.index(cell), column)}: "{cell}" is not a Red List category.'
                f"{suggestion(cell, _SPELLINGS)} Use {', '.join(CATEGORY_NAMES)}, RE, CR(PE) or their full names."
            )
        if spelling in map(key, _UNRECOGNISED):
            records.note(Kind.READING, '"{cell}" is treated as Not Evaluated.', cell=cell)
        if spelling.startswith(("lr", "lowerrisk")):
            records.note(
                Kind.READING,
                'The older category "{older}" counts as {category}.',
                older=cell,
                category=_CODES[spelling],
            )
        codes[cell] = _CODES[spelling]
    return [cell and codes[cell] for cell in cells]


def holds_categories(records: Records, column: str) -> bool:
    """Return whether most of the column's distinct values are Red List categories."""
    spellings = [_spelling(as_text(cell)) for cell in records.distinct(column)]
    return sum(spelling in _CODES for spelling in spellings) > len(spellings) / 2


def holds_reasons(records: Records, column: str) -> bool:
    """Return whether the column gives reasons, in words or as the G, N and E of IUCN's table of changes."""
    spellings = {key(as_text(cell)) for cell in records.distinct(column)}
    is_worded = any(re.match(r"(non|not)?genuine", spelling) for spelling in spellings)
    return is_worded or {"g"} <= spellings <= {"g", "n", "e"}


def read_reasons(records: Records, column: str) -> list[str | None]:
    """For each row "genuine", "other", or None where it gives no reason."""
    cells = records.text(column)
    reasons = {}
    answers = {cell: _ANSWERS.get(key(cell)) for cell in set(filter(None, cells))}
    if re.search("(non|not|un)genuine", key(column)) and None not in answers.values():
        # The heading asks the opposite question. Where only such changes are marked, the others are genuine.
        unmarked = "genuine" if all(answers.values()) else None
        records.note(Kind.READING, 'A yes in "{column}" was taken to mean that a change is not genuine.', column=column)
        return [("other" if answers[cell] else "genuine") if cell else unmarked for cell in cells]
    for cell in filter(None, dict.fromkeys(cells)):
        if key(cell).startswith(("nochange", "same", "unchanged", "first", "newly")):
            continue
        if not (_GENUINE.fullmatch(key(cell)) or _NOT_GENUINE.fullmatch(key(cell))):
            raise InputError(
                f'{records.where(cells.index(cell), column)}: "{cell}" does not say whether the change is genuine. '
                "Write Genuine or Non-genuine, or leave the column out with --ignore."
            )
        reasons[cell] = "genuine" if _GENUINE.fullmatch(key(cell)) else "other"
    return [reasons.get(cell or "") for cell in cells]


def _spelling(cell: str) -> str:
    """Of a category, without the criteria that may follow it."""
    return key(_CRITERIA.sub("", cell))


# --- Keep only the genuine changes of category.

_STEPS = WEIGHTS | {POSSIBLY_EXTINCT: 5}
_LADDER = ("LC", "NT", "VU", "EN", "CR", "EX")


def back_cast(long: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    """Return ``long``, which has species, year, code and reason, with the earlier codes back-cast.

    From each species' latest category, only the genuine changes are undone (Butchart et al. 2007). A reason stands
    with the later assessment.
    """
    long = long.sort_values(["species", "year"], ascending=False)
    codes: list[str] = []
    later_species = None
    later_code = ""
    later_reason = None
    unexplained = 0
    for species, code, reason in long[["species", "code", "reason"]].itertuples(index=False):
        if species != later_species:
            codes.append(code)
        elif code != later_code and later_reason == "genuine" and {code, later_code, codes[-1]} <= _STEPS.keys():
            # After a later correction, the same number of steps is taken from the corrected category.
            steps = min(max(_STEPS[codes[-1]] + _STEPS[code] - _STEPS[later_code], 0), 5)
            codes.append(code if steps == _STEPS[code] else _LADDER[steps])
        else:
            unexplained += code != later_code and pd.isna(later_reason)
            codes.append(codes[-1])
        later_species = species
        later_code = code
        later_reason = reason
    changed = long["species"][long["code"] != codes]
    notes.append(
        Note(
            Kind.CHANGED_DATA,
            "Only genuine changes count: {count:count of earlier assessment} of {species:count of species} {were}"
            " back-cast.",
            count=len(changed),
            species=changed.nunique(),
            were="was" if len(changed) == 1 else "were",
        )
    )
    if unexplained:
        notes.append(
            Note(
                Kind.ASSUMED,
                "No reason is given for {count:count of change} of category, taken as not genuine.",
                count=unexplained,
            )
        )
    return long.assign(code=codes)


# --- Tables of species' Red List categories through time.

ROLES = ("species", "genus", "year", "category", "group", "reason")
NAMES = (
    *SPECIES[:-1],
    "species name",
    "latin name",
    "sci name",
    "taxon name",
    "sis taxon id",
    "internal taxon id",
    "taxon id",
    "taxon",
    "sis id",
    "id",
)
CATEGORY = ("category", "red list category", "status", "iucn", "iucn category", "iucn status", "red list status")
YEAR = ("year", "assessment year", "year published", "year assessed", "assessment date")
GROUP = ("group", "taxonomic group", "taxon group", "species group", "class", "class name", "taxa", "taxon")
# A cell of threats longer than this is an account, not a list.
LONGEST_THREATS = 400
# Stands for the year of a table that has one assessment of each species, and gives no year.
UNDATED = 0


@dataclass(frozen=True)
class Assessments:
    """A table of species' Red List categories, as it was read."""

    categories: pd.DataFrame  # species by years, with NaN where there is no assessment
    traits: dict[str, dict[str, str]]  # the other columns, where a species has one value
    threats: pd.DataFrame  # species and threat, one row a pair
    group_column: str | None  # of the taxonomic groups, by its heading
    has_reasons: bool
    left_out: tuple[str, ...]
    doubts: tuple[Doubt, ...]

    @property
    def is_dated(self) -> bool:
        return UNDATED not in self.categories


def read_assessments(source: Source, options: ReadOptions, notes: list[Note]) -> Assessments:
    """Return each species' categories by year, back-cast if the table gives reasons. Adds to ``notes``."""
    records = read_records(source, options, expected=(*NAMES, *YEAR, *CATEGORY), roles=ROLES)
    species = _species_column(records)
    doubts = []
    names = _names(records, species)
    wide = {} if records.stated("category") else _year_columns(records)
    if wide:
        used = list(wide.values())
        parts = [
            pd.DataFrame({"species": names, "code": read_codes(records, column), "year": year})
            for year, column in wide.items()
        ]
    else:
        worded = [column for column in records.columns if "category" in heading_words(column)]
        if not (worded or records.role("category", *CATEGORY)):
            worded = [column for column in records.columns if holds_categories(records, column)]
        category = records.require("category", *CATEGORY, *(worded if len(worded) == 1 else ()))
        year = records.role("year", *YEAR) or year_by_values(records)
        year = year or (records.require("year", *YEAR) if len(set(names)) < len(names) else None)
        used = [category, *filter(None, [year])]
        years = records.years(year) if year else UNDATED
        parts = [pd.DataFrame({"species": names, "code": read_codes(records, category), "year": years})]
        rivals = [column for column in records.columns if column != category and holds_categories(records, column)]
        if rivals and not records.stated("category"):
            doubts.append(role_doubt("category", category, rivals))
    parts[-1]["code"] = _with_flags(records, parts[-1]["code"], notes)
    reason = _reason_column(records, len(wide), notes)
    if reason:
        parts[-1]["reason"] = read_reasons(records, reason)
    listed = pd.concat(parts)
    long = _assessed(records, listed, species, notes)
    categories = (back_cast(long, notes) if reason else long).pivot(index="species", columns="year", values="code")
    # One block of objects: filling along the rows of pandas' row text columns takes a thousand times as long.
    categories = pd.DataFrame(categories.to_numpy(object), categories.index, categories.columns, dtype=object)
    if empty := set(listed["year"]) - set(categories.columns):
        notes.append(
            Note(Kind.LEFT_OUT, "No species was assessed in {years:years}, so there is no index for then.", years=empty)
        )
    if never := sorted(set(names) - set(categories.index)):
        notes.append(
            Note(Kind.LEFT_OUT, "Left out for having no assessment: {species}.", species=quoted_list(never, 5))
        )
    group = records.role("group", *(alias for alias in GROUP if key(alias) != key(species)))
    described = [column for column in records.columns if column not in used]
    others = pd.DataFrame(
        {column: (records.labels_given if column == group else records.text)(column) for column in described}, names
    )
    by_species = others.groupby(level=0)
    traits = by_species.first().where(by_species.nunique() == 1).loc[categories.index].to_dict("index")
    notes += records.notes
    return Assessments(
        categories,
        {
            name: {column: value for column, value in row.items() if isinstance(value, str)}
            for name, row in traits.items()
        },
        _threats(records, names, categories.index),
        group,
        bool(reason),
        (*records.left_out(), *named("the unassessed species", never)),
        tuple(doubts),
    )


def _species_column(records: Records) -> str:
    """A heading such as Taxon may stand over whole groups, beside a column that tells their species apart."""
    headed = records.role("species", *NAMES)
    if records.stated("species") or (headed and records.role("genus", "genus", "genus name")):
        return records.require("species", *NAMES)
    fewest = 1.5 * len(records.distinct(headed)) if headed else 1
    finer = [each for each in records.columns if each not in records.taken and len(records.distinct(each)) >= fewest]
    finer = [each for each in finer if not holds_categories(records, each)]
    return species_by_values(records, finer, headed) or records.require("species", *NAMES)


def _year_columns(records: Records) -> dict[int, str]:
    """Also those headed like RL2010 or Category (2010), where no column holds the years."""
    if (plain := records.year_columns()) or records.role("year", *YEAR):
        return plain
    dated = [
        (int(years[0]), column)
        for column in records.columns
        if len(years := re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", column)) == 1 and holds_categories(records, column)
    ]
    return dict(sorted(dated)) if len(dict(dated)) == len(dated) else {}


def _names(records: Records, column: str) -> list[str]:
    """An epithet alone does not tell species apart."""
    names = records.names(column)
    genus = records.role("genus", "genus", "genus name")
    epithets = sum(name.isalpha() or "-" in name or name.islower() for name in set(names))
    if genus is None or epithets <= len(set(names)) / 2:
        return names
    pairs = zip(records.names(genus), names, strict=True)
    return [name if key(name.split()[0]) == key(first) and " " in name else f"{first} {name}" for first, name in pairs]


def _with_flags(records: Records, codes: pd.Series, notes: list[Note]) -> pd.Series:
    flagged = np.zeros(len(records), dtype=bool)
    for column in filter(None, map(records.find, ("possibly extinct", "possibly extinct in the wild"))):
        flagged |= [key(cell or "") in ("true", "t", "yes", "y", "1") for cell in records.text(column)]
    if count := int((flagged := flagged & (codes == "CR").to_numpy(bool)).sum()):
        notes.append(
            Note(
                Kind.READING,
                "Counted as CR(PE), being flagged as possibly extinct: {count:count of assessment}.",
                count=count,
            )
        )
    return codes.mask(flagged, POSSIBLY_EXTINCT)


def _reason_column(records: Records, wide_years: int, notes: list[Note]) -> str | None:
    named = (column for column in records.columns if {"reason", "reasons", "genuine"} & set(heading_words(column)))
    column = records.role("reason", "reason", *named)
    column = column or next((each for each in records.columns if holds_reasons(records, each)), None)
    if column and wide_years > 2:
        notes.append(
            Note(
                Kind.LEFT_OUT,
                '"{column}" was not used: it does not say which change it explains. Give each assessment a row.',
                column=column,
            )
        )
        return None
    return column


def _assessed(records: Records, listed: pd.DataFrame, species: str, notes: list[Note]) -> pd.DataFrame:
    """One row for each species and year that has a category. The index is the table's rows."""
    long = listed.dropna(subset="code")
    if scope := records.find("scopes", "scope"):
        is_global = np.array(["global" in (cell or "").casefold() for cell in records.text(scope)])
        if is_global.any() and not is_global.all():
            notes.append(
                Note(
                    Kind.LEFT_OUT,
                    "Left out: {count:count of regional assessment}.",
                    advice="To use some, pass --where {column}=NAME.",
                    count=int((~is_global).sum()),
                    column=scope,
                )
            )
            long = long[is_global[long.index]]
            records.omitted.add_rows(records.row_numbers[~is_global], "regional assessments")
    if (unevaluated := long["code"] == NOT_EVALUATED).any():
        notes.append(
            Note(
                Kind.READING,
                "{count:count of cell} of Not Evaluated or Not Applicable count as no assessment.",
                count=int(unevaluated.sum()),
            )
        )
    long = long[~unevaluated]
    if long.empty:
        raise InputError(f"{records.source} holds no Red List category.")
    if len(twice := long[long.duplicated(["species", "year"])]):
        name, year = twice.iloc[0][["species", "year"]]
        raise InputError(f'{records.where(twice.index[0], species)}: "{name}" is assessed twice in {year}. Keep one.')
    return long


def _threats(records: Records, names: list[str], assessed: pd.Index) -> pd.DataFrame:
    threat = records.find("threats", "threat", "main threats")
    cells = [cell or "" for cell in records.text(threat)] if threat else []
    # The Red List's export gives its threats in prose.
    if records.find("assessment id") or any(len(cell) > LONGEST_THREATS or "</" in cell for cell in cells):
        cells = []
    separator = "[;|]" if re.search("[;|]", "".join(cells)) else ","
    pairs = {
        (name, item.strip())
        for name, cell in zip(names, cells, strict=False)
        for item in re.split(separator, cell)
        if item.strip() and name in assessed
    }
    return pd.DataFrame(sorted(pairs), columns=["species", "threat"])
