"""One sheet of an Excel or OpenDocument workbook."""

import html
import io
import re
import struct
import zipfile
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree import ElementTree

from jara.core.errors import InputError, Kind, Note, suggestion
from jara.core.wording import quoted_list
from jara.tables import vocabulary
from jara.tables.cells import Cell, as_text, find_year, heading_year, holds_year, is_calendar_year, is_number, key
from jara.tables.formats.grid import Grid, as_cell, column_letters

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook


# --- What the workbook library hides: it gives #DIV/0! and uncalculated formulas as empty cells.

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
    last_row = 0
    letters_seen = {b"A"}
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


# --- The sheet that holds the table, and its cells.


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_grid(content: bytes, path: Path, sheet: str | None, *, for_errors: bool) -> Grid:
    import python_calamine as calamine

    flag = "--se-sheet" if for_errors else "--sheet"
    check_old_workbook(content, path.name)
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(with_errors_as_text(content)))
        sheets = [each for each in book.sheets_metadata if each.typ == calamine.SheetTypeEnum.WorkSheet]
        names = [each.name for each in sheets]
        visible = [each.name for each in sheets if each.visible == calamine.SheetVisibleEnum.Visible]
        wanted = [_named(sheet, names, path.name, flag)] if sheet else visible
        contents = {name: _rows(book, content, name, path.name) for name in wanted}
    except BaseException as error:
        # Some damage makes the library panic, with an exception that cannot be imported.
        if not isinstance(error, calamine.CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{path.name} cannot be opened as a workbook ({error}). "
            "Remove any password, and save it again as .xlsx or CSV."
        ) from None
    filled = {name: rows for name, rows in contents.items() if any(cell != "" for row in rows for cell in row)}
    if not filled:
        place = f'{path.name}, sheet "{wanted[0]}",' if sheet else path.name
        raise InputError(f"{place} is empty. Give a table with a header row and data.")
    chosen = _only_table(filled, path.name, flag, for_errors)
    source = f'{path.name}, sheet "{chosen}"' if len(names) > 1 else path.name
    grid = Grid(source, path.stem, f'workbook, sheet "{chosen}"', filled.pop(chosen))
    if filled:
        role = "errors" if for_errors else "data"
        grid.notes.append(
            Note(
                Kind.ASSUMED,
                '{file} also has {others:names}, but "{sheet}" was taken as the {role}.',
                advice="To choose, pass --sheet for the data and --se-sheet for standard errors.",
                file=path.name,
                others=list(filled),
                sheet=chosen,
                role=role,
            )
        )
    return grid


def _named(sheet: str, names: list[str], source: str, flag: str) -> str:
    if sheet in names:
        return sheet
    alike = [name for name in names if key(name) == key(sheet)]
    if len(alike) == 1:
        return alike[0]
    if sheet.isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise InputError(
        f'{source} has no sheet "{sheet}".{suggestion(sheet, names)} Pass {flag} with one of {quoted_list(names, 30)}.'
    )


def _rows(book: "CalamineWorkbook", content: bytes, sheet: str, source: str) -> list[list[Cell]]:
    faults = faulty_cells(content, sheet, source)
    page = book.get_sheet_by_name(sheet)
    last_row, last_column = page.end or (0, 0)
    check_extent(last_row + 1, last_column + 1, len(content), f'{source}, sheet "{sheet}",')
    cells = page.to_python(skip_empty_area=False)
    rows = [list(map(as_cell, row)) for row in cells]
    for (row, column), text in faults.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = text
    _fill_merged(rows, page.merged_cell_ranges or [])
    return rows


def _fill_merged(rows: list[list[Cell]], ranges: Sequence[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A name or year that is merged down a column holds for each of its rows of data. A count is not repeated."""
    for (top, column), (bottom, _) in ranges:
        if top >= len(rows) or column >= len(rows[top]) or not any(map(is_number, rows[top])):
            continue
        cell = rows[top][column]
        # Sites may be numbered, and then they come first.
        if column == 0 or not is_number(cell) or is_calendar_year(cell):
            for row in rows[top + 1 : bottom + 1]:
                if column < len(row) and any(each != "" for each in row):
                    row[column] = cell


def _only_table(sheets: dict[str, list[list[Cell]]], source: str, flag: str, for_errors: bool) -> str:
    tables = [name for name, rows in sheets.items() if _holds_data(rows)] or list(sheets)
    fitting = [name for name in tables if (vocabulary.error_stem(name) is not None) == for_errors] or tables
    fitting = [name for name in fitting if _has_years(sheets[name])] or fitting
    if len(fitting) > 1:
        largest = sorted(fitting, key=lambda name: -sum(is_number(cell) for row in sheets[name][:500] for cell in row))
        raise InputError(
            f'{source} has tables in the sheets {quoted_list(fitting, 30)}. Choose one, as in {flag} "{largest[0]}".',
            choices={f'The sheet "{name}"': {"se_sheet" if for_errors else "sheet": name} for name in largest[:15]},
        )
    return fitting[0]


def _has_years(rows: list[list[Cell]]) -> bool:
    """Whether a row or column is mostly years. Notes mention a year here and there."""
    filled = [row for row in rows[:500] if any(map(is_number, row))]
    if any(sum(heading_year(cell) is not None for cell in row) > 2 for row in rows[:10]):
        return True
    for column in zip_longest(*(row[:50] for row in filled), fillvalue=""):
        years = [found[0] for cell in column if holds_year(cell) and (found := find_year(cell))]
        if len(set(years)) > 1 and len(years) > 0.7 * sum(cell != "" for cell in column):
            return True
    return False


def _holds_data(rows: list[list[Cell]]) -> bool:
    """Tell a table from a sheet of notes: it has several rows of numbers, or years across the top."""
    filled = [cells for row in rows[:500] if len(cells := [each for each in row if as_text(each)]) > 1]
    has_years_across = any(sum(heading_year(cell) is not None for cell in row) > 1 for row in filled[:10])
    return has_years_across or sum(any(map(is_number, row)) for row in filled) >= 3
