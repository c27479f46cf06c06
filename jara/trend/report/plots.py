"""``fit.plot``: the figures of a trend fit."""

from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jara.diagnostics.convergence import Convergence
from jara.drawing.assessment import AssessmentPlots
from jara.drawing.canvas import Canvas, GivenAxes, canvas, multiples
from jara.drawing.panels import chosen
from jara.drawing.style import styled
from jara.redlist.categories import Risk
from jara.trend.report import population
from jara.trend.report import series as series_panels
from jara.trend.report.exhibits import Exhibits

Names = Sequence[str] | None


class FitPlots(AssessmentPlots):
    """Each method returns its figure. Pass ``axes`` to draw on your own: one for each panel."""

    def __init__(self, shown: Exhibits, convergence: Convergence, risk: Risk) -> None:
        super().__init__(convergence, risk)
        self._shown, self._series = shown, shown.series

    @styled
    def overview(self, axes: GivenAxes = None) -> Figure:
        """The four panels of the IUCN shark assessments."""
        drawing = canvas(axes, 4, columns=2, height=2.7, legend=self._series)
        drawing.legend(population.joint_fit(drawing.panels[0], self._shown), self._series)
        for panel, draw in zip(drawing.panels[1:], (self.rates, self.trajectory, self.change), strict=True):
            draw(panel)
        titles = ("Fit to the data", "Annual change", "Trajectory", "Change, {}–{}".format(*self._shown.period))
        for panel, letter, title in zip(drawing.panels, "abcd", titles, strict=True):
            panel.set_title(f"({letter}) {title}", fontweight="bold")
        return drawing.figure

    def indices(self, axes: GivenAxes = None) -> Figure:
        """The input series."""
        return self._single(axes, series_panels.indices, self._series)

    def joint_fit(self, axes: GivenAxes = None) -> Figure:
        """All the series with their fit."""
        return self._single(axes, population.joint_fit, self._series)

    def rates(self, axes: GivenAxes = None) -> Figure:
        """The posterior of annual change over all years and the last generations."""
        return self._single(axes, population.rates)

    def trajectory(self, axes: GivenAxes = None) -> Figure:
        """The population with its projection and generation marks."""
        return self._single(axes, population.trajectory)

    def state(self, axes: GivenAxes = None) -> Figure:
        """The current and projected population relative to the reference years."""
        return self._single(axes, population.state)

    def residuals(self, axes: GivenAxes = None) -> Figure:
        """Every series' residuals, with their yearly mean."""
        return self._single(axes, series_panels.residuals, [*self._series, "Yearly mean"])

    def joint_index(self, axes: GivenAxes = None) -> Figure:
        """One index from all the series, with the trend."""
        return self._single(axes, population.joint_index)

    def timeblock(self, axes: GivenAxes = None) -> Figure:
        """How the annual change shifts within the time block."""
        return self._single(axes, population.timeblock)

    def windows(self, axes: GivenAxes = None) -> Figure:
        """The change over each of criterion A4's moving windows."""
        return self._single(axes, population.windows)

    def mixed_trend(self, axes: GivenAxes = None) -> Figure:
        """The average of mixed trends."""
        return self._single(axes, population.mixed_trend)

    @styled
    def mixed_share(self, axes: GivenAxes = None) -> Figure:
        """The share of mixed trends above each threshold, one panel each."""
        figure, panels, _ = canvas(axes, len(self._shown.settings.threshold), height=2.6)
        for panel, threshold in zip(panels, self._shown.settings.threshold, strict=True):
            population.mixed_share(panel, self._shown, threshold)
        return figure

    def fits(self, axes: GivenAxes = None, *, series: Names = None) -> Figure:
        """Each series with its fit, one panel each."""
        return self._fits(axes, series, logarithmic=False)

    def log_fits(self, axes: GivenAxes = None, *, series: Names = None) -> Figure:
        """The same on a log scale."""
        return self._fits(axes, series, logarithmic=True)

    @styled
    def runs_test(self, axes: GivenAxes = None, *, series: Names = None) -> Figure:
        """Each series' residuals within their three-sigma limits."""
        drawing, columns = self._by_series(axes, series, "Year", "Residual")
        tests = self._shown.runs_test
        for panel, column in zip(drawing.panels, columns, strict=True):
            series_panels.runs_test(panel, self._shown, column, tests.iloc[column])
        return drawing.figure

    @styled
    def predictive_check(self, axes: GivenAxes = None, *, series: Names = None) -> Figure:
        """How far simulated data lie from the fit, against how far the real data do."""
        drawing, columns = self._by_series(axes, series, "Misfit of the data", "Misfit of simulated data")
        realised, replicated = self._shown.discrepancies
        shares = self._shown.predictive_check["p"]
        for panel, column in zip(drawing.panels, columns, strict=True):
            series_panels.predictive_check(panel, realised[column], replicated[column], shares[column])
        return drawing.figure

    @styled
    def _single(self, axes: GivenAxes, draw: Callable[[Axes, Exhibits], Any], legend: Sequence[str] = ()) -> Figure:
        drawing = canvas(axes, legend=legend)
        drawing.legend(draw(drawing.panels[0], self._shown), legend)
        return drawing.figure

    @styled
    def _fits(self, axes: GivenAxes, series: Names, *, logarithmic: bool) -> Figure:
        label = "Abundance (log scale)" if logarithmic else "Abundance"
        drawing, columns = self._by_series(axes, series, "Year", label, series_panels.FIT_LEGEND)
        for panel, column in zip(drawing.panels, columns, strict=True):
            handles = series_panels.fit(panel, self._shown, column, logarithmic=logarithmic)
        drawing.legend(handles, series_panels.FIT_LEGEND)
        return drawing.figure

    def _by_series(
        self, axes: GivenAxes, series: Names, across: str, up: str, legend: Sequence[str] = ()
    ) -> tuple[Canvas, list[int]]:
        names = chosen(series, self._series)
        return multiples(axes, names, across, up, legend), [self._series.index(name) for name in names]
