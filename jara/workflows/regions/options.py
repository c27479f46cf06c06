"""The command `jara run`."""

from dataclasses import dataclass

from jara.core.commands import Command
from jara.core.options import Options, option
from jara.core.parsers import choice
from jara.trend.settings import Settings


@dataclass(frozen=True, kw_only=True)
class PoolingOptions(Options):
    HEADING = "Pooling"

    pooling: str = option(
        "area",
        choice("area", "population"),
        "area: mix the regions' draws by their weights. population: average them by starting population size.",
        metavar="HOW",
    )


COMMAND = Command(
    name="run",
    summary="Assess several regions and pool them, from a TOML file.",
    description="""Assess the regions listed in FILE and pool them into a global result.

    Options given here override the file's. To see such a file, run: jara example blue-shark FOLDER""",
    examples=("assessment.toml --engine fast",),
    arguments=("file",),
    groups=(PoolingOptions, Settings),
    first=("engine", "seed", "pooling"),
)
