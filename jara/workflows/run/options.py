"""The command `jara run`."""

from jara.core.commands import Command
from jara.workflows.assess.options import AssessSwitch, VerdictOptions
from jara.workflows.plans.keys import FIT_GROUPS, PoolingOptions

COMMAND = Command(
    name="run",
    description="""Assess the [[regions]] listed in FILE and pool them, or run its [[fits]] one after another.

    Options given here override the file's. To see such a file, run: jara example blue-shark FOLDER""",
    examples=("assessment.toml --engine fast",),
    arguments=("file",),
    groups=(PoolingOptions, AssessSwitch, VerdictOptions, *FIT_GROUPS),
    # --criteria is already there, as R's name for --criterion.
    without=("criteria",),
    first=("engine", "seed", "pooling", "assess"),
)
