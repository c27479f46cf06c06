"""What the workbook library hides: it gives #DIV/0! and uncalculated formulas as empty cells."""

import html
import io
import re
import zipfile
from xml.etree import ElementTree

from jara.core.errors import InputError
from jara.tables.formats.grid import column_letters

# The library holds a sheet as a full rectangle, at some 32 bytes a cell.
MOST_CELLS = 30_000_000

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c ([^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*)(?<!/)>(.*?)</(?:\w+:)?c>', re.DOTALL)
_ERROR_MARKS = re.compile(rb'(?: office:string-value="")? calcext:value-type="error"')
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")
_FORMULA = re.compile(rb"<(?:\w+:)?f\b[^>]*>([^<]*)")


def with_errors_as_text(content: bytes) -> bytes:
    """An .ods error cell has a mark and an empty value beside its text. Without them, the text is read."""
    if not content.startswith(b"PK"):
        return content
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "content.xml" not in archive.namelist():
        return content
    markup, count = _ERROR_MARKS.subn(b"", archive.read("content.xml"))
    if not count:
        return content
    mended = io.BytesIO()
    with zipfile.ZipFile(mended, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, markup if name == "content.xml" else archive.read(name))
    return mended.getvalue()


def faulty_cells(content: bytes, sheet: str, source: str) -> dict[tuple[int, int], str]:
    """The text of each such .xlsx cell by row and column, counted from 0. Refuses a vast sheet."""
    faults: dict[tuple[int, int], str] = {}
    last_row, letters_seen = 0, {b"A"}
    for match in _FILLED_CELL.finditer(_sheet_markup(content, sheet)):
        attributes, letters, row, inside = match.groups()
        last_row = max(last_row, int(row))
        letters_seen.add(letters)
        if b't="e"' in attributes and (value := _VALUE.search(inside)):
            faults[int(row) - 1, _position(letters)] = value[1].decode(errors="replace")
        elif b't="str"' not in attributes and (formula := _FORMULA.match(inside)) and not _VALUE.search(inside):
            faults[int(row) - 1, _position(letters)] = "=" + html.unescape(formula[1].decode(errors="replace"))
    last_column = max(map(_position, letters_seen))
    if last_row * (last_column + 1) > MOST_CELLS:
        raise InputError(
            f'{source}, sheet "{sheet}", reaches row {last_row:,} and column {column_letters(last_column)}, '
            "which is too large to hold. Delete stray cells far from the table, or save the table as CSV."
        )
    return faults


def _position(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _sheet_markup(content: bytes, sheet: str) -> bytes:
    """The sheet's XML, or nothing for the other workbook formats."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        entry = next(each for each in sheets if each.get("name") == sheet)
        link = next(value for name, value in entry.items() if name.endswith("}id"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    except (zipfile.BadZipFile, KeyError, StopIteration, ElementTree.ParseError):
        return b""
