"""The command `jara audit`."""

from jara.core.commands import Command
from jara.core.options import Need, unused
from jara.tables.options import AbundanceOptions
from jara.trend.options import SE, Settings

COMMAND = Command(
    name="audit",
    description="""Refit REFERENCE and compare. The exit code is 0 if it agrees and 1 if it differs.

    REFERENCE is a fit or hindcast that R-JARA saved, an output folder of its scripts of 2018 and 2019, a folder of
    its CSV files, a folder that jara fit wrote, or a folder of many of these. With R's --seed and chain lengths the
    comparison is draw for draw; without, it is within Monte Carlo error.""",
    examples=("penguin_s1_jara.rdata --seed 123",),
    arguments=("reference",),
    files={"data": "The table that was fitted. A folder of R's CSV files needs it.", **SE},
    groups=(Settings, AbundanceOptions),
    without=("as_r", "strict"),
    needs={
        entry.name: Need("without --data", lambda run: run.data is not None)
        for entry in AbundanceOptions.declarations()
    }
    | unused("reference_years", because="an audit compares no state"),
    first=("seed", "data", "se", "preset", "iterations", "burn_in", "thin", "chains"),
)
