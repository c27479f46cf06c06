"""The command `jara rfp`."""

from dataclasses import dataclass

from jara.core.commands import Command
from jara.core.options import Options, option
from jara.core.parsers import number, text
from jara.tables.options import ReadOptions


@dataclass(frozen=True, kw_only=True)
class RfpOptions(Options):
    group: str = option("all", text, "The group of the Living Planet Index to use.", metavar="NAME")
    creep: float | None = option(
        None, number(least=0, most=0.25), "Yearly gain in the efficiency of --effort: 0.013 is 1.3%.", metavar="SHARE"
    )


COMMAND = Command(
    name="rfp",
    description="Divide catch by abundance. LPI_FOLDER is what jara lpi wrote; CATCH has species, year and catch.",
    examples=("lpi-results catch.csv",),
    arguments=("lpi_folder", "catch"),
    files={"effort": "A table of year and effort, to correct for --creep."},
    groups=(RfpOptions, ReadOptions),
    first=("group", "effort", "creep", "column"),
)
