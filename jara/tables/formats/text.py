"""Text files: their encoding, their separator, and TRIM's files without a header."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import islice

from jara.core.errors import InputError, Kind, Note
from jara.tables import vocabulary
from jara.tables.cells import CALENDAR_YEARS, Cell, is_missing, is_number, key, parse_number
from jara.tables.formats.grid import Row

# --- Bytes to text.

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]
_UNDECODED = re.compile("[\udc80-\udcff]")


def decode(content: bytes, source: str, encoding: str | None) -> tuple[str, str, list[Note]]:
    """The text, the name of its encoding, and a note if that had to be guessed."""
    if content.lstrip().startswith(b"%PDF"):
        raise InputError(f"{source} is a PDF. Copy its table into a spreadsheet, and save that as CSV or .xlsx.")
    declared = _unicode_form(content) or encoding
    if declared:
        try:
            return content.decode(declared).removeprefix("\ufeff"), declared.upper(), []
        except UnicodeError:
            raise InputError(
                f"{source} is not valid {declared} text. Save it as CSV UTF-8, or pass another --encoding."
            ) from None
    start = content[:4096]
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > len(start) / 50:
        raise InputError(f"{source} is not text, a workbook or R data. Save the table as CSV or .xlsx.")
    try:
        return content.decode("utf-8-sig"), "UTF-8", []
    except UnicodeDecodeError:
        text, guess = _guess(content)
    example = re.search(r'[^\s,;"]{0,20}[^\x00-\x7f][^\s,;"]{0,20}', text)
    note = Note(
        Kind.ASSUMED,
        '{source} is not UTF-8. It was read as {encoding}, which gives "{example}".',
        advice="If that is misspelt, pass --encoding.",
        source=source,
        encoding=guess,
        example=example[0] if example else "",
    )
    return text, guess, [note]


def _unicode_form(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each digit and separator.
    even = content[0:2000:2]
    odd = content[1:2000:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) < len(even) / 10:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and odd.count(0) < len(odd) / 10:
        return "utf-16-be"
    return None


def _guess(content: bytes) -> tuple[str, str]:
    partly = content.decode("utf-8-sig", errors="surrogateescape")
    strays = len(_UNDECODED.findall(partly))
    if len(re.findall("[^\x00-\x7f\udc80-\udcff]", partly)) >= strays:
        mended = _UNDECODED.sub(lambda byte: _western(bytes([ord(byte[0]) - 0xDC00])), partly)
        return mended, "UTF-8 with some cp1252"
    # Accents among plain letters are Western far more often than a detector thinks from a few names.
    runs = re.findall(rb"[\x80-\xff]+", content)
    if max(map(len, runs)) > 2 or re.search(rb"[\x81\x8d\x8f\x90\x9d]", content):
        from charset_normalizer import from_bytes

        names = dict.fromkeys(re.findall(rb"[^\n\r,;\t]*[\x80-\xff][^\n\r,;\t]*", _worded_lines(content)))
        best = from_bytes(sample := b" ".join(names), cp_isolation=_CODE_PAGES).best()
        if encoding := _telling_page(sample, best.encoding if best else None):
            return content.decode(encoding, errors="replace"), encoding
    return _western(content), "cp1252"


def _telling_page(sample: bytes, detected: str | None) -> str | None:
    """A few names are too little for the detector to tell Chinese, Japanese and Korean apart."""
    readings = {}
    for page in ("gb18030", "cp950", "cp932", "cp949"):
        with suppress(UnicodeDecodeError):
            readings[page] = sample.decode(page)
    if headed := [
        page
        for page, text in readings.items()
        if any(key(word) in vocabulary.YEAR for word in text.split() if not word.isascii())
    ]:
        return detected if detected in headed else headed[0]
    # Korean tables are written in its alphabet. Chinese that is read as Korean gives a mixture with Han characters.
    korean = readings.get("cp949", "")
    is_mixed = len(re.findall("[\u4e00-\u9fff\uf900-\ufaff]", korean)) > len(re.findall("[\uac00-\ud7a3]", korean)) / 10
    return "gb18030" if detected == "cp949" and is_mixed and "gb18030" in readings else detected


def _worded_lines(content: bytes) -> bytes:
    """A sample of the lines that hold letters beyond ASCII. Digits would drown the detector."""
    return b"\n".join([line[:1000] for line in content.splitlines() if not line.isascii()][:200])


def _western(content: bytes) -> str:
    return content.decode("cp1252", errors="replace")


# --- Text to rows of cells, whatever separates them.

# In order of preference: a comma or a space may also sit inside a number.
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}

_DECLARATION = re.compile(r'"?sep=([^\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_MARKDOWN_RULE = re.compile(r"^(?:```\w*|\|[ :|-]*---[ :|-]*)(?=\r?$)", re.MULTILINE)


def split_rows(text: str, source: str) -> tuple[list[list[str]], str]:
    """The rows, with blank ones kept so that they number as in a spreadsheet, and the separator."""
    if re.match(r"\s*(<(!doctype|html|\?xml|table)|\{\s*\"|\[\s*[{\[]|\{\\rtf)", text[:200], re.IGNORECASE):
        raise InputError(f"{source} is a web page or document, not a table. Save the table as CSV or .xlsx.")
    text = text.rstrip("\x1a").replace("\x00", "")
    if "```" in text or "---" in text:
        text = _MARKDOWN_RULE.sub("", text)
    if declared := _DECLARATION.match(text):
        separator = declared[1]
        text = text[declared.end() :]
    else:
        separator = _find_separator(text)
    text = _quote_aligned(text) if separator == " " else text
    rows: list[list[str]] = []
    reader = csv.reader(_lines(text, separator), delimiter=separator, skipinitialspace=True)
    lines_read = 0
    try:
        for row in reader:
            if reader.line_num > lines_read + 1 and _swallows_rows(row, rows, separator):
                raise csv.Error
            lines_read = reader.line_num
            rows.append(row)
    except csv.Error:
        raise InputError(
            f'{source}, row {len(rows) + 1}: a quotation mark (") opens a cell that runs on into the rows '
            "below, or the cell is far too long. Close or remove the mark."
        ) from None
    return rows, separator


def _quote_aligned(text: str) -> str:
    """Where wider gaps part a line into the usual number of cells, its single spaces lie within names."""
    lines = text.splitlines()
    widths = Counter(len(line.split()) for line in lines if any(map(is_number, line.split())))
    width = min((count for count, often in widths.items() if often >= widths.total() / 4), default=0)
    for position, line in enumerate(lines):
        if len(line.split()) > width > 1 and '"' not in line:
            cells = re.split(r"\s{2,}|\t", line.strip())
            lines[position] = " ".join(f'"{cell}"' for cell in cells) if len(cells) == width else line
    return "\n".join(lines)


def _lines(text: str, separator: str) -> Iterable[str]:
    lines = io.StringIO(text, newline=None)
    return (line.replace("\t", " ").strip() + "\n" for line in lines) if separator == " " else lines


def _swallows_rows(row: list[str], above: list[list[str]], separator: str) -> bool:
    """Whether a cell of several lines holds what looks like further rows of the table."""
    width = max(len(row), len(above[-1]) if above else 0, 2)
    later_lines = (line.split(separator) for cell in row for line in cell.split("\n")[1:])
    return any(len(cells) >= width and any(map(is_number, cells)) for cells in later_lines)


def _find_separator(text: str) -> str:
    """The separator that yields the most clean numbers, and then the most even rows."""
    sample = [line for line in islice(io.StringIO(text[:200_000], newline=None), 300) if line.strip()]
    sample = [line for line in sample if not line.startswith("#")] or sample
    scores: dict[str, tuple[int, int]] = {}
    for separator in SEPARATORS:
        if separator == " " and scores and not _commas_may_be_decimal(sample, scores):
            break
        try:
            lines = _lines("".join(sample), separator)
            rows = [row for row in csv.reader(lines, delimiter=separator, skipinitialspace=True) if row[1:]]
        except csv.Error:
            continue
        if rows and len(rows) >= len(sample) / 4:
            clean = sum(is_number(cell) or is_missing(cell) for row in rows for cell in row[:50])
            scores[separator] = clean, max(Counter(map(len, rows)).values())
    return max(scores, key=scores.__getitem__, default=",")


def _commas_may_be_decimal(sample: list[str], scores: dict[str, tuple[int, int]]) -> bool:
    separating = sum(bool(re.search(r"(?<!\d),|,(?!\d)", line)) for line in sample)
    return set(scores) == {","} and separating < len(sample) / 4


# --- The data files of TRIM, which have no header: site, time, count, and perhaps a weight and covariates.


def trim_note(source: str) -> Note:
    return Note(
        Kind.READING,
        "{source} has no header, and was read as TRIM's site, time and count, with -1 for a missing count. "
        "Weights and covariates are not used.",
        advice="To sum the sites, pass --model census.",
        source=source,
    )


def read_trim(rows: Sequence[Row]) -> list[Row] | None:
    """The rows under a header, if they are whole numbers with each site listed once in each of the same times."""
    numbers = [[parse_number(cell, "point") for cell in row[:3]] for row in rows]
    if any(len(row) < 3 or None in row for row in numbers):
        return None
    sites, times = ({row[column] or 0.0 for row in numbers} for column in (0, 1))
    are_times = all(time in CALENDAR_YEARS for time in times) or times == set(range(1, len(times) + 1))
    is_crossed = len({(row[0], row[1]) for row in numbers}) == len(rows) >= 2 * max(len(sites), len(times)) - 2
    if not (are_times and is_crossed and all(site.is_integer() for site in sites)):
        return None
    if all(site in CALENDAR_YEARS for site in sites) and min(times) == 1:
        return None  # years and months
    counts: list[Cell] = ["" if parsed[2] == -1 else row[2] for row, parsed in zip(rows, numbers, strict=True)]
    return [["site", "year", "value"], *([*row[:2], count] for row, count in zip(rows, counts, strict=True))]
