"""The command `jara lpi`."""

from dataclasses import dataclass

from jara.core.commands import Command
from jara.core.options import Need, option
from jara.core.parsers import logical, several, text, year
from jara.indicators.groups import GroupOptions
from jara.tables.options import AbundanceOptions
from jara.trend.settings import ProjectionSettings
from jara.workflows.populations.options import SINGLE_FIT_ONLY, BatchSettings, ClusterOptions

# An index is not a Red List assessment, and all its populations need the same number of draws.
NOT_FOR_INDEX = (
    *SINGLE_FIT_ONLY, "criterion", "near_threatened", "weak_least_concern", "window", "projection_years",
    "until_converged", "max_iterations", "model", "mixed_scale", "no_backcast_before", "threshold", "depletion_by_site",
)  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class LpiOptions(GroupOptions):
    HEADING = "The index"

    levels: tuple[str, ...] | None = option(
        None,
        several(text),
        "Columns to average over, after species and from the narrowest; none for no levels. "
        "By default, those of region and ocean that the table has.",
        metavar="COLUMNS",
    )
    start_year: int | None = option(None, year, "The year in which the index is 1.", metavar="YEAR")
    end_year: int | None = option(None, year, "The index's last year.", metavar="YEAR")
    extrapolate_to: int | None = option(
        None, year, "Use each population's projection from the end of its data to this year.", metavar="YEAR"
    )
    jackknife: bool = option(False, logical, "Also leave out each species in turn.")


_EXTRAPOLATED = Need("without --extrapolate-to", lambda run: run.extrapolate_to is not None)
_LAST_GENERATION = Need(
    "without --extrapolate-to and --projection-rate GL1",
    lambda run: run.extrapolate_to is not None and run.projection_rate == "GL1",
)

COMMAND = Command(
    name="lpi",
    summary="Living Planet Index from many populations.",
    description="""Fit every population of TABLE and combine their draws into a Living Planet Index.

    TABLE has species, year and value, and optionally region, ocean, index and traits. Living Planet Database
    and rlpi tables work too.""",
    examples=("populations.csv --by ocean --jackknife",),
    arguments=("table",),
    files={"weights": "A table of level, name and weight."},
    groups=(LpiOptions, BatchSettings, ClusterOptions, AbundanceOptions),
    without=NOT_FOR_INDEX,
    needs={entry.name: _EXTRAPOLATED for entry in ProjectionSettings.declarations()}
    | {"generation_length": _LAST_GENERATION},
    first=("by", "start_year", "end_year", "seed"),
)
