"""Red List categories, and the reasons for a change, as tables write them."""

import re

from jara.core.errors import InputError, suggestion
from jara.core.notes import Kind
from jara.redlist.categories import CATEGORY_NAMES
from jara.tables.cells import as_text, key
from jara.tables.meaning.records import Records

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
    cells, codes = records.text(column), {}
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
    cells, reasons = records.text(column), {}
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
