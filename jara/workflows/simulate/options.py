"""The command `jara simulate`."""

from dataclasses import dataclass

from jara.core.commands import Command
from jara.core.options import Need, Options, option
from jara.core.parsers import logical, number, whole
from jara.trend.options import BatchSettings, Settings


# fmt: off
@dataclass(frozen=True, kw_only=True)
class SimulationOptions(Options):
    HEADING = "The simulated populations"

    years: int = option(30, whole(least=3, most=900), "Years of data.", metavar="N", r_name="yrs")
    start_abundance: float = option(
        1000.0, number(least=1e-9, most=1e15), "Abundance in the first year. It never passes 1.5 times this.",
        metavar="N", r_name="n0")
    mean_rate: float = option(
        -0.03, number(least=-1, most=1), "Mean yearly growth on the log scale.", metavar="RATE", r_name="r.mu")
    rate_spread: float = option(0.0, number(least=0, most=1), "Its sd between replicates.", metavar="SD")
    natural_error: float = option(
        0.1, number(least=0, most=2), "Sd of natural variation in growth.", metavar="SD", r_name="proc.pop")
    natural_autocorrelation: float = option(
        0.3, number(least=-1, most=1), "Its correlation from one year to the next.", metavar="RHO", r_name="AR1.pop")
    impact_error: float = option(
        0.05, number(least=0, most=2), "Sd of the slower human impact.", metavar="SD", r_name="proc.imp")
    impact_autocorrelation: float = option(
        0.8, number(least=-1, most=1), "Its correlation from one year to the next.", metavar="RHO", r_name="AR1.imp")
    observation_error: float = option(
        0.15, number(least=0, most=5), "Sd of a log observation.", metavar="SD", r_name="CV.obs")
    replicates: int = option(1, whole(least=1, most=100_000), "Populations to simulate.", metavar="N")
    compare: bool = option(
        False, logical, "Also fit each one, and score the model against the two-point and regression estimates.")
    # fmt: on


_OF_THE_FITS = ("engine", "jags_program", "jobs", "iterations", "burn_in", "thin", "chains", "min_observation_error")
_SIMULATED = ("generation_length", "seed", "criterion", "near_threatened", "window", *_OF_THE_FITS)
NOT_SIMULATED = tuple(entry.name for entry in Settings.declarations() if entry.name not in _SIMULATED)


COMMAND = Command(
    name="simulate",
    description="Simulate populations with a known change, and score the methods that estimate it.",
    examples=("--generation-length 8 --replicates 200 --rate-spread 0.03 --compare",),
    groups=(SimulationOptions, BatchSettings),
    without=NOT_SIMULATED,
    needs=dict.fromkeys(_OF_THE_FITS, Need("without --compare", lambda run: run.compare)),
    first=("generation_length", "years", "mean_rate", "rate_spread", "replicates", "compare", "seed"),
)
