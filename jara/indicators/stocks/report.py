"""The figures and report of stock status."""

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from jara.core.errors import InputError
from jara.drawing.canvas import GivenAxes, canvas, dress, quadrants
from jara.drawing.page import Page, PageFigure, PageTable, Record
from jara.drawing.style import BLUE, VERMILION, point_style, styled, wrapped
from jara.indicators.stocks.table import STOCK

STATES = {"Below MSY": VERMILION, "At or above": BLUE, "Below, carried on": "#f4cdb0", "Above, carried on": "#b3d5e8"}


class StockPlots:
    """Each method returns its figure. Pass ``axes`` to draw on your own."""

    def __init__(self, table: pd.DataFrame, states: pd.DataFrame, ratios: pd.DataFrame) -> None:
        self._table = table
        self._states = states
        self._ratios = ratios

    @styled
    def share(self, axes: GivenAxes = None) -> Figure:
        """The share of stocks at or above MSY through time."""
        figure, (panel,), _ = canvas(axes)
        panel.plot(self._table["year"], self._table["share"], ".-", color=BLUE)
        dress(panel, "Year", "Share with B ≥ Bmsy")
        panel.set_ylim(0, 1.03)
        return figure

    @styled
    def timeline(self, axes: GivenAxes = None) -> Figure:
        """Each stock's state in each year."""
        states = self._states
        drawing = canvas(axes, height=min(0.5 + 0.2 * len(states), 14), left=2.2, legend=list(STATES))
        panel = drawing.panels[0]
        years = np.append(states.columns, states.columns[-1] + 1) - 0.5
        codes = states.ffill(axis=1) + 2 * states.isna()
        panel.pcolormesh(
            years, np.arange(len(states) + 1), codes, cmap=ListedColormap(list(STATES.values())), vmin=0, vmax=3
        )
        dress(panel, "Year", "")
        if len(states) <= 80:
            panel.hlines(range(1, len(states)), years[0], years[-1], color="white", linewidth=2)
            panel.set_yticks(np.arange(len(states)) + 0.5, [wrapped(" ".join(name), 32, 1) for name in states.index])
        panel.invert_yaxis()
        drawing.legend([Patch(color=shade) for shade in STATES.values()], list(STATES))
        return drawing.figure

    @styled
    def kobe(self, axes: GivenAxes = None) -> Figure:
        """Each stock's biomass against its fishing mortality in its last year, with species means."""
        latest = self._ratios.dropna().groupby(STOCK).tail(1)
        if latest.empty:
            raise InputError("A Kobe plot needs F/Fmsy, and the table has none.")
        species = dict(list(latest.groupby("species")))
        drawing = canvas(axes, height=4.4, legend=list(species))
        handles = []
        panel = drawing.panels[0]
        dress(panel, "B / Bmsy", "F / Fmsy")
        quadrants(panel, max(2, 1.1 * latest["biomass"].max()), max(2, 1.1 * latest["fishing"].max()))
        for position, stocks in enumerate(species.values()):
            mean = stocks[["biomass", "fishing"]].mean()
            style = point_style(position)
            for biomass, fishing in zip(stocks["biomass"], stocks["fishing"], strict=True):
                panel.plot(
                    [mean["biomass"], biomass], [mean["fishing"], fishing], linewidth=0.6, markevery=[1], **style
                )
            handles += panel.plot(*mean, linestyle="", markeredgecolor="white", **point_style(position, 10))
        drawing.legend(handles, list(species))
        return drawing.figure


def stocks_page(record: Record, plot: StockPlots, ratios: pd.DataFrame, latest: pd.DataFrame, combine: str) -> Page:
    """Return the report. ``combine`` names the statistic that was taken over a stock's runs."""
    figures = [
        PageFigure("share", "The share of stocks at or above MSY, with each species weighing the same.", plot.share),
        PageFigure(
            "timeline", "Each stock's state. In pale years its last assessed state is carried on.", plot.timeline
        ),
    ]
    if len(ratios.dropna()):
        caption = "Each stock in the last year that has both ratios. Large marks are species means."
        figures.append(PageFigure("kobe", caption, plot.kobe))
    headings = {"biomass": "B/Bmsy", "fishing": "F/Fmsy", "above_msy": "At or above MSY"}
    return Page(
        title="Stock status",
        record=record,
        figures=figures,
        tables=[PageTable("Each stock's last year", latest.round(2).rename(columns=headings))],
        methods=(
            "A stock is above MSY when B/Bmsy is at least 1. It counts from its first assessed year, and keeps its "
            f"last state afterwards. Where a stock has several runs, their yearly {combine} is used. "
            "The share is the mean over each species' stocks, then over species."
        ),
    )
