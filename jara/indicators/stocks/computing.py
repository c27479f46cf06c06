"""`jara.stocks`: the share of fish stocks above the biomass of maximum sustainable yield."""

from typing import Any

from jara.core.shell import command_line
from jara.indicators.stocks.options import COMMAND, StockOptions
from jara.indicators.stocks.result import StockStatus
from jara.indicators.stocks.table import STOCK, read_stocks
from jara.results.output import announce_doubts
from jara.tables.abundance import Source
from jara.tables.doubts import Answer, Screened, answered, ask
from jara.tables.options import ReadOptions


@COMMAND.function
def stocks(data: Source, *, choices: Source | None = None, **settings: Any) -> StockStatus:
    """Status against MSY, from a table of species, stock, year, B/Bmsy and optionally F/Fmsy.

    ``choices`` is a table of species, stock, model and run that picks the runs to use.
    """
    given = COMMAND.parse(settings)
    options, read, notes = given[StockOptions], given[ReadOptions], given.notes()
    table = read_stocks(data, choices, options, read, notes)

    def screen(answer: Answer) -> Screened:
        as_read = read_stocks(data, choices, options, answered(read, answer), []) if answer else table
        last = as_read.ratios.dropna(subset="biomass").groupby(STOCK)["biomass"].last()
        share = float((last >= 1).groupby(level="species").mean().mean())
        return Screened(100 * share, result=f"{share:.0%} at or above MSY")

    command = command_line("stocks", [data], options, read, choices=choices)
    result = StockStatus(table.ratios, table.left_out, options, notes, command, ask(table.doubts, screen, read)[0])
    announce_doubts(result)
    return result
