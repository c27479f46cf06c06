"""The command `jara batch`."""

from jara.assessment.options import OF_THE_TAXON, SWITCHED, AssessSwitch, VerdictOptions
from jara.core.commands import Command
from jara.tables.options import AbundanceOptions
from jara.trend.options import SINGLE_FIT_ONLY, BatchSettings, ClusterOptions

COMMAND = Command(
    name="batch",
    description="""Assess every population of a long or wide TABLE, into results.csv.

    A generation_length column overrides --generation-length, and --assess also reads
    mature_individuals. Run an interrupted batch again, and it goes on
    where it stopped. The exit code is 1 if some population could not be fitted.""",
    examples=("populations.csv --seed 1",),
    arguments=("table",),
    groups=(AssessSwitch, VerdictOptions, BatchSettings, ClusterOptions, AbundanceOptions),
    without=(*SINGLE_FIT_ONLY, *OF_THE_TAXON),
    needs=SWITCHED,
    preview="jara.workflows.batch.assessing",
    first=("assess", "generation_length", "model", "assessment_year", "criteria", "column", "where", "seed", "jobs"),
)
