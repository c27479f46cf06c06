"""The command `jara rli`."""

from dataclasses import dataclass
from typing import Any

from jara.core.commands import Command
from jara.core.options import Need, option, unused
from jara.core.parsers import several, whole, year
from jara.engines.options import Seeded
from jara.indicators.groups import GroupOptions
from jara.tables.options import ReadOptions

_MAPPED = Need("without --ranges", lambda run: run.ranges is not None)


def _codes(default: tuple[int, ...], meanings: str) -> Any:
    text = f"Map the parts of a range with these codes: {meanings}."
    return option(default, several(whole(least=1, most=6)), text, metavar="CODES", needs=_MAPPED)


@dataclass(frozen=True, kw_only=True)
class RliOptions(Seeded, GroupOptions):
    HEADING = "The index"

    possibly_extinct: int = option(5, whole(least=4, most=5), "The weight of CR(PE) and CR(PEW).", metavar="4|5")
    retrospective: tuple[int, ...] = option(
        (),
        several(year),
        "Years whose categories were assigned in hindsight, and may be one out.",
        metavar="YEARS",
        repeatable=True,
    )
    map_years: tuple[int, ...] | None = option(
        None,
        several(year, count=2),
        "The two years that the map compares; the first and last by default.",
        metavar="A,B",
        needs=_MAPPED,
    )
    presence: tuple[int, ...] = _codes(
        (1, 2), "1 extant, 2 probably, 3 possibly, 4 possibly extinct, 5 extinct, 6 uncertain"
    )
    origin: tuple[int, ...] = _codes(
        (1, 2, 6), "1 native, 2 reintroduced, 3 introduced, 4 vagrant, 5 uncertain, 6 assisted colonisation"
    )
    seasonal: tuple[int, ...] = _codes((1, 2, 3), "1 resident, 2 breeding, 3 non-breeding, 4 passage, 5 uncertain")


COMMAND = Command(
    name="rli",
    description="""The Red List Index. TABLE has species and a column for each year, or species, year and category.

    IUCN's own files work too. Groups that were assessed in different years are aggregated as in the official index.""",
    examples=("categories.csv --retrospective 1980 --by family",),
    arguments=("table",),
    files={"ranges": "Range polygons (GeoPackage, shapefile, GeoJSON) to map the index on."},
    groups=(RliOptions, ReadOptions),
    needs=unused("repeats", "log_base", because="categories are not numbers"),
    first=("by", "ranges", "retrospective", "column", "where", "seed"),
)
