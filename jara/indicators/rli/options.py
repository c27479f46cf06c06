"""The command `jara rli`."""

from dataclasses import dataclass

from jara.core.commands import Command
from jara.core.options import Need, option
from jara.core.parsers import several, whole, year
from jara.engines.options import Seeded
from jara.indicators.groups import GroupOptions
from jara.tables.options import ReadOptions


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
        needs=Need("without --ranges", lambda run: run.ranges is not None),
    )


COMMAND = Command(
    name="rli",
    summary="Red List Index from species' categories.",
    description="The Red List Index. TABLE has species and a column for each year, or species, year and category.",
    examples=("categories.csv --retrospective 1980 --by family",),
    arguments=("table",),
    files={"ranges": "Range polygons (GeoPackage, shapefile, GeoJSON) to map the index on."},
    groups=(RliOptions, ReadOptions),
    first=("by", "ranges"),
)
