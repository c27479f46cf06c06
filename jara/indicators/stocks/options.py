"""The command `jara stocks`."""

from dataclasses import dataclass

from jara.core.commands import Command
from jara.core.options import Options, option
from jara.core.parsers import choice, several, text
from jara.tables.options import ReadOptions


@dataclass(frozen=True, kw_only=True)
class StockOptions(Options):
    HEADING = "Choosing among runs"

    species: tuple[str, ...] = option((), several(text), "Use only this species.", metavar="NAME", repeatable=True)
    model: tuple[str, ...] = option(
        (),
        several(text),
        "For each stock that has this assessment model, use only it.",
        metavar="NAME",
        repeatable=True,
    )
    run: tuple[str, ...] = option(
        (), several(text), "For each stock that has this run, use only it.", metavar="NAME", repeatable=True
    )
    combine: str = option(
        "median", choice("median", "mean"), "How a stock's remaining runs are combined.", metavar="median|mean"
    )


COMMAND = Command(
    name="stocks",
    description="""The share of stocks at or above the biomass of maximum sustainable yield, through time.

    TABLE has species, stock, year, B/Bmsy and optionally F/Fmsy, as columns or as ICCAT's Variable and Value.""",
    examples=("assessments.csv --species BSH,SMA,POR --model SS3",),
    arguments=("table",),
    files={"choices": "A table of species, stock, model and run that picks the runs to use."},
    groups=(StockOptions, ReadOptions),
    first=("species", "model", "run", "choices", "column"),
)
