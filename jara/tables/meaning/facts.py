"""Stage 3: what each column's cells and heading show by themselves."""

import re
from dataclasses import dataclass
from functools import lru_cache

from jara.tables import vocabulary
from jara.tables.cells import CALENDAR_YEARS, Cell, as_text, find_year
from jara.tables.meaning.records import Records
from jara.tables.numerals import is_number

CELLS_TRIED = 200
# Cells such as "12 kg", "<5" or "#REF!" are meant as numbers, so they are refused and not dropped.
_MEANT_AS_NUMBER = re.compile(r"[<>~≈±-]* ?\d|#\w+.*[!?]|=")


@dataclass(frozen=True)
class Facts:
    distinct: int  # how many different cells are not missing
    is_text: bool  # no cell is a number
    is_prose: bool  # nor are most meant as numbers
    holds_years: bool  # most cells do; the rest are refused later, each by name
    may_count_years: bool  # the same, where 1, 2, 3 count as years
    headed_as: vocabulary.Other | None  # what the heading names, if that is not abundance


def gather_facts(records: Records) -> dict[str, Facts]:
    return {column: _facts(records, column) for column in records.columns}


def holds_years(records: Records, column: str) -> bool:
    return _facts(records, column).holds_years


def _facts(records: Records, column: str) -> Facts:
    cells = records.distinct(column)
    is_text = bool(cells) and not any(map(is_number, cells))
    return _facts_of(records.heading(column), tuple(cells[:CELLS_TRIED]), len(cells), is_text)


# Every other reading of a table meets the same columns again.
@lru_cache(maxsize=2048)
def _facts_of(heading: str, tried: tuple[Cell, ...], distinct: int, is_text: bool) -> Facts:
    years = [found[0] if (found := find_year(cell)) else None for cell in tried]
    meant = (_MEANT_AS_NUMBER.match(as_text(cell)) for cell, year in zip(tried, years, strict=True) if year is None)
    return Facts(
        distinct=distinct,
        is_text=is_text,
        is_prose=is_text and sum(map(bool, meant)) <= len(tried) / 2,
        holds_years=sum(year in CALENDAR_YEARS for year in filter(None, years)) > len(tried) / 2,
        may_count_years=len(years) - years.count(None) > len(tried) / 2,
        headed_as=vocabulary.headed_as(heading),
    )
