"""The figures and report of a simulation."""

import pandas as pd
from matplotlib.figure import Figure

from jara.core.wording import JARA
from jara.drawing.canvas import GivenAxes, canvas, dress, multiples
from jara.drawing.page import Page, PageFigure, PageTable, Record
from jara.drawing.style import BLUE, GREY, INK, line_style, styled
from jara.workflows.simulate.options import SimulationOptions

METHOD_NAMES = {"jara": "State-space model", "two_point": "Two points", "regression": "Regression"}


class SimulationPlots:
    """Each method returns its figure. Pass ``axes`` to draw on your own."""

    def __init__(self, data: pd.DataFrame, truth: pd.DataFrame, skill: pd.DataFrame, roc: pd.DataFrame) -> None:
        self._data = data
        self._truth = truth
        self._skill = skill
        self._roc = roc

    @styled
    def series(self, axes: GivenAxes = None) -> Figure:
        """The first six populations, with their observations."""
        data = self._data
        truth = self._truth
        names = list(data)[1:7]
        legend = ["True abundance", "Observed"]
        drawing = multiples(axes, names, "Year", "Simulated abundance", legend)
        for panel, name in zip(drawing.panels, names, strict=True):
            handles = panel.plot(truth["year"], truth[name], color=BLUE)
            handles += panel.plot(data["year"], data[name], "o", color=INK, markersize=3)
            panel.set_ylim(bottom=0)
        drawing.legend(handles, legend)
        return drawing.figure

    @styled
    def roc(self, axes: GivenAxes = None) -> Figure:
        """True against false alarms of a threatened status, for each method."""
        figure, (panel,), _ = canvas(axes, height=3.8)
        areas = self._skill.set_index("method")["roc_area"]
        for position, (method, curve) in enumerate(self._roc.groupby("method", sort=False)):
            label = f"{METHOD_NAMES[method]} (area {areas[method]:.3f})"
            panel.plot(curve["false_alarms"], curve["true_alarms"], label=label, **line_style(position))
        panel.plot([0, 1], [0, 1], color=GREY, linewidth=0.7)
        dress(panel, "Share of unthreatened called threatened", "Share of threatened called threatened")
        panel.set_aspect(1)
        panel.legend(loc="lower right")
        return figure


def simulation_page(
    record: Record, plot: SimulationPlots, skill: pd.DataFrame, options: SimulationOptions, cap: float
) -> Page:
    """Return the report. It has ROC curves only where there are populations on both sides of the threshold.

    ``cap`` is the most that a population can reach, as a multiple of its first size.
    """
    figures = [PageFigure("simulated", "Simulated populations and their observations.", plot.series)]
    if skill["roc_area"].count():
        figures.append(PageFigure("roc", "ROC curves for telling threatened populations from the rest.", plot.roc))
    return Page(
        title="Simulated populations",
        record=record,
        figures=figures,
        tables=[PageTable("Skill", skill.round(3), "Percentages; the median error is in points of change.")],
        methods=(
            f"Each population starts at {options.start_abundance:,.10g} and is capped at "
            f"{cap * options.start_abundance:,.10g}. Its yearly log growth has a mean of {options.mean_rate:g} (sd "
            f"{options.rate_spread:g} between populations), plus natural variation (sd {options.natural_error:g}, "
            f"autocorrelation {options.natural_autocorrelation:g}), less a human impact (sd {options.impact_error:g}, "
            f"autocorrelation {options.impact_autocorrelation:g}). Observations are log-normal with sd "
            f"{options.observation_error:g}. The true change is measured over the same window as the model's."
        ),
        cites=[JARA],
    )
