"""The options that workflows add to those of a fit."""

from dataclasses import dataclass

from jara.core.options import Options, option
from jara.core.parsers import choice, logical, number, several, text, whole
from jara.engines.options import engine_option
from jara.trend.settings import Settings


@dataclass(frozen=True, kw_only=True)
class HindcastOptions(Options):
    peels: tuple[int, ...] = option(
        (0, 1, 2, 3, 4, 5), several(whole(least=0)), "How many last years each fit goes without.", metavar="LIST"
    )
    drop_years: bool = option(
        True, logical, "Drop those years. Otherwise they stay, with their observations hidden.", r_name="rm.yr"
    )
    speedup: bool = option(
        True, logical, "After the first fit, run 3 unthinned chains of 4,500 iterations.", r_name="speedup"
    )


@dataclass(frozen=True, kw_only=True)
class PoolingOptions(Options):
    pooling: str = option(
        "area",
        choice("area", "population"),
        "area: mix the regions' draws by their weights. population: average them by starting population size.",
        metavar="HOW",
    )


@dataclass(frozen=True, kw_only=True)
class BatchSettings(Settings):
    engine: str = engine_option("fast")


@dataclass(frozen=True, kw_only=True)
class ClusterOptions(Options):
    scheduler: str | None = option(
        None, text, "Run on this Dask scheduler, such as tcp://host:8786, instead of local cores.", metavar="ADDRESS"
    )


@dataclass(frozen=True, kw_only=True)
class SimulationOptions(Options):
    years: int = option(30, whole(least=3, most=900), "Years of data.", metavar="N")
    mean_rate: float = option(-0.03, number(least=-1, most=1), "Mean yearly growth on the log scale.", metavar="RATE")
    rate_spread: float = option(0.0, number(least=0, most=1), "Its sd between replicates.", metavar="SD")
    natural_error: float = option(0.1, number(least=0, most=2), "Sd of natural variation in growth.", metavar="SD")
    impact_error: float = option(0.05, number(least=0, most=2), "Sd of the slower human impact.", metavar="SD")
    observation_error: float = option(0.15, number(least=0, most=5), "Sd of a log observation.", metavar="SD")
    replicates: int = option(1, whole(least=1, most=100_000), "Populations to simulate.", metavar="N")
    compare: bool = option(
        False, logical, "Also fit each one, and score the model against the two-point and regression estimates."
    )


# Settings that make sense only for a single fit.
SINGLE_FIT_ONLY = ("name", "scenario", "r_state", "peel", "quickmcmc", "do_ppc")

_SIMULATED = {
    "generation_length", "seed", "engine", "jobs", "iterations", "burn_in", "thin", "chains",
    "criterion", "near_threatened", "window", "min_observation_error",
}  # fmt: skip
NOT_SIMULATED = tuple(entry.name for entry in Settings.declarations() if entry.name not in _SIMULATED)
