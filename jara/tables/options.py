"""The options of the reader, which every command shares."""

import codecs
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple, Self

from jara.core import parsers
from jara.core.options import Options, option

# --- What a user can say of a table's columns and rows, as text: ROLE=HEADING, HEADING=VALUE and SERIES=YEARS.


class Condition(NamedTuple):
    heading: str
    sign: str
    value: str

    @classmethod
    def of(cls, text: str) -> "Condition":
        found = re.fullmatch(r"\s*([^=]+?)\s*(>=|<=|!=|==?)\s*(.*?)\s*", text) or re.fullmatch(
            r"\s*(.+?)\s*([<>])\s*(.+?)\s*", text
        )
        if not found:
            raise ValueError("a heading and a value, such as season=spring, depth>=100 or site!=Reef")
        return cls(found[1], found[2].replace("==", "="), found[3])


def conditions(value: object) -> tuple[str, ...]:
    texts = _pairs(value)
    for text in texts:
        Condition.of(text)
    return texts


def assignments(value: object) -> tuple[str, ...]:
    parts = list(map(split_assignment, _pairs(value)))
    if not all(role and heading for role, heading in parts):
        raise ValueError("a role and a heading, such as year=Season or value=Nests")
    return tuple(f"{role}={heading}" for role, heading in parts)


def split_assignment(text: str) -> tuple[str, str]:
    role, _, heading = text.partition("=")
    return re.sub(r"[ -]", "_", role.strip().lower()), heading.strip()


class Cells(NamedTuple):
    """What one --omit or --keep names. A ``series`` of None stands for every series."""

    series: str | None
    spans: tuple[range, ...]  # of years, as they were typed between commas

    @classmethod
    def of(cls, text: str) -> "Cells":
        # Years hold no equals sign, so all before the last one is the name.
        series, equals, years = text.rpartition("=")
        parts = [re.fullmatch(r"\s*(\d{1,4})\s*(?:[-–:]\s*(\d{1,4})\s*)?", part) for part in years.split(",")]
        spans = tuple(range(int(part[1]), int(part[2] or part[1]) + 1) if part else range(0) for part in parts)
        if not all(spans) or (equals and not series.strip()):
            raise ValueError("years, alone or after a series' name, such as 2020, 2001-2004 or North=1998,2003")
        return cls(series.strip() or None, spans)

    @property
    def years(self) -> set[int]:
        return {year for span in self.spans for year in span}


def cell_texts(value: object) -> tuple[str, ...]:
    texts = _pairs(value)
    for text in texts:
        Cells.of(text)
    return texts


def cell_flags(cells: Iterable[tuple[str | None, Iterable[int]]]) -> list[str]:
    """Return the shortest values of --omit or --keep that name these years of each series, or of all for None.

    ``[("North", [2001, 2002, 2003, 2007]), (None, [2020])]`` gives ``["North=2001-2003,2007", "2020"]``.
    """
    by_series: dict[str | None, set[int]] = {}
    for series, years in cells:
        by_series.setdefault(series, set()).update(map(int, years))
    whole_years = by_series.get(None, set())
    texts = []
    for series, years in by_series.items():
        if series is None and years:
            texts.append(_spans_text(years))
        elif years - whole_years:
            texts.append(f"{series}={_spans_text(years - whole_years)}")
    return texts


def _spans_text(years: set[int]) -> str:
    # Within a run of years, each lies the same distance from its position.
    runs = [[year for _, year in run] for _, run in groupby(enumerate(sorted(years)), lambda pair: pair[1] - pair[0])]
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _pairs(value: object) -> tuple[str, ...]:
    """Python and TOML may give a mapping, and several values for a key."""
    if isinstance(value, Mapping):
        return tuple(f"{name}={each}" for name, given in value.items() for each in parsers.texts(given))
    return parsers.texts(value)


# Given to --missing, it says that no value is a placeholder.
NO_PLACEHOLDERS = "none"


def _decimal_mark(value: object) -> str:
    return parsers.choice("point", "comma")({".": "point", ",": "comma"}.get(str(value), value))


def _encoding(value: object) -> str:
    try:
        "year".encode(str(value))
    except (LookupError, ValueError):
        raise ValueError("a text encoding, such as utf-8, cp1252 or cp1251") from None
    return codecs.lookup(str(value)).name


def _log_base(value: object) -> str | float:
    return "e" if value == math.e else parsers.either(parsers.choice("e", "none"), parsers.number(above=1))(value)


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Options):
    HEADING = "Reading the table"

    column: tuple[str, ...] = option(
        (),
        assignments,
        "Say what a column holds, as in year=Season or value=Nests. Roles include year, value, se, species, site, "
        "population and category.",
        metavar="ROLE=HEADING",
        repeatable=True,
    )
    ignore: tuple[str, ...] = option((), parsers.texts, "Leave out this column.", metavar="HEADING", repeatable=True)
    where: tuple[str, ...] = option(
        (),
        conditions,
        "Keep only the rows with this value. Also >=, <=, >, < and !=.",
        metavar="HEADING=VALUE",
        repeatable=True,
    )
    repeats: str | None = option(
        None, parsers.choice("max", "mean", "sum"), "Combine several values in a year.", metavar="max|mean|sum"
    )
    log_base: str | float | None = option(
        None,
        _log_base,
        "The values are logarithms to this base, such as e or 10; none says they are not.",
        metavar="BASE",
    )
    sheet: str | None = option(None, parsers.text, "The sheet of a workbook, by name or number.", metavar="NAME")
    object: str | None = option(None, parsers.text, "The table inside an R data file.", metavar="NAME")
    missing: tuple[str, ...] = option(
        (),
        parsers.texts,
        "Another mark of a missing value, such as -999; none says that odd values are true.",
        metavar="MARK",
        repeatable=True,
    )
    decimal: str | None = option(
        None, _decimal_mark, "The decimal mark, where the file leaves it in doubt.", metavar="point|comma"
    )
    encoding: str | None = option(
        None, _encoding, "The encoding of a text file, such as cp1251, if names look wrong.", metavar="NAME"
    )

    @property
    def base(self) -> float | None:
        """Of the logarithms, if the user says that there are some."""
        return math.e if self.log_base == "e" else self.log_base if isinstance(self.log_base, float) else None

    def for_further_table(self) -> Self:
        """All but what only the main table can mean."""
        return replace(self, sheet=None, object=None, log_base=None)


@dataclass(frozen=True, kw_only=True)
class SurveyOptions(ReadOptions):
    """For tables that may list only what was seen or caught."""

    absent: str | None = option(
        None,
        parsers.choice("zero", "missing"),
        "What it means that a site or set has no row for the species in a year: a count of zero, or no count.",
        metavar="zero|missing",
    )


@dataclass(frozen=True, kw_only=True)
class AbundanceOptions(SurveyOptions):
    """Further options for tables of abundance."""

    repeats: str | None = option(
        None,
        parsers.choice("max", "mean", "sum", "count"),
        "Combine several values in a year; or count the rows, where each is one nest or animal.",
        metavar="max|mean|sum|count",
    )
    include: tuple[str, ...] = option(
        (),
        parsers.texts,
        "Fit this column or series beside the others, whatever it looks like.",
        metavar="NAME",
        repeatable=True,
    )
    series: tuple[str, ...] = option(
        (),
        parsers.texts,
        "Use only this series, population, species or ID.",
        metavar="NAME",
        repeatable=True,
    )
    omit: tuple[str, ...] = option(
        (),
        cell_texts,
        "Leave out these values, as in North=2023, or whole years, as in 2001-2004,2020.",
        metavar="[SERIES=]YEARS",
        repeatable=True,
    )
    keep: tuple[str, ...] = option(
        (),
        cell_texts,
        "Say that these values are right, however odd they look.",
        metavar="[SERIES=]YEARS",
        repeatable=True,
    )
    log_scale: tuple[str, ...] = option(
        (),
        parsers.texts,
        "A series that holds logarithms: natural ones, or to --log-base.",
        metavar="SERIES",
        repeatable=True,
    )
    se_scale: str | None = option(
        None,
        parsers.choice("log", "natural"),
        "The standard errors' scale: log, or natural for the values' own units.",
        metavar="log|natural",
    )
    se_sheet: str | None = option(None, parsers.text, "The sheet that holds the standard errors.", metavar="NAME")
    se_object: str | None = option(None, parsers.text, "The R table that holds the standard errors.", metavar="NAME")
