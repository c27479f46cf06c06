"""``fit.plot``: the figures of a catch-and-effort fit."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from jara.catch import priors
from jara.catch.report.exhibits import Exhibits
from jara.catch.report.sensitivity import intervals
from jara.core.errors import InputError
from jara.diagnostics.convergence import Convergence
from jara.drawing.assessment import AssessmentPlots
from jara.drawing.canvas import GivenAxes, canvas, dress, multiples
from jara.drawing.marks import band, density, from_zero, reference_line
from jara.drawing.panels import chosen
from jara.drawing.style import BLUE, INK, VERMILION, colour, point_style, styled
from jara.redlist.categories import Risk


class CountPlots(AssessmentPlots):
    """Each method returns its figure. Pass ``axes`` to draw on your own: one for each panel."""

    def __init__(self, shown: Exhibits, convergence: Convergence, risk: Risk) -> None:
        super().__init__(convergence, risk)
        self._shown = shown

    @styled
    def overview(self, axes: GivenAxes = None) -> Figure:
        """The trajectory beside the posterior of its change."""
        figure, panels, _ = canvas(axes, 2, columns=2, height=2.9)
        titles = ("(a) Trajectory", "(b) Change, {}–{}".format(*self._shown.period))
        for panel, draw, title in zip(panels, (self.trajectory, self.change), titles, strict=True):
            draw(panel)
            panel.set_title(title, fontweight="bold")
        return figure

    @styled
    def trajectory(self, axes: GivenAxes = None) -> Figure:
        """Relative abundance, with each year's catch rate adjusted for its regions and gears."""
        figure, (panel,), _ = canvas(axes)
        trend = self._shown.trajectory.set_index("year")
        totals = self._shown.fits.groupby("year")[["catch", "fitted"]].sum()
        observed = totals["catch"] / totals["fitted"] * trend["median"]
        handles = [
            band(panel, trend.index, trend["median"], trend["lower"], trend["upper"]),
            *panel.plot(observed, "o", color=INK, markersize=2.5),
            *panel.plot(trend["median"][list(self._shown.period)], "o", color=INK, mfc="white", markersize=5),
        ]
        dress(panel, "Year", "Relative abundance")
        from_zero(panel, [observed, trend["median"]], trend["upper"])
        panel.set_ylim(np.array([-0.02, 1.12]) * panel.get_ylim()[1])
        spacing = {"borderaxespad": 0, "columnspacing": 0.8, "handletextpad": 0.4, "handlelength": 1.3}
        panel.legend(handles, ["Fit", "Catch rate", "Years compared"], loc="upper center", ncols=3, **spacing)
        return figure

    @styled
    def fits(self, axes: GivenAxes = None, *, regions: Sequence[str] | None = None) -> Figure:
        """Each region's yearly catches as points, and those expected of its effort as lines."""
        names, gears = chosen(regions, self._shown.regions), self._shown.gears
        legend = gears if len(gears) > 1 else []
        drawing, handles = multiples(axes, names, "Year", "Catch", legend), {}
        totals = self._shown.fits.groupby(["region", "gear", "year"])[["catch", "fitted"]].sum()
        for panel, name in zip(drawing.panels, names, strict=True):
            for gear, rows in totals.loc[name].groupby("gear"):
                yearly, position = rows.droplevel("gear").reindex(self._shown.years), gears.index(gear)
                handles[gear] = panel.plot(yearly["catch"], linestyle="", **point_style(position))[0]
                handles[gear].set_markersize(2.2)
                panel.plot(yearly["fitted"], color=colour(position), linewidth=0.9)
            panel.set_xlim(self._shown.years[0] - 1, self._shown.years[-1] + 1)
            panel.set_ylim(np.array([-0.04, 1]) * max(panel.get_ylim()[1], 1))
        shown = [gear for gear in legend if gear in handles]
        drawing.legend([handles[gear] for gear in shown], shown)
        return drawing.figure

    @styled
    def prior(self, axes: GivenAxes = None) -> Figure:
        """The process error's posterior against its prior."""
        figure, (panel,), _ = canvas(axes, height=2.4)
        draws, limit = self._shown.process_error, self._shown.limit
        high = 1.15 * max(np.percentile(draws, 99.5), limit or 0)
        grid, heights = density(draws, 0, high, floor=0)
        panel.fill_between(grid, heights, color=BLUE, alpha=0.15, linewidth=0)
        panel.plot(grid, heights, color=BLUE, label="Posterior")
        label = f"{self._shown.settings.chosen_prior.capitalize()} prior"
        panel.plot(grid[1:], priors.process_curve(grid[1:], limit), "--", color=VERMILION, label=label)
        reference_line(panel, x=limit)
        dress(panel, "Process error (standard deviation of the yearly change in log abundance)", "Density")
        panel.set(xlim=(0, high), ylim=(0, 1.4 * heights.max()), yticks=[])
        panel.legend(loc="upper center", ncols=2)
        return figure

    @styled
    def sensitivity(self, axes: GivenAxes = None, *, subsets: Sequence[str] | None = None) -> Figure:
        """The change and its interval for each subset of regions, under each prior and from the GAM."""
        table = self._shown.sensitivity
        if table is None:
            raise InputError("This fit has no sensitivity analysis. Refit with sensitivity=True.")
        names, methods = chosen(subsets, list(table["subset"].unique())), list(table["method"].unique())
        drawing = canvas(axes, height=max(0.48 * len(names), 1.6), legend=methods, left=1.35)
        drawing.legend(intervals(drawing.panels[0], table, names, self._shown.settings), methods)
        return drawing.figure
