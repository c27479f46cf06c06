"""The command `jara run`, and the keys of its file."""

from dataclasses import dataclass
from typing import Any

from jara.assessment.options import AssessSwitch, VerdictOptions
from jara.core.commands import Command
from jara.core.options import Options, option
from jara.core.parsers import choice, number, path, text
from jara.tables.options import AbundanceOptions
from jara.trend.options import Settings

# --- The keys of a file for `jara run`, besides the options of `jara fit`.

# What may stand under [settings], and with each region or fit.
FIT_GROUPS = (Settings, AbundanceOptions)


def _as_given(value: Any) -> Any:
    return value


@dataclass(frozen=True, kw_only=True)
class PoolingOptions(Options):
    HEADING = "Pooling"

    pooling: str = option(
        "area",
        choice("area", "population"),
        "area: mix the regions' draws by their weights. population: average them by starting population size.",
        metavar="HOW",
    )


@dataclass(frozen=True, kw_only=True)
class FileKeys(PoolingOptions, AssessSwitch):
    name: str | None = option(None, text, "Names the assessment.")
    seed: Any = option(None, _as_given, "The seed of the whole run.")
    r_state: Any = option(None, _as_given, "R's saved random state, in place of a seed.")
    published: str | None = option(None, path, "Published results to compare with.")
    settings: Any = option(None, _as_given, "Options of jara fit for every region or fit.")
    regions: Any = option(None, _as_given, "One table for each region.")
    fits: Any = option(None, _as_given, "One table for each fit of a study.")


@dataclass(frozen=True, kw_only=True)
class DataKeys(Options):
    data: str | None = option(None, path, "The table of abundance.")
    se: str | None = option(None, path, "The table of standard errors.")


@dataclass(frozen=True, kw_only=True)
class PartKeys(DataKeys):
    name: str | None = option(None, text, "Names the region or fit.")
    weight: float | None = option(None, number(above=0), "A region's share of the range.")
    population: float | None = option(None, number(above=0), "A region's population at the start of the window.")


VERDICT_KEYS = {entry.name for entry in VerdictOptions.declarations()}


# --- The command `jara run`.

COMMAND = Command(
    name="run",
    description="""Assess the [[regions]] listed in FILE and pool them, or run its [[fits]] one after another.

    Options given here override the file's. To see such a file, run: jara example blue-shark FOLDER""",
    examples=("assessment.toml --engine fast",),
    arguments=("file",),
    groups=(PoolingOptions, AssessSwitch, VerdictOptions, *FIT_GROUPS),
    # --criteria is already there, as R's name for --criterion.
    without=("criteria",),
    preview="jara.workflows.run.running",
    first=("assess", "assessment_year", "pooling", "engine", "seed"),
)
