"""The options of the reader, which every command shares."""

from dataclasses import dataclass

from jara import parsers
from jara.options import Options, option


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Options):
    sheet: str | None = option(
        None, parsers.text, "The sheet of a workbook, by name or number.", metavar="NAME"
    )
    object: str | None = option(None, parsers.text, "The table inside an R data file.", metavar="NAME")
    missing: tuple[str, ...] = option(
        (), parsers.texts, "Another mark of a missing value, such as -999.", metavar="MARK", repeatable=True
    )


@dataclass(frozen=True, kw_only=True)
class AbundanceOptions(ReadOptions):
    """Further options for tables of abundance."""

    log_scale: tuple[str, ...] = option(
        (), parsers.texts, "A series that holds natural logarithms.", metavar="SERIES", repeatable=True
    )
