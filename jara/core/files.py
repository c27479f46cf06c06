"""Single files: their names, writing CSV and JSON, and which of them a command has read."""

import json
import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jara.core.errors import Note, WriteError
from jara.core.wording import readable

if TYPE_CHECKING:
    import pandas as pd


PathLike = str | os.PathLike[str]
# One line of a table of results, by heading.
Row = dict[str, str | float | bool | None]
# What summary.json holds, or a part of it. docs/results.md explains the keys, and tests/released keeps them.
Summary = dict[str, Any]

_DEVICE = re.compile(r"^(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]|conin\$|conout\$)(?= *(\.|$))", re.IGNORECASE)


def safe_name(text: str) -> str:
    """Users' text as part of a file name that every system accepts."""
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", readable(text)).strip(" .")
    return name.encode()[:100].decode(errors="ignore") or "_"


def safe_folder_name(text: str) -> str:
    """Users' text as a whole name. Windows keeps some for devices, and drops a final dot or space."""
    return _DEVICE.sub(r"\1_", safe_name(text).rstrip(" ."))


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Turn the system's error in the block into a `WriteError`. Its own does not say which file filled the disk."""
    try:
        yield
    except WriteError:
        raise
    except OSError as error:
        raise WriteError(error.errno, error.strerror or str(error), os.fspath(path)) from None


def write_text(text: str, path: Path) -> None:
    with writing_to(path):
        path.write_text(text, encoding="utf-8")


def write_csv(table: "pd.DataFrame", path: Path) -> None:
    """Write as R does: text quoted, 15 significant digits, NA for missing. The index is left out."""
    columns = [_cells(column) for _, column in table.items()]
    with writing_to(path), path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(_cell(str(name)) for name in table.columns) + "\n")
        file.writelines(",".join(row) + "\n" for row in zip(*columns, strict=True))


def to_json(content: object) -> str:
    """Strict JSON: NaN and infinities become null."""
    return readable(json.dumps(_plain(content), indent=2, ensure_ascii=False, allow_nan=False))


def _cells(column: "pd.Series") -> list[str]:
    if column.dtype == float and not column.hasnans:
        # Most cells are draws, which need none of the checks.
        return list(map("%.15g".__mod__, (column + 0.0).tolist()))
    return list(map(_cell, column.tolist()))


def _cell(value: object) -> str:
    if isinstance(value, str):
        # A spreadsheet would run such a cell as a formula, even in quotes.
        guard = "'" if value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r") else ""
        return '"' + guard + value.replace('"', '""') + '"'
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float):
        return "NA" if math.isnan(value) else f"{value + 0.0:.15g}"
    return "NA" if value is None or str(value) == "<NA>" else str(value)


def _plain(value: object) -> object:
    if isinstance(value, Note):
        return str(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


# --- The files that a running command reads. Its result keeps the list, and is never saved over one of them.

_read: ContextVar[list[Path] | None] = ContextVar("read", default=None)


@contextmanager
def recording_inputs() -> Iterator[None]:
    token = _read.set(current_inputs())
    try:
        yield
    finally:
        _read.reset(token)


def current_inputs() -> list[Path]:
    """The running command's own list, which grows as it reads."""
    paths = _read.get()
    return [] if paths is None else paths


def note_input(source: object) -> None:
    """Anything but a path, such as a DataFrame, is passed over."""
    if isinstance(source, str | os.PathLike):
        # Path's own expanduser fails on names such as ~$book.xlsx.
        current_inputs().append(Path(os.path.expanduser(source)).absolute())  # noqa: PTH111
