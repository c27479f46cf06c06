"""The options of the reader, which every command shares."""

import codecs
from dataclasses import dataclass
from typing import Any

from jara.core import parsers
from jara.core.options import Options, option


def _decimal_mark(value: Any) -> str:
    return parsers.choice("point", "comma")({".": "point", ",": "comma"}.get(str(value), value))


def _encoding(value: Any) -> str:
    try:
        "year".encode(str(value))
    except (LookupError, ValueError):
        raise ValueError("a text encoding, such as utf-8, cp1252 or cp1251") from None
    return codecs.lookup(str(value)).name


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Options):
    HEADING = "Reading the table"

    sheet: str | None = option(None, parsers.text, "The sheet of a workbook, by name or number.", metavar="NAME")
    object: str | None = option(None, parsers.text, "The table inside an R data file.", metavar="NAME")
    missing: tuple[str, ...] = option(
        (), parsers.texts, "Another mark of a missing value, such as -999.", metavar="MARK", repeatable=True
    )
    decimal: str | None = option(
        None, _decimal_mark, "The decimal mark, where the file leaves it in doubt.", metavar="point|comma"
    )
    encoding: str | None = option(
        None, _encoding, "The encoding of a text file, such as cp1251, if names look wrong.", metavar="NAME"
    )


@dataclass(frozen=True, kw_only=True)
class AbundanceOptions(ReadOptions):
    """Further options for tables of abundance."""

    series: tuple[str, ...] = option(
        (),
        parsers.texts,
        "Use only this series, population, species or ID.",
        metavar="NAME",
        repeatable=True,
    )
    log_scale: tuple[str, ...] = option(
        (), parsers.texts, "A series that holds natural logarithms.", metavar="SERIES", repeatable=True
    )
    se_sheet: str | None = option(None, parsers.text, "The sheet that holds the standard errors.", metavar="NAME")
    se_object: str | None = option(None, parsers.text, "The R table that holds the standard errors.", metavar="NAME")
