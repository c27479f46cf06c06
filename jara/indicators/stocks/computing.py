"""`jara.stocks`: the share of fish stocks above the biomass of maximum sustainable yield."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from jara.core.commands import command_line
from jara.core.display import Block
from jara.core.errors import Note
from jara.core.files import Summary
from jara.core.questions import Question
from jara.core.wording import plural, quoted_list, scope
from jara.indicators.stocks.options import COMMAND, StockOptions
from jara.indicators.stocks.table import STOCK, Stocks, read_stocks
from jara.results.base import Result
from jara.results.saving import announce_doubts
from jara.tables.abundance import Source
from jara.tables.options import ReadOptions
from jara.tables.questions import Screened, ask

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.indicators.stocks.report import StockPlots


# --- The result of `jara.stocks`.


class StockStatus(Result):
    """Fish stocks against maximum sustainable yield, from `jara.stocks`.

    ``ratios`` has each stock's B/Bmsy (biomass) and F/Fmsy (fishing), year by year.
    """

    _WRITES = ("stocks.csv", "ratios.csv", "latest.csv")

    def __init__(
        self,
        ratios: pd.DataFrame,
        left_out: tuple[str, ...],
        options: StockOptions,
        notes: Sequence[Note],
        command: str,
        questions: Sequence[Question],
    ) -> None:
        self.ratios = ratios
        self._doubts = notes
        self._questions = questions
        self._left_out = left_out
        self._options = options
        self._command = command

    @cached_property
    def table(self) -> pd.DataFrame:
        """For each year, the share above MSY: the mean over each species' stocks, then over species."""
        states = self._states.ffill(axis=1)
        by_species = states.groupby(level="species").mean()
        columns = {"share": by_species.mean(), "species": by_species.count(), "stocks": states.count()}
        return pd.DataFrame(columns).rename_axis("year").reset_index()

    @property
    def latest(self) -> pd.DataFrame:
        """Each stock in the last year that has its biomass."""
        last = self.ratios.dropna(subset="biomass").groupby(STOCK).tail(1).reset_index(drop=True)
        return last.assign(above_msy=last["biomass"] >= 1)

    @property
    def plot(self) -> "StockPlots":
        """The figures. Each of its methods returns a Matplotlib figure."""
        from jara.indicators.stocks.report import StockPlots

        return StockPlots(self.table, self._states, self.ratios)

    def summary(self) -> Summary:
        last = self.table.to_dict("records")[-1]
        return {
            "year": last["year"],
            "share": last["share"],
            "species": last["species"],
            "stocks": last["stocks"],
            "latest": self.latest.to_dict("records"),
            **self._record_summary(without=["versions"]),
        }

    @property
    def _scope(self) -> str:
        years = self.ratios["year"]
        names = self.latest[STOCK].agg(" ".join, axis=1).str.strip()
        return scope(
            f"Used {plural(len(names), 'stock')} ({quoted_list(names, 4)}), {years.min()} to {years.max()}",
            self._left_out,
        )

    @property
    def _account(self) -> list[Block]:
        return [self._headline, self.latest.round(2)]

    @cached_property
    def _states(self) -> pd.DataFrame:
        """Stocks by years: 1 at or above MSY, 0 below, and NaN in a year that was not assessed."""
        biomass = self.ratios.dropna(subset="biomass").pivot(index=STOCK, columns="year", values="biomass")
        biomass = biomass.reindex(columns=range(biomass.columns.min(), biomass.columns.max() + 1))
        return (biomass >= 1).astype(float).where(biomass.notna())

    @property
    def _headline(self) -> str:
        last = self.table.to_dict("records")[-1]
        within = f" within {last['species']} species" if (self.ratios["species"] != "").any() else ""
        return (
            f"In {last['year']}, {last['share']:.0%} of stocks were at or above the biomass of maximum sustainable "
            f"yield, averaging {plural(last['stocks'], 'stock')}{within}."
        )

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"stocks.csv": self.table, "ratios.csv": self.ratios, "latest.csv": self.latest}

    def _page(self) -> "Page":
        from jara.indicators.stocks.report import stocks_page

        return stocks_page(self._record, self.plot, self.ratios, self.latest, self._options.combine)


# --- The command.


@COMMAND.function
def stocks(data: Source, *, choices: Source | None = None, **settings: Any) -> StockStatus:
    """Status against MSY, from a table of species, stock, year, B/Bmsy and optionally F/Fmsy.

    ``choices`` is a table of species, stock, model and run that picks the runs to use.
    """
    given = COMMAND.parse(settings)
    options = given[StockOptions]
    read = given[ReadOptions]
    notes = given.notes()
    table = read_stocks(data, choices, options, read, notes)
    read_again = partial(read_stocks, data, choices, options, notes=[])
    questions = ask(table.doubts, table, read, read_again, _screen).questions
    command = command_line("stocks", [data], options, read, choices=choices)
    result = StockStatus(table.ratios, table.left_out, options, notes, command, questions)
    announce_doubts(result)
    return result


def _screen(table: Stocks) -> Screened:
    """Return the share of stocks at or above MSY, each in its last year."""
    last = table.ratios.dropna(subset="biomass").groupby(STOCK)["biomass"].last()
    share = float((last >= 1).groupby(level="species").mean().mean())
    return Screened(100 * share, result=f"{share:.0%} at or above MSY")
