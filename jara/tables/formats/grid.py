"""Cells as a file or data frame holds them, before anything is taken for a header."""

import datetime
import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from jara.core.errors import Note
from jara.core.wording import readable
from jara.tables import vocabulary
from jara.tables.cells import Cell, is_calendar_year, key

Row = Sequence[Cell]


@dataclass
class Grid:
    source: str
    """How messages name the table: the file, with its sheet or object if there is a choice."""
    name: str
    format: str
    rows: Sequence[Row]
    separator: str | None = None
    is_frame: bool = False
    """The first row is then certainly the header, and rows are numbered from the one after it."""
    notes: list[Note] = field(default_factory=list)
    errors: "Grid | None" = None
    """The standard errors that an R list keeps beside the table."""

    def __post_init__(self) -> None:
        self.source, self.name = readable(self.source), readable(self.name)


def as_cell(value: object) -> Cell:
    """Return a number as a float, a missing value as "", and anything else as text."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, float):
        return "" if math.isnan(value) else float(value)
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, numbers.Real) and abs(float(value)) < 2**53:
        return as_cell(float(value))
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return str(value)


def frame_grid(frame: pd.DataFrame, source: str, name: str, format: str) -> Grid:
    """Return the frame's cells under its headings. An index of years or names becomes a first column."""
    header = [" ".join(map(str, label)) if isinstance(label, tuple) else as_cell(label) for label in frame.columns]
    columns = [list(map(as_cell, frame.iloc[:, position].tolist())) for position in range(frame.shape[1])]
    has_years = any(key(str(label)) in vocabulary.YEAR for label in header)
    for level in reversed(range(frame.index.nlevels)):
        labels = list(map(as_cell, frame.index.get_level_values(level).tolist()))
        heading = frame.index.names[level]
        if heading is None and not has_years:
            heading = _index_heading(labels, header)
        if heading is not None and str(heading) not in header:
            header.insert(0, str(heading))
            columns.insert(0, labels)
    return Grid(source, name, format, [header, *zip(*columns, strict=True)], is_frame=True)


def _index_heading(labels: list[Cell], header: list[Cell]) -> str | None:
    """An unnamed index matters if it holds years or names, and not if it only counts rows."""
    if labels and all(map(is_calendar_year, labels)):
        return None if sum(map(is_calendar_year, header)) > 2 else "Year"
    return "Name" if any(isinstance(label, str) and not label.isdigit() for label in labels) else None


def column_letters(position: int) -> str:
    """A spreadsheet's name for the column at a position counted from 0."""
    higher, letter = divmod(position, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + letter)
