"""Text to rows of cells, whatever separates them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice

from jara.core.errors import InputError
from jara.tables.cells import is_missing
from jara.tables.numerals import is_number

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
        separator, text = declared[1], text[declared.end() :]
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
