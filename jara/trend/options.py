"""The command `jara fit`, with every setting of a trend fit declared once."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from jara.core import parsers
from jara.core.commands import Command
from jara.core.errors import InputError
from jara.core.options import Need, Options, option
from jara.core.parsers import choice, either, logical, number, or_off, several, text, whole, year
from jara.engines.options import Sampling, engine_option
from jara.redlist.rules import Rules
from jara.tables.options import AbundanceOptions

_PUBLISHED = {"projection_shape": "ceiling", "warmup": "legacy"}
_IUCN = _PUBLISHED | {"near_threatened": True}


def _chains(count: int, *, iterations: int, burn_in: int, thin: int) -> dict[str, Any]:
    return {"chains": count, "iterations": iterations, "burn_in": burn_in, "thin": thin}


PRESETS: dict[str, dict[str, Any]] = {
    "quick": _chains(2, iterations=7_000, burn_in=1_000, thin=1),
    "iucn-2018": _chains(3, iterations=220_000, burn_in=20_000, thin=2) | _IUCN | {"weak_least_concern": "VU"},
    "iucn-2019": _chains(3, iterations=70_000, burn_in=10_000, thin=6) | _IUCN,
    "iucn-2020": _chains(2, iterations=11_000, burn_in=1_000, thin=2) | _IUCN,
    "pacoureau-2021": _chains(3, iterations=55_000, burn_in=5_000, thin=5) | _PUBLISHED,
}

_positive = number(above=0)

_PAST = Need("under criteria A3 and A4", lambda run: run.criterion in ("A1", "A2"))
_ESTIMATED = Need("with a fixed --process-error", lambda run: run.process_error is None)
_CEILING = Need("without --projection-shape ceiling", lambda run: run.projection_shape == "ceiling")
_CAPACITY = Need("with --projection-shape ceiling", lambda run: run.projection_shape != "ceiling")
_MIXED = Need("without --model mixed.trends", lambda run: run.model == "mixed.trends")
_CENSUS = Need("without --model census", lambda run: run.model == "census")
_UNTIL = Need("without --until-converged", lambda run: run.until_converged)
_JAGS = Need("on the fast engine", lambda run: run.engine == "jags")
_NO_MODEL_FILE = Need("here: jara leaves no model file behind", lambda run: False)


def _process_limits(value: Any) -> tuple[float, ...]:
    limits = several(number())(value)
    if not (limits[0] > 0 and (len(limits) == 1 or (len(limits) == 3 and limits[1] < 0 < limits[2]))):
        raise ValueError("a positive process error, alone or with a negative and a positive bound: 0.5,-0.69,0.69")
    return limits


def _ceilings(value: Any) -> float | tuple[float, ...]:
    ceilings = several(_positive)(value)
    return ceilings if ceilings[1:] else ceilings[0]


def _scenario(value: Any) -> str:
    return "" if value == "" else parsers.text(value)


def _r_logical(value: Any) -> bool:
    """Takes TRUE or FALSE on the command line, where a plain logical would be a bare flag."""
    return logical(value)


# fmt: off
@dataclass(frozen=True, kw_only=True)
class ScopeSettings(Options):
    HEADING = "What is assessed"

    generation_length: float | None = option(
        None, _positive, "Generation length in years. Without it, a third of the table's span is used.",
        metavar="YEARS", r_name="GL")
    model: str = option(
        "relative", choice("relative", "census", "mixed.trends"),
        "relative: indices of one population. census: counts of separate sites, summed. "
        "mixed.trends: separate populations, averaged.", metavar="MODEL", r_name="model.type")
    name: str | None = option(
        None, parsers.text, "Names the assessment and its files; the table's name by default.",
        metavar="TEXT", r_name="assessment")
    scenario: str = option("s1", _scenario, "Names this run of the assessment.", metavar="TEXT")
    start_year: int | None = option(None, year, "Leave out earlier years.", metavar="YEAR", r_name="start.year")
    end_year: int | None = option(None, year, "Leave out later years.", metavar="YEAR", r_name="end.year")
    window: str = option(
        "jara", choice("jara", "iucn"),
        "jara: R-JARA's window, a year short of three generations. iucn: the longer of three generations "
        "and ten years.", metavar="jara|iucn", needs=_PAST)
    peel: int = option(0, whole(least=0), "Hide the last years' observations.", metavar="N", r_name="peels")
    reference_years: tuple[int, ...] | None = option(
        None, several(year), "Measure the state against these years; the first three by default.", metavar="YEARS",
        r_name="ref.yr")


@dataclass(frozen=True, kw_only=True)
class ErrorSettings(Options):
    HEADING = "Errors and rates"

    min_observation_error: float | None = option(
        None, number(least=0), "Error that every observation has, on the log scale: 0.01 with an se table, "
        "else 0.15.", metavar="SD", r_name="fixed.obsE")
    variance_weighting: str | tuple[int, ...] = option(
        "equal", either(choice("equal", "model", "fixed"), several(whole(least=1))),
        "Extra observation variance: equal (one for all series), model (one each), fixed (none), or a group "
        "number for each series.", metavar="HOW", r_name="variance.weighting")
    process_error: float | None = option(
        None, or_off(_positive), "Fix the process error instead of estimating it.",
        metavar="SD", r_name="sigma.proc.fixed")
    process_limits: tuple[float, ...] | None = option(
        None, _process_limits, "Where the penalty on the process error starts, and optionally the bounds of a yearly "
        "deviation: 0.5, log 0.5, log 2 (relative) or 1, log 0.1, log 5.", metavar="A,B,C", r_name="proc.pen")
    process_prior: tuple[float, float] = option(
        (0.001, 0.001), several(_positive, count=2), "Gamma prior of the process precision.", metavar="SHAPE,RATE",
        needs=_ESTIMATED)
    timeblock: int | None = option(
        None, or_off(year), "Let the mean rate differ from this year on.", metavar="YEAR")


@dataclass(frozen=True, kw_only=True)
class ProjectionSettings(Options):
    HEADING = "Projection"

    projection_shape: str | float = option(
        "theta10", either(choice("theta10", "logistic", "ceiling"), _positive),
        "How projected growth slows: theta10, logistic, a theta of your own, or ceiling.",
        metavar="SHAPE", r_name="proj.mod")
    ceiling: float | tuple[float, ...] = option(
        5.0, _ceilings, "With the ceiling shape, growth stops at this multiple of the peak: one, or one for each site.",
        metavar="TIMES", r_name="Ks", needs=_CEILING)
    projection_rate: str | int = option(
        "all", either(choice("all", "GL1"), year),
        "Project the mean rate of all years, of the last generation (GL1), or of a given year onwards.",
        metavar="YEARS", r_name="proj.r")
    projection_years: int | None = option(
        None, whole(least=1), "Set the generation length so that about this many years are projected.",
        metavar="N", r_name="proj.yrs.user")
    stochastic_projection: bool = option(
        False, logical, "Add process error to the projection.", r_name="proj.stoch")
    depletion_prior: tuple[float, float] = option(
        (0.25, 0.1), several(_positive, count=2),
        "Log-normal prior of peak abundance as a share of carrying capacity.", metavar="MEDIAN,SD", r_name="pk.prior",
        needs=_CAPACITY)
    depletion_year: tuple[int, ...] | None = option(
        None, several(year), "Take that peak from these years; all by default.", metavar="YEARS", r_name="pk.yr",
        needs=_CAPACITY)
    depletion_by_site: tuple[float, ...] | None = option(
        None, several(_positive), "That prior's median for each site of a census.", metavar="SHARES", r_name="pk.i",
        needs=_CAPACITY)


@dataclass(frozen=True, kw_only=True)
class MixedSettings(Options):
    HEADING = "Mixed trends"

    mixed_scale: str = option(
        "geomean", choice("geomean", "mean", "median"), "How mixed trends are averaged: geomean, mean or median.",
        metavar="HOW", r_name="mixed.scale", needs=_MIXED)
    no_backcast_before: int | None = option(
        None, year, "Before this year, mixed trends use a series only where it was observed.",
        metavar="YEAR", r_name="backcast.na", needs=_MIXED)
    threshold: tuple[float, ...] = option(
        (1.0,), several(_positive), "Mixed trends also report the share of series above these levels.",
        metavar="LEVELS", repeatable=True, needs=_MIXED)


@dataclass(frozen=True, kw_only=True)
class ChainSettings(Sampling):
    until_converged: bool = option(
        False, logical, "Keep doubling the chains until they converge or reach --max-iterations.")
    max_iterations: int = option(
        250_000, whole(least=1), "The longest chain that --until-converged may run.", metavar="N", needs=_UNTIL)


@dataclass(frozen=True, kw_only=True)
class Settings(ChainSettings, Rules, MixedSettings, ProjectionSettings, ErrorSettings, ScopeSettings):
    HEADING = "Repeating R-JARA"

    preset: str | None = option(
        None, choice(*PRESETS), f"Settings of published assessments: {', '.join(PRESETS)}.", metavar="NAME")
    warmup: str = option(
        "current", choice("current", "legacy"), "legacy: the warm-up of R2jags 0.8-5 and older.",
        metavar="current|legacy", needs=_JAGS)
    r_state: str | None = option(
        None, parsers.path, "An .rds file of R's .Random.seed, in place of a seed.", metavar="FILE")
    as_r: bool = option(False, logical, "Repeat R-JARA's faults, to compare with its results.")
    census_total: str = option(
        "discounted", choice("discounted", "plain"), "plain: the sum of the sites, as in the scripts of 2018 and 2019, "
        "without R-JARA's discount for uncertain ones.", metavar="HOW", needs=_CENSUS)
    model_file: str | None = option(None, parsers.path, "Run a JAGS model that R-JARA wrote.", metavar="FILE")
    quickmcmc: bool = option(False, _r_logical, "R's name for --preset quick.", metavar="TRUE|FALSE")
    do_ppc: bool = option(
        False, _r_logical, "Accepted for R's sake; the predictive check always runs.",
        metavar="TRUE|FALSE", r_name="do.ppc")
    silent: bool = option(False, _r_logical, "R's way to hide the progress bar.", metavar="TRUE|FALSE")
    jagsdir: str | None = option(
        None, str, "Accepted for R's sake; no model file is left behind.", metavar="DIR", needs=_NO_MODEL_FILE)
    # fmt: on

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.seed is not None and self.r_state:
            raise InputError("seed and r_state both fix the random numbers. Give only one.")
        if self.model_file and self.engine != "jags":
            raise InputError("A model_file is JAGS code, so it needs --engine jags.")
        if self.start_year is not None and self.end_year is not None and self.start_year > self.end_year:
            raise InputError(f"start_year {self.start_year} is after end_year {self.end_year}. Swap them.")

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        """A preset is spelt out into its settings, and those given beside it win."""
        values = super().checked(given)
        quick = values.pop("quickmcmc", False)
        for name in ("do_ppc", "silent", "jagsdir"):
            values.pop(name, None)
        return PRESETS.get(values.pop("preset", "quick" if quick else ""), {}) | values

    def with_seed(self) -> Self:
        return self if self.r_state else super().with_seed()


# --- The command `jara fit`.

FIT_PAGE = "jara.trend.report"
SE = {"se": "A table of the observations' log standard errors."}

COMMAND = Command(
    name="fit",
    description="""Assess the change over three generations from a table of abundance.

    DATA is a CSV, text, Excel, OpenDocument or R file, usually with a year column and a column for each
    index or site. R-JARA's argument names work too, as in --GL 8.5 --proj.stoch TRUE.""",
    preview="jara.trend.table_check",
    examples=("counts.csv --model census --generation-length 10 --seed 1",),
    arguments=("data",),
    files=SE,
    groups=(Settings, AbundanceOptions),
    first=("generation_length", "model", "se", "start_year", "end_year", "column", "name", "engine", "seed"),
)


# --- The options of the commands that fit many populations.

@dataclass(frozen=True, kw_only=True)
class BatchSettings(Settings):
    engine: str = engine_option("fast")


@dataclass(frozen=True, kw_only=True)
class ClusterOptions(Options):
    HEADING = "Sampling"

    scheduler: str | None = option(
        None, text, "Run on this Dask scheduler, such as tcp://host:8786, instead of local cores.", metavar="ADDRESS"
    )


# Settings that make sense only for a single fit.
SINGLE_FIT_ONLY = ("name", "scenario", "r_state", "peel", "reference_years", "quickmcmc", "do_ppc", "silent", "jagsdir")
