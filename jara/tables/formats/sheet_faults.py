"""What the workbook library hides: it gives #DIV/0! and uncalculated formulas as empty cells."""

import html
import io
import re
import struct
import zipfile
from xml.etree import ElementTree

from jara.core.errors import InputError
from jara.tables.formats.grid import column_letters

# The library holds a sheet as a full rectangle, at some 32 bytes a cell.
MOST_CELLS = 30_000_000
FEW_CELLS = 3_000_000

# The records of an .xls number, short number or text: kind, length, then row and column.
_OLD_CELL = re.compile(rb"(?:\x03\x02\x0e|\x7e\x02\x0a|\xfd\x00\x0a)\x00(...)\x00", re.DOTALL)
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
    check_extent(last_row, last_column + 1, len(content), f'{source}, sheet "{sheet}",')
    return faults


def check_old_workbook(content: bytes, source: str) -> None:
    """The library lays out every sheet of an .xls file as it opens it, so look for far cells first."""
    if not content.startswith(b"PK"):
        places = [struct.unpack("<HB", match[1]) for match in _OLD_CELL.finditer(content)]
        rows, columns = zip(*places or [(0, 0)], strict=True)
        check_extent(max(rows) + 1, max(columns) + 1, len(content), source)


def check_extent(rows: int, columns: int, file_bytes: int, source: str) -> None:
    """A small file with a vast sheet holds a stray cell."""
    if rows * columns > min(MOST_CELLS, max(FEW_CELLS, 20 * file_bytes)):
        raise InputError(
            f"{source} reaches row {rows:,} and column {column_letters(columns - 1)}, "
            "which is too large to hold. Delete stray cells far from the table, or save the table as CSV."
        )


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
