"""The command `jara fit`."""

from jara.core.commands import Command
from jara.tables.options import AbundanceOptions
from jara.trend.settings import Settings

FIT_PAGE = "jara.trend.report.page"
SE = {"se": "A table of the observations' log standard errors."}

COMMAND = Command(
    name="fit",
    description="""Assess the change over three generations from a table of abundance.

    DATA is a CSV, text, Excel, OpenDocument or R file, usually with a year column and a column for each
    index or site. R-JARA's argument names work too, as in --GL 8.5 --proj.stoch TRUE.""",
    preview="jara.trend.preview",
    examples=("counts.csv --model census --generation-length 10 --seed 1",),
    arguments=("data",),
    files=SE,
    groups=(Settings, AbundanceOptions),
    first=("generation_length", "model", "engine", "seed", "se"),
)
