"""The options of the commands that fit many populations."""

from dataclasses import dataclass

from jara.core.options import Options, option
from jara.core.parsers import text
from jara.engines.options import engine_option
from jara.trend.settings import Settings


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
