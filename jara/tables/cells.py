"""What one cell says: text, a missing mark or a year."""

import re
import unicodedata
from functools import lru_cache

# Workbooks and data frames give numbers as floats, which never pass through text. Empty is "".
Cell = str | float

MISSING_MARKS = frozenset(
    {"", "na", "nan", "null", "nd", "n/a", "#n/a", "n.a.", "n.d.", "<na>", ".", "..", "...", "…"}
    | {"-", "--", "---", "‐", "‒", "–", "—", "−"}
    | {"#nv", "#n/d", "#n/b"}  # Excel's #N/A in other languages
)
CALENDAR_YEARS = range(1500, 2201)

_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\ufeff]")
_YEAR = re.compile(r"(\d{1,4})(?:[.,]0{1,2}|[.,]0{4,})?|(\d{4})[.,]000")
_GROUPED_YEAR = re.compile(r"([12])[,. '](\d{3})(?:[.,]0+)?")
_EXPONENT_YEAR = re.compile(r"\d[.,]\d+[eE]\+?0*3")
_SEASON = re.compile(r"(\d{4}) ?[-/–—_.] ?(\d{4}|\d{2})|(\d{4})/(\d)")
MONTH = r"(?i:(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6})"
_DATE = re.compile(
    rf"(?:(\d{{4}})[-/.]\d\d?[-/.]\d\d?|(?:\d\d?[-/.]\d\d?[-/.]|\d\d?[-/ ]{MONTH}[-/ ]|{MONTH} \d\d?,? )(\d{{4}}))"
    r"(?:[ T][\d:.+Z]+)?"
)
_YEAR_WITHIN = re.compile(r"(?<!\d)(\d{4})(?:(?:0[1-9]|1[0-2])[0-3]\d)?(?!\d)")
_SUMMARY = re.compile(r"(?i)\b(?:mean|average|avg|median|change|since|before|after|pre|post)\b|\d0s\b")


def as_text(cell: Cell) -> str:
    """The cell as it looks on screen, with single spaces and composed accents."""
    if not isinstance(cell, str):
        return repr(float(cell)).removesuffix(".0")
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    return " ".join(cell.split())


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and as_text(cell).lower() in MISSING_MARKS


def words(text: str) -> list[str]:
    """The lower-case words of a name, without accents or punctuation."""
    plain = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return re.findall(r"[^\W_]+", plain.casefold())


def heading_words(text: str) -> list[str]:
    """The same, with SampleYear taken as two words."""
    return words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """What two spellings of one name share: ``St. Croix`` and ``st_croix`` give ``stcroix``."""
    return "".join(words(text)) or text


def name_key(name: str) -> str:
    """What every spelling of one site, gear, region or species shares.

    Case, spacing, accents and a final full stop make no difference. Other marks do: A-1 and A1 may be two plots.
    """
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", as_text(name).casefold()))
    return re.sub(r"(?<!\d) | (?!\d)", "", plain).rstrip(".") or name


def parse_year(cell: Cell) -> tuple[int, str] | None:
    """The year, and whether it was written as a "year", a "season" or a "date"."""
    text = as_text(cell)
    if match := _YEAR.fullmatch(text):
        return int(match[1] or match[2]), "year"
    if match := _GROUPED_YEAR.fullmatch(text):
        return int(match[1] + match[2]), "year"
    if _EXPONENT_YEAR.fullmatch(text):
        return parse_year(float(text.replace(",", ".")))
    if match := _SEASON.fullmatch(text):
        first, second = int(match[1] or match[3]), match[2] or match[4]
        # 2001.02 may be a decimal year. R writes seasons so only in headings, behind an X.
        is_season = str(first + 1).endswith(second) and ("." not in text or len(second) == 4)
        return (first, "season") if is_season else None
    if match := _DATE.fullmatch(text):
        return int(match[1] or match[2]), "date"
    return None


def find_year(cell: Cell) -> tuple[int, str] | None:
    """The same for a cell that is known to be of time, where other text may stand around the year.

    [2015], 2017 (prelim.) and 20070115_lagoon are each a "dated text". Nov 2006 - Apr 2007 is a "season".
    """
    if (found := parse_year(cell)) or not isinstance(cell, str):
        return found
    text = as_text(cell)
    years = [int(year) for year in _YEAR_WITHIN.findall(text) if int(year) in CALENDAR_YEARS]
    is_amount = re.fullmatch(r"[<>~≈±+-]* ?\d+(?:[.,]\d+)?(?:[eE].*)?|\d{4} ?(?:[-–]|to) ?\d{1,4}", text)
    if not years or (is_amount and not re.fullmatch(r"\d{8}|\d{4}-(?:0[1-9]|1[0-2])", text)) or _SUMMARY.search(text):
        return None
    if len(set(years)) == 1:
        return years[0], "dated text"
    return (years[0], "season") if set(years) == {years[0], years[0] + 1} else None


def holds_year(cell: Cell) -> bool:
    return (found := find_year(cell)) is not None and found[0] in CALENDAR_YEARS


def is_calendar_year(cell: Cell) -> bool:
    parsed = parse_year(cell)
    return parsed is not None and parsed[0] in CALENDAR_YEARS


def heading_year(cell: Cell) -> tuple[int, str] | None:
    """The year that heads a column, written as 1970, X1970, y1970, [1970] or 1970/71."""
    text = as_text(cell).removeprefix("[").removesuffix("]")
    if match := re.fullmatch(r"(?i)(?:x|y|yr|year)[ _.]?(\d{4})(?:[./_-](\d{2}|\d{4}))?", text):
        text = "/".join(filter(None, match.groups()))
    return parse_year(text) if is_calendar_year(text) else None
