"""What a cell says: text, a missing mark, a year or a number as people write them."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

from jara.core.errors import Kind, Note

# --- Text, missing marks and years.

# Workbooks and data frames give numbers as floats, which never pass through text. Empty is "".
Cell = str | float

MISSING_MARKS = frozenset(
    {"", "na", "nan", "null", "nd", "n/a", "#n/a", "n.a.", "n.d.", "<na>", ".", "..", "...", "…"}
    | {"-", "--", "---", "‐", "‒", "–", "—", "−"}
    | {"#nv", "#n/d", "#n/b"}  # Excel's #N/A in other languages
)
CALENDAR_YEARS = range(1500, 2201)
# 1927 to 2064.
EXCEL_DAYS = (10_000, 60_000)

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
        first = int(match[1] or match[3])
        second = match[2] or match[4]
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


def day_numbers(cells: Iterable[Cell]) -> dict[Cell, str]:
    """Return the date of each number, such as 2001-11-15 for 37210, if all could be Excel's; else nothing."""
    numbers = {cell: number for cell in cells if (number := parse_number(cell, "point")) is not None}
    if not all(EXCEL_DAYS[0] <= number <= EXCEL_DAYS[1] for number in numbers.values()):
        return {}
    return {cell: str(date(1899, 12, 30) + timedelta(int(number))) for cell, number in numbers.items()}


# --- Numbers as people write them, and which mark is the decimal one.

_PLAIN_SIGNS = str.maketrans("−–－＋．，’", "---+.,'")
_GROUP_MARKS = {"point": ",", "comma": "."}


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"(?!0)\d{{1,3}}(?P<mark>[{group} '])\d{{3}}(?:(?P=mark)\d{{3}})*"
    indian = rf"(?!0)\d\d?(?:[{group}]\d\d)+[{group}]\d{{3}}" if group == "," else "(?!)"
    return re.compile(
        rf"[-+]?(?:(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?"
        rf"|(?:{grouped}|{indian})(?:[{decimal}]\d*)?)"
    )


# A short cut for nearly every cell of a large table.
_USUAL = {"point": re.compile(r"[0-9]+(?:\.[0-9]+)?"), "comma": re.compile(r"[0-9]+(?:,[0-9]+)?")}
_MARKED = re.compile(
    r"(?:[~≈*] ?|(?:c|ca|approx)\.? ?)?([0-9](?:[0-9.,' ]*[0-9])?)"
    r"(?: ?(?:[*†‡§¶#?⁰¹²³⁴-⁹ᵃᵇᶜᵈᵉᶠ]|,?[a-f]|\((?:[a-z*?]|est\.?)\)|\[(?:[a-z]|\d\d?)\])){0,3}"
)
_GRAMMARS = {"point": _grammar(".", ","), "comma": _grammar(",", ".")}


def parse_number(cell: Cell, decimal: str) -> float | None:
    """The correctly rounded value with a decimal "point" or "comma", or None if it is no finite number."""
    if isinstance(cell, str) and _USUAL[decimal].fullmatch(cell):
        cell = float(cell.replace(",", "."))
    elif isinstance(cell, str):
        text = _plain(cell)
        if not _GRAMMARS[decimal].fullmatch(text):
            return None
        cell = float(text.replace(_GROUP_MARKS[decimal], "").replace(" ", "").replace("'", "").replace(",", "."))
    return cell if math.isfinite(cell) else None


def is_number(cell: Cell) -> bool:
    return parse_number(cell, "point") is not None or parse_number(cell, "comma") is not None


def unmarked(cell: Cell) -> Cell:
    """Return a number without the marks of a footnote or an estimate: 2377a, 2377*, 2377 [1], ~2377 or c. 2377.

    Any other cell comes back as it is. So does 5k, 12 g or >50, whose mark changes the meaning.
    """
    if not isinstance(cell, str) or _USUAL["point"].fullmatch(cell):
        return cell
    found = _MARKED.fullmatch(as_text(cell))
    return found[1] if found and found[0] != found[1] and is_number(found[1]) else cell


def parse_range(cell: Cell, decimal: str) -> tuple[float, float] | None:
    """The ends of a range such as 400-500 or 400 to 500."""
    ends = [
        parse_number(end, decimal) for end in re.split(r"(?<=\d) ?(?:-|—|to) ?(?=[1-9]|0[.,])", _plain(as_text(cell)))
    ]
    if len(ends) != 2 or ends[0] is None or ends[1] is None or not 0 <= ends[0] <= ends[1]:
        return None
    return ends[0], ends[1]


def _plain(cell: str) -> str:
    return cell.strip() if cell.isascii() and cell.isprintable() else as_text(cell).translate(_PLAIN_SIGNS)


@dataclass
class DecimalClues:
    """What a set of cells shows about the decimal mark."""

    points: int
    commas: int
    doubtful: list[str]
    """Cells such as 1,234 and 1.234, which have a value under either mark."""
    has_hundreds: bool
    """Whole numbers from 10 to 999: beside them, three decimals in every other cell would be odd."""
    has_ungrouped_thousands: bool

    @classmethod
    def gather(cls, cells: Iterable[Cell]) -> "DecimalClues":
        found = cls(0, 0, [], False, False)
        for cell in cells:
            point = parse_number(cell, "point")
            comma = parse_number(cell, "comma")
            if point is None or comma is None:
                found.points += point is not None
                found.commas += comma is not None
            elif point != comma:
                found.doubtful.append(str(cell))
            elif point.is_integer():
                found.has_hundreds |= 10 <= point < 1000
                found.has_ungrouped_thousands |= point >= 1000
        return found

    @property
    def shown(self) -> str | None:
        """The mark that most of the clear cells use. The other cells are then refused one by one."""
        if self.points == self.commas == 0:
            return None
        return "point" if self.points >= self.commas else "comma"

    def likely(self, separator: str | None) -> str | None:
        """The mark to assume when only doubtful cells have one, or None if it could well be either."""
        marks = {"," if "," in _plain(cell) else "." for cell in self.doubtful}
        looks_grouped = self.has_hundreds and not self.has_ungrouped_thousands
        if marks == {"."} and (separator == "," or not looks_grouped):
            return "point"
        if marks == {","}:
            return "point" if separator == "," or (looks_grouped and separator != ";") else None
        return None


# --- One spelling for each site, gear, region, species or group.


def usual_spellings(names: Iterable[str], place: str, notes: list[Note]) -> dict[str, str]:
    """Return for each name the commonest that shares its `name_key`. Each merger gets a note on ``place``."""
    counts = Counter(names)
    usual = dict[str, str]()
    spellings = {}
    for name in sorted(counts, key=lambda name: (-counts[name], name)):
        spellings[name] = usual.setdefault(name_key(name), name)
        if spellings[name] != name:
            text = '{place}: "{text}" was taken as "{spelling}".'
            notes.append(Note(Kind.CHANGED_DATA, text, place=place, text=name, spelling=spellings[name]))
    return spellings
