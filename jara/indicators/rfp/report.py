"""The figures and report of Relative Fishing Pressure."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from scipy.ndimage import gaussian_filter

from jara.core.errors import InputError
from jara.core.intervals import Floats
from jara.core.wording import OCEANIC_SHARKS
from jara.drawing.canvas import GivenAxes, band, canvas, dress, from_zero, legend_above, quadrants, reference_line
from jara.drawing.page import Page, PageFigure, PageTable, Record
from jara.drawing.style import INK, line_style, styled
from jara.indicators.rfp.options import RfpOptions

CONTOURS = {0.95: "#d9d9d9", 0.8: "#a6a6a6", 0.5: "#666666"}


class RfpPlots:
    """Each method returns its figure. Pass ``axes`` to draw on your own."""

    def __init__(
        self, table: pd.DataFrame, catch: Floats, abundance: Floats, draws: Floats, effort: pd.DataFrame | None
    ) -> None:
        self._table = table
        self._catch = catch
        self._abundance = abundance
        self._draws = draws
        self._effort = effort
        self._years = table["year"].to_numpy()

    @styled
    def pressure(self, axes: GivenAxes = None) -> Figure:
        """The pressure through time, with the catch behind it."""
        figure, (panel,), _ = canvas(axes)
        table = self._table
        catch = self._catch
        handles = [band(panel, table["year"], table["median"], table["lower"], table["upper"])]
        handles += panel.plot(table["year"], catch, **line_style(1))
        reference_line(panel, y=1)
        dress(panel, "Year", f"Relative to {table['year'][0]}")
        from_zero(panel, [table["median"], catch], table["upper"])
        panel.legend(handles, ["Relative Fishing Pressure", "Catch"])
        return figure

    @styled
    def phase(self, axes: GivenAxes = None) -> Figure:
        """Abundance against pressure, with density contours for the last year."""
        figure, (panel,), _ = canvas(axes, height=4.4)
        across = np.median(self._abundance, axis=-1)
        up = self._table["median"].to_numpy()
        ends = [np.percentile(draws[-1], 99) for draws in (self._abundance, self._draws)]
        dress(panel, f"Living Planet Index, relative to {self._years[0]}", "Relative Fishing Pressure")
        quadrants(panel, 1.2 * max(across.max(), ends[0]), 1.2 * max(up.max(), ends[1]))
        _contours(panel, self._abundance[-1], self._draws[-1])
        panel.plot(across, up, "o-", color=INK, linewidth=0.9, markersize=2.5)
        for row in (0, -1):
            panel.plot(across[row], up[row], "o", color=INK, markerfacecolor="white", markersize=7)
            panel.annotate(str(self._years[row]), (across[row], up[row]), (7, 6), textcoords="offset points")
        patches = [Patch(color=shade, label=f"{share:.0%}") for share, shade in reversed(CONTOURS.items())]
        legend_above(panel, handles=patches)
        return figure

    @styled
    def effort(self, axes: GivenAxes = None) -> Figure:
        """Nominal effort, and effort corrected for creep."""
        if (table := self._effort) is None:
            raise InputError("This result has no effort. Compute it again with effort and creep.")
        figure, (panel,), _ = canvas(axes)
        for position, name in enumerate(("effective", "nominal")):
            panel.plot(table["year"], table[name], label=name.capitalize(), **line_style(position))
        dress(panel, "Year", "Effort")
        panel.set_ylim(bottom=0)
        panel.legend()
        return figure


def _contours(panel: Axes, across: Floats, up: Floats) -> None:
    limits = [np.percentile(values, [0.05, 99.5]) for values in (across, up)]
    if any(high <= low for low, high in limits):
        return
    ranges = [(low - 0.2 * (high - low), high + 0.2 * (high - low)) for low, high in limits]
    counts, *edges = np.histogram2d(across, up, 120, ranges)
    smooth = gaussian_filter(counts, 3)
    ordered = np.sort(smooth, axis=None)[::-1]
    levels = [ordered[np.searchsorted(np.cumsum(ordered), share * ordered.sum())] for share in CONTOURS]
    centres = [(each[1:] + each[:-1]) / 2 for each in edges]
    panel.contourf(*centres, smooth.T, [*levels, 2 * ordered[0]], colors=list(CONTOURS.values()))


def rfp_page(record: Record, plot: RfpPlots, table: pd.DataFrame, options: RfpOptions) -> Page:
    """Return the report. ``table`` has the pressure by year."""
    phase = (
        "Abundance against pressure, year by year, with the last year's density. The catch is taken as exact, so "
        "the draws lie along a curve, and the contours' width across it is only smoothing."
    )
    figures = [
        PageFigure("rfp", "Relative Fishing Pressure with its 95% interval, and the catch.", plot.pressure),
        PageFigure("phase", phase, plot.phase),
    ]
    if options.creep is not None:
        caption = f"Effort, and effort corrected for a creep of {100 * options.creep:g}% a year."
        figures.append(PageFigure("effort", caption, plot.effort))
    return Page(
        title="Relative Fishing Pressure",
        record=record,
        caveat="The interval holds the uncertainty of the abundance index. The catch is taken as exact.",
        figures=figures,
        tables=[PageTable("Relative Fishing Pressure", table.round(3))],
        methods=(
            "Each species' catch was divided by its first positive value, and these were summed. The sum was divided "
            f'by each draw of the Living Planet Index of "{options.group}", '
            f"and scaled to 1 in {table['year'][0]}."
        ),
        cites=[OCEANIC_SHARKS],
    )
