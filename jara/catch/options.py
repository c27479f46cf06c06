"""The command `jara counts`."""

from jara.catch.settings import CountSettings
from jara.core.commands import Command
from jara.core.options import unused
from jara.tables.options import SurveyOptions

COMMAND = Command(
    name="counts",
    description="""Assess a population's change from raw catches and the effort that took them.

    TABLE has the columns year, catch and effort, and optionally region and gear. Choose this over jara fit
    when the catches are small whole numbers, and above all when some are zero.""",
    preview="jara.catch.preview",
    examples=("catches.csv --r-max 0.24 --generation-length 11 --seed 1",),
    arguments=("table",),
    groups=(CountSettings, SurveyOptions),
    needs=unused("repeats", "log_base", because="each row is a sample, of whole animals"),
    first=("r_max", "generation_length", "seed"),
)
