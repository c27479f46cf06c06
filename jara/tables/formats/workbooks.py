"""One sheet of an Excel or OpenDocument workbook."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from jara.core.errors import InputError, suggestion
from jara.core.notes import Kind, Note
from jara.core.wording import quoted_list
from jara.tables import vocabulary
from jara.tables.cells import Cell, as_text, heading_year, key
from jara.tables.formats.grid import Grid, as_cell
from jara.tables.formats.sheet_faults import check_extent, check_old_workbook, faulty_cells, with_errors_as_text
from jara.tables.numerals import is_number

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook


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
    return rows


def _only_table(sheets: dict[str, list[list[Cell]]], source: str, flag: str, for_errors: bool) -> str:
    tables = [name for name, rows in sheets.items() if _holds_data(rows)] or list(sheets)
    fitting = [name for name in tables if (vocabulary.error_stem(name) is not None) == for_errors] or tables
    if len(fitting) > 1:
        raise InputError(
            f'{source} has tables in the sheets {quoted_list(fitting, 30)}. Choose one, as in {flag} "{fitting[0]}".'
        )
    return fitting[0]


def _holds_data(rows: list[list[Cell]]) -> bool:
    """Tell a table from a sheet of notes: it has several rows of numbers, or years across the top."""
    filled = [cells for row in rows[:500] if len(cells := [each for each in row if as_text(each)]) > 1]
    has_years_across = any(sum(heading_year(cell) is not None for cell in row) > 1 for row in filled[:10])
    return has_years_across or sum(any(map(is_number, row)) for row in filled) >= 3
