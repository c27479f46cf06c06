"""Write result files: whole or not at all, and with users' text kept as text."""

import json
import math
import os
import re
import shutil
import signal
import tempfile
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jara.core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

PathLike = str | os.PathLike[str]


def safe_name(text: str) -> str:
    """Users' text as part of a file name that every system accepts."""
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", text).strip(" .")
    return name.encode()[:100].decode(errors="ignore") or "_"


def check_folder(folder: PathLike) -> None:
    """Refuse an output folder that cannot be written, before any work is spent."""
    nearest = next(each for each in (Path(folder).absolute(), *Path(folder).absolute().parents) if each.exists())
    if not nearest.is_dir():
        raise InputError(f"Results cannot go into {folder}: {nearest} is a file. Choose another --out.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"Results cannot go into {folder}: {nearest} is read-only. Choose another --out.")


@contextmanager
def staged_folder(folder: PathLike, inputs: Collection[Path] = ()) -> Iterator[Path]:
    """Yield a scratch folder whose files move into ``folder`` only if the block succeeds and spares the inputs."""
    check_folder(folder)
    target = Path(folder)
    is_new = not target.exists()
    target.mkdir(parents=True, exist_ok=True)
    stage = Path(tempfile.mkdtemp(prefix=".jara-", dir=target))
    try:
        yield stage
        moves = {file: target / file.relative_to(stage) for file in stage.rglob("*") if file.is_file()}
        for destination in moves.values():
            check_folder(destination.parent)
            if destination.is_dir():
                raise InputError(f"{destination} is a folder, but a result has that name. Choose another --out.")
            if destination.exists() and any(map(destination.samefile, inputs)):
                raise InputError(f"{destination} is an input, and a result would replace it. Choose another --out.")
        with _uninterrupted():
            for file, destination in moves.items():
                destination.parent.mkdir(parents=True, exist_ok=True)
                file.replace(destination)
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        if is_new and not any(target.iterdir()):
            target.rmdir()


def write_csv(table: "pd.DataFrame", path: Path) -> None:
    """Write as R does: text quoted, 15 significant digits, NA for missing. The index is left out."""
    columns = [_cells(column) for _, column in table.items()]
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(_cell(str(name)) for name in table.columns) + "\n")
        file.writelines(",".join(row) + "\n" for row in zip(*columns, strict=True))


def to_json(content: Any) -> str:
    """Strict JSON: NaN and infinities become null."""
    return json.dumps(_plain(content), indent=2, ensure_ascii=False, allow_nan=False)


def _cells(column: "pd.Series") -> list[str]:
    if column.dtype == float and not column.hasnans:
        # Most cells are draws, which need none of the checks.
        return list(map("%.15g".__mod__, (column + 0.0).tolist()))
    return list(map(_cell, column.tolist()))


def _cell(value: Any) -> str:
    if isinstance(value, str):
        # A spreadsheet would run such a cell as a formula, even in quotes.
        guard = "'" if value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r") else ""
        return '"' + guard + value.replace('"', '""') + '"'
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float):
        return "NA" if math.isnan(value) else f"{value + 0.0:.15g}"
    return "NA" if value is None or str(value) == "<NA>" else str(value)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back, so that old and new results are never left mixed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    previous = signal.signal(signal.SIGINT, lambda number, frame: received.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if received:
        signal.raise_signal(signal.SIGINT)
