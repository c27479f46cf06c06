"""Open a path or data frame, going by what it holds and not by its extension."""

import os
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from jara.core.errors import InputError, Kind, Note
from jara.core.files import PathLike
from jara.tables.formats.grid import Grid, frame_grid
from jara.tables.formats.rfiles import is_r_data, r_grid
from jara.tables.formats.text import SEPARATORS, decode, split_rows
from jara.tables.formats.unpacking import read_bytes
from jara.tables.formats.workbooks import is_workbook, workbook_grid
from jara.tables.options import ReadOptions

Source: TypeAlias = PathLike | pd.DataFrame


def open_grid(source: Source, options: ReadOptions, *, for_errors: bool = False) -> Grid:
    """Return the cells. ``for_errors`` says that standard errors are wanted, where a file holds several tables."""
    if isinstance(source, pd.Series):
        source = source.to_frame("value" if source.name is None else source.name)
    if isinstance(source, pd.DataFrame):
        return frame_grid(source, "the se table" if for_errors else "the table", "data", "data frame")
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A table must be a file's path or a pandas DataFrame, not {type(source).__name__}.")
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's own fails on names such as ~$book.xlsx)
    content, packings, notes = read_bytes(path)
    unused = {"sheet": options.sheet, "object": options.object}
    if is_r_data(content):
        grid = r_grid(content, path, unused.pop("object"), for_errors=for_errors)
    else:
        if is_workbook(content):
            grid = workbook_grid(content, path, unused.pop("sheet"), for_errors=for_errors)
        else:
            grid = _text_grid(content, path, options.encoding)
        if packings:
            grid.format += f", packed with {' and '.join(packings)}"
            if Path(path.stem).suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods"):
                grid.name = Path(path.stem).stem
    flag_prefix = "--se-" if for_errors else "--"
    grid.notes += notes + [
        Note(
            Kind.NO_EFFECT,
            flag_prefix + kind + " has no effect, since {file} has no {part}s.",
            file=path.name,
            part=kind,
        )
        for kind, value in unused.items()
        if value
    ]
    return grid


def _text_grid(content: bytes, path: Path, encoding: str | None) -> Grid:
    text, encoding, notes = decode(content, path.name, encoding)
    rows, separator = split_rows(text, path.name)
    format = f"text in {encoding}, separated by {SEPARATORS.get(separator, separator)}"
    return Grid(path.name, path.stem, format, rows, separator, notes=notes)
