"""The command `jara lpi`."""

from dataclasses import dataclass

from jara.core.commands import Command
from jara.core.options import Need, option
from jara.core.parsers import choice, logical, several, text, year
from jara.indicators.groups import GroupOptions
from jara.tables.options import AbundanceOptions
from jara.trend.options import SINGLE_FIT_ONLY, BatchSettings, ClusterOptions, ProjectionSettings

# An index is not a Red List assessment, and all its populations need the same number of draws.
NOT_FOR_INDEX = (
    *SINGLE_FIT_ONLY, "criterion", "near_threatened", "weak_least_concern", "window", "projection_years",
    "until_converged", "max_iterations", "model", "mixed_scale", "no_backcast_before", "threshold", "depletion_by_site",
    "census_total",
)  # fmt: skip

METHODS = ("jara", "zsl")
_FITTED = Need("with --method zsl", lambda run: run.method == "jara" or run.compare_methods)


@dataclass(frozen=True, kw_only=True)
class LpiOptions(GroupOptions):
    HEADING = "The index"

    method: str = option(
        "jara",
        choice(*METHODS),
        "jara: a state-space model for each population. zsl: ZSL's splines and bootstrap, as in its R package rlpi.",
        metavar="jara|zsl",
    )
    compare_methods: bool = option(False, logical, "Also compute the other method, and show both in one figure.")
    chain_only: bool = option(
        False,
        logical,
        "With ZSL's method, join each population's values with no spline.",
        needs=Need("without --method zsl", lambda run: run.method == "zsl" or run.compare_methods),
    )
    unweighted: bool = option(False, logical, "Do not use the weights of an infile.")
    levels: tuple[str, ...] | None = option(
        None,
        several(text),
        "Columns to average over, after species and from the narrowest; none for no levels. "
        "By default, those of region and ocean that the table has; with ZSL's method, none.",
        metavar="COLUMNS",
    )
    start_year: int | None = option(None, year, "The year in which the index is 1.", metavar="YEAR")
    end_year: int | None = option(None, year, "The index's last year.", metavar="YEAR")
    extrapolate_to: int | None = option(
        None,
        year,
        "Use each population's projection from the end of its data to this year.",
        metavar="YEAR",
        needs=_FITTED,
    )
    jackknife: bool = option(False, logical, "Also leave out each species in turn.")


_EXTRAPOLATED = Need("without --extrapolate-to", lambda run: run.extrapolate_to is not None and _FITTED.holds(run))
_LAST_GENERATION = Need(
    "without --extrapolate-to and --projection-rate GL1",
    lambda run: run.extrapolate_to is not None and run.projection_rate == "GL1",
)

COMMAND = Command(
    name="lpi",
    description="""Fit every population of TABLE and combine their draws into a Living Planet Index.

    TABLE has species, year and value, and optionally region, ocean, index and traits. Living Planet Database
    and rlpi tables work too, and so does rlpi's infile. For ZSL's own index, pass --method zsl.""",
    examples=("populations.csv --by ocean --jackknife",),
    arguments=("table",),
    files={"weights": "A table of level, name and weight."},
    groups=(LpiOptions, BatchSettings, ClusterOptions, AbundanceOptions),
    without=NOT_FOR_INDEX,
    needs={
        entry.name: _FITTED
        for entry in (*BatchSettings.declarations(), *ClusterOptions.declarations())
        if entry.name not in ("seed", "credibility", "start_year", "end_year", "jobs")
    }
    | {entry.name: _EXTRAPOLATED for entry in ProjectionSettings.declarations()}
    | {"generation_length": _LAST_GENERATION},
    first=("method", "by", "weights", "start_year", "end_year", "jackknife", "column", "where", "seed"),
)
