"""`jara.stocks`: the share of fish stocks above the biomass of maximum sustainable yield."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from jara.core.errors import announce
from jara.core.options import command_line, split_options
from jara.core.wording import plural, text_table
from jara.indicators.options import StockOptions
from jara.indicators.stocks.table import STOCK, read_stocks
from jara.results.base import Result
from jara.tables.abundance import Source
from jara.tables.options import ReadOptions

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.indicators.stocks.report import StockPlots


class StockStatus(Result):
    """``ratios`` has each stock's B/Bmsy (biomass) and F/Fmsy (fishing), year by year."""

    def __init__(self, ratios: pd.DataFrame, options: StockOptions, warnings: list[str], command: str) -> None:
        self.ratios, self.warnings = ratios, tuple(warnings)
        self._options, self._command = options, command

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
        from jara.indicators.stocks.report import StockPlots

        return StockPlots(self)

    def summary(self) -> dict[str, Any]:
        details = {"latest": self.latest.to_dict("records"), "warnings": list(self.warnings), "command": self._command}
        return self.table.to_dict("records")[-1] | details

    def __str__(self) -> str:
        return f"{self._headline}\n{text_table(self.latest.round(2))}"

    @cached_property
    def _states(self) -> pd.DataFrame:
        """Stocks by years: 1 at or above MSY, 0 below, and NaN in a year that was not assessed."""
        biomass = self.ratios.dropna(subset="biomass").pivot(index=STOCK, columns="year", values="biomass")
        biomass = biomass.reindex(columns=range(biomass.columns.min(), biomass.columns.max() + 1))
        return (biomass >= 1).astype(float).where(biomass.notna())

    @property
    def _headline(self) -> str:
        last = self.table.to_dict("records")[-1]
        return (
            f"In {last['year']}, {last['share']:.0%} of stocks were at or above the biomass of maximum sustainable "
            f"yield, averaging {plural(last['stocks'], 'stock')} within {last['species']} species."
        )

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"stocks.csv": self.table, "ratios.csv": self.ratios, "latest.csv": self.latest}

    def _page(self) -> "Page":
        from jara.indicators.stocks.report import stocks_page

        return stocks_page(self)


def stocks(data: Source, *, choices: Source | None = None, **settings: Any) -> StockStatus:
    """Status against MSY, from a table of species, stock, year, B/Bmsy and optionally F/Fmsy.

    ``choices`` is a table of species, stock, model and run that picks the runs to use. Other keywords are the
    options of ``jara stocks``.
    """
    own, reading = split_options(settings, StockOptions, ReadOptions)
    options, read = StockOptions.parse(own), ReadOptions.parse(reading)
    notes: list[str] = []
    ratios = read_stocks(data, choices, options, read, notes)
    announce(notes)
    return StockStatus(ratios, options, notes, command_line("stocks", [data], options, read, choices=choices))
