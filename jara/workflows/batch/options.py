"""The command `jara batch`."""

from jara.core.commands import Command
from jara.tables.options import AbundanceOptions
from jara.workflows.populations.options import SINGLE_FIT_ONLY, BatchSettings, ClusterOptions

COMMAND = Command(
    name="batch",
    summary="Assess every population in a table.",
    description="""Assess every population of a long or wide TABLE, into results.csv.

    A generation_length column overrides --generation-length. Run an interrupted batch again, and it goes on
    where it stopped. The exit code is 1 if some population could not be fitted.""",
    examples=("populations.csv --seed 1",),
    arguments=("table",),
    groups=(BatchSettings, ClusterOptions, AbundanceOptions),
    without=SINGLE_FIT_ONLY,
    first=("generation_length", "model", "seed"),
)
