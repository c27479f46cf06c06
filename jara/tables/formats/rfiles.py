"""R's .rdata and .rds files. They are parsed as data: no R code in them is ever run."""

import re
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jara.core.errors import InputError, suggestion
from jara.core.files import PathLike
from jara.core.wording import listing, shortened
from jara.tables import vocabulary
from jara.tables.formats.grid import Grid, frame_grid
from jara.tables.formats.unpacking import read_bytes

_WORKSPACE = re.compile(rb"RD[XAB][23]\r?\n")
_SINGLE_OBJECT = re.compile(rb"[XB]\n(\x00\x00\x00[\x02\x03]|[\x02\x03]\x00\x00\x00)|A\r?\n[23]\r?\n\d{6}\r?\n")


def read_r_objects(path: PathLike) -> dict[str, Any]:
    """The objects by name. The one object of an .rds file is named after the file's stem.

    Named lists come as dicts, data frames as pandas', vectors and arrays as NumPy's or xarray's.
    """
    return _parse(read_bytes(Path(path))[0], Path(path))


def is_r_data(content: bytes) -> bool:
    return bool(_WORKSPACE.match(content) or _SINGLE_OBJECT.match(content))


def r_grid(content: bytes, path: Path, wanted: str | None, *, for_errors: bool) -> Grid:
    """The table that ``wanted`` names. A list with a table "I" gives that, with its "SE" alongside."""
    objects = _parse(content, path)
    tables = {name: table for root, value in objects.items() for name, table in _tables(root, value)}
    if not any(vocabulary.names_years(str(name)) for table in tables.values() for name in table):
        tables |= {name: table for root, value in objects.items() for name, table in _vectors(root, value)}
        tables |= dict(_vectors(path.stem, objects, is_deep=False))
    choices = [name.removesuffix("$I") for name in tables if _owner(name, tables) is None]
    chosen = _choose(wanted, choices, tables, path.name, "--se-object" if for_errors else "--object")

    def grid(name: str) -> Grid:
        is_whole_file = name == path.stem and len(tables) == 1
        source = path.name if is_whole_file else f"{path.name}, object {name}"
        return frame_grid(tables[name], source, name.removesuffix("$I").split("$")[-1], f"R data, {name}")

    if chosen in tables:
        return grid(chosen)
    errors = next((grid(name) for name in tables if _owner(name, tables) == chosen), None)
    if for_errors and errors:
        return errors
    values = grid(f"{chosen}$I")
    values.errors = errors
    return values


def _parse(content: bytes, path: Path) -> dict[str, Any]:
    if not is_r_data(content):
        raise InputError(f"{path.name} is not an R data file. Write it in R with save() or saveRDS().")
    from jara.tables.formats.rclasses import converted

    failure = None
    # Older R on Windows does not record its encoding.
    for encoding in ("utf-8", "cp1252"):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                if encoding == "utf-8":
                    warnings.filterwarnings("error", message="Exception while decoding")
                objects = _plain_names(converted(content, encoding))
        except Exception as error:  # The parser meets damage with errors of every type.
            failure = error
        else:
            return objects if _WORKSPACE.match(content) else {path.stem: objects}
    raise InputError(
        f"{path.name} is damaged, or holds code or another kind of R object that cannot be read. "
        "In R, save only the table with saveRDS() or write.csv()."
    ) from failure


def _plain_names(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(name).rstrip("\x01"): _plain_names(item) for name, item in value.items()}
    if isinstance(value, pd.DataFrame):
        return value.rename(columns=str)
    return value


def _tables(name: str, value: Any) -> Iterator[tuple[str, pd.DataFrame]]:
    """Every data frame and matrix, under the name that reaches it in R."""
    if isinstance(value, pd.DataFrame):
        yield name, value
    elif isinstance(value, dict):
        for part, item in value.items():
            yield from _tables(f"{name}${part}", item)
    elif isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from _tables(f"{name}[[{number}]]", item)
    elif getattr(value, "ndim", None) == 2:
        yield (
            name,
            value.to_pandas().rename_axis(index=None) if hasattr(value, "dims") else pd.DataFrame(value),
        )


def _vectors(name: str, value: Any, is_deep: bool = True) -> Iterator[tuple[str, pd.DataFrame]]:
    """A list's vectors as a table under the list's name, where one holds years and others are as long."""
    if not isinstance(value, dict):
        return
    vectors = {part: np.asarray(item) for part, item in value.items() if getattr(item, "ndim", None) == 1}
    for years in [item for part, item in vectors.items() if vocabulary.names_years(part) and len(item) > 1][:1]:
        if len(alike := {part: item for part, item in vectors.items() if len(item) == len(years)}) > 1:
            yield name, pd.DataFrame(alike)
    for part, item in value.items() if is_deep else ():
        yield from _vectors(f"{name}${part}", item)


def _owner(name: str, tables: Mapping[str, Any]) -> str | None:
    """The list whose standard errors this table holds, if any."""
    parent, _, last = name.rpartition("$")
    return parent if last.lower() == "se" and f"{parent}$I" in tables else None


def _choose(wanted: str | None, choices: list[str], tables: Mapping[str, pd.DataFrame], source: str, flag: str) -> str:
    if not choices:
        raise InputError(f"{source} holds no data frame or matrix. In R, save the table with saveRDS().")
    known = list(dict.fromkeys([*choices, *tables]))
    if wanted is None:
        matches = choices
    elif wanted in known:
        matches = [wanted]
    elif wanted.isdecimal() and 1 <= int(wanted) <= len(choices):
        matches = [choices[int(wanted) - 1]]
    else:
        matches = [name for name in known if f"${name}".lower().endswith(f"${wanted.lower()}")]
        matches = matches or [name for name in choices if name.startswith(f"{wanted}$")]
    if len(matches) == 1:
        return matches[0]
    shown = matches if matches and set(matches) <= set(choices) else choices
    columns = {name: f" ({shortened(listing(table, 5))})" for name, table in tables.items()}
    listed = "".join(f"\n[{choices.index(name) + 1}] {name}{columns.get(name, '')}" for name in shown[:50])
    endings = [name.split("$")[-1] for name in choices]
    trouble = "holds several tables." if matches else f'has no table "{wanted}".{suggestion(wanted or "", endings)}'
    example = next(
        (name for name in shown if any(vocabulary.names_years(str(each)) for each in tables.get(name, ()))), shown[0]
    )
    # A shell would expand $name, so the example is quoted.
    answers = {name: {flag[2:].replace("-", "_"): name} for name in shown[:50]}
    raise InputError(
        f"{source} {trouble} Choose one by name or number, as in {flag} '{example}':{listed}", choices=answers
    )
