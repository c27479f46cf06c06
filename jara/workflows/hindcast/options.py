"""The command `jara hindcast`."""

from dataclasses import dataclass
from typing import Any

from jara.core.commands import Command
from jara.core.options import Options, option, unused
from jara.core.parsers import logical, several, whole
from jara.tables.options import AbundanceOptions
from jara.trend.options import SE, Settings

SHORTER_CHAINS: dict[str, Any] = {"iterations": 4500, "burn_in": 1000, "thin": 1, "chains": 3}


@dataclass(frozen=True, kw_only=True)
class HindcastOptions(Options):
    HEADING = "Peels"

    peels: tuple[int, ...] = option(
        (0, 1, 2, 3, 4, 5), several(whole(least=0)), "How many last years each fit goes without.", metavar="LIST"
    )
    drop_years: bool = option(
        True, logical, "Drop those years. Otherwise they stay, with their observations hidden.", r_name="rm.yr"
    )
    speedup: bool = option(
        True, logical, "After the first fit, run 3 unthinned chains of 4,500 iterations.", r_name="speedup"
    )


COMMAND = Command(
    name="hindcast",
    description="Refit without the last years, and report Mohn's ρ and the status at each peel.",
    examples=("counts.csv --generation-length 10 --peels 0,1,2,3",),
    arguments=("data",),
    files=SE,
    groups=(HindcastOptions, Settings, AbundanceOptions),
    without=("peel",),
    needs=unused("reference_years", because="a hindcast shows no state")
    | unused("scenario", because="a hindcast's files have fixed names"),
    first=("generation_length", "model", "peels", "se", "column", "engine", "seed"),
)
