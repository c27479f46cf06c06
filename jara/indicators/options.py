"""The options of the indicators."""

from dataclasses import dataclass

from jara.core.options import Options, option
from jara.core.parsers import choice, logical, number, several, text, whole, year
from jara.engines.options import Seeded
from jara.workflows.populations.options import SINGLE_FIT_ONLY

# An index is not a Red List assessment, and all its populations need the same number of draws.
NOT_FOR_INDEX = (
    *SINGLE_FIT_ONLY, "criterion", "near_threatened", "weak_least_concern", "window", "projection_years",
    "until_converged", "max_iterations", "model", "mixed_scale", "no_backcast_before", "threshold", "depletion_by_site",
)  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class GroupOptions(Options):
    by: tuple[str, ...] = option(
        (), several(text), "Also give an index for each value of this column.", metavar="COLUMN", repeatable=True
    )
    breaks: tuple[float, ...] | None = option(
        None, several(number()), "Cut a numeric --by column into classes that end at these values.", metavar="LIST"
    )


@dataclass(frozen=True, kw_only=True)
class LpiOptions(GroupOptions):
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


@dataclass(frozen=True, kw_only=True)
class RfpOptions(Options):
    group: str = option("all", text, "The group of the Living Planet Index to use.", metavar="NAME")
    creep: float | None = option(
        None, number(least=0, most=0.25), "Yearly gain in the efficiency of --effort: 0.013 is 1.3%.", metavar="SHARE"
    )


@dataclass(frozen=True, kw_only=True)
class RliOptions(Seeded, GroupOptions):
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
    )


@dataclass(frozen=True, kw_only=True)
class StockOptions(Options):
    species: tuple[str, ...] = option((), several(text), "Use only this species.", metavar="NAME", repeatable=True)
    model: tuple[str, ...] = option(
        (),
        several(text),
        "For each stock that has this assessment model, use only it.",
        metavar="NAME",
        repeatable=True,
    )
    run: tuple[str, ...] = option(
        (), several(text), "For each stock that has this run, use only it.", metavar="NAME", repeatable=True
    )
    combine: str = option(
        "median", choice("median", "mean"), "How a stock's remaining runs are combined.", metavar="median|mean"
    )
