"""``fit.plot``: the figures of a trend fit."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jara.core.errors import InputError
from jara.core.intervals import Floats
from jara.core.wording import signed_percent
from jara.drawing.canvas import (
    Canvas,
    GivenAxes,
    band,
    canvas,
    chosen,
    densities,
    dress,
    from_zero,
    legend_above,
    log_scale,
    multiples,
    reference_line,
)
from jara.drawing.change import category_lines
from jara.drawing.model_report import AssessmentPlots
from jara.drawing.style import BLUE, GREEN, GREY, INK, VERMILION, colour, point_style, styled
from jara.engines.convergence import Convergence
from jara.redlist.categories import Risk
from jara.trend.exhibits import Exhibits

# --- Panels about the population as a whole.


def joint_fit(panel: Axes, shown: Exhibits) -> list[Any]:
    """All the series with their fit. Returns a legend handle for each."""
    fitted = slice(len(shown.observed))
    years = shown.years[fitted]
    observed = shown.observed / shown.catchability
    size = 3.5 if len(shown.series) <= 12 else 2.2
    handles = [panel.plot(years, column, ls="", **point_style(i, size))[0] for i, column in enumerate(observed.T)]
    if not shown.has_sites or len(shown.series) == 1:
        centre, lower, upper = shown.population.at(fitted)
        band(panel, years, centre, lower, upper, INK)
        dress(panel, "Year", "Count" if shown.has_sites else shown.units)
        from_zero(panel, observed, upper)
    else:
        for position, column in enumerate(shown.fitted.median[fitted].T):
            panel.plot(years, column, color=colour(position), linewidth=size / 4)
        dress(panel, "Year", "Abundance (log scale)")
        panel.set_ylim(np.nanmin(observed) / 1.5, np.nanmax(observed) * 1.5)
        log_scale(panel)
    return handles


def rates(panel: Axes, shown: Exhibits) -> None:
    """Draw the posterior of the yearly change over each period."""
    changes = shown.annual_changes.items()
    named = {f"{period}: {signed_percent(float(np.median(draws)))}": draws for period, draws in changes}
    densities(panel, named, "Annual change (%)", reference=0)


def trajectory(panel: Axes, shown: Exhibits) -> None:
    """Draw the fitted and projected population, with the generations marked."""
    parts = shown.population
    years = shown.years
    last = len(shown.observed) - 1
    fit = band(panel, years[: last + 1], *parts.at(np.s_[: last + 1]), BLUE)
    projection = band(panel, years[last:], *parts.at(np.s_[last:]), VERMILION, linestyle="--")
    dress(panel, "Year", shown.units)
    from_zero(panel, parts.median, parts.upper)
    panel.set_ylim(top=panel.get_ylim()[1] * 1.2)
    marks = {years[last] + step * shown.generation_length: f"{step:+d} GL" for step in (-3, -2, -1, 1, 2, 3)}
    for year, label in (marks | {years[last]: str(years[last])}).items():
        is_legible = shown.generation_length > 0.04 * len(years) or year == years[last]
        if years[0] <= year <= years[-1] and is_legible:
            panel.axvline(year, ymax=0.88, color=GREY, linewidth=0.7, linestyle=":")
            place: dict[str, Any] = {
                "transform": panel.get_xaxis_transform(),
                "rotation": 90,
                "ha": "right",
                "va": "top",
            }
            panel.text(year, 0.88, label.replace("-", "−"), fontsize=7, color=GREY, **place)
    ends = np.array(shown.period) - years[0]
    window = panel.plot(years[ends], parts.median[ends], "o", color=INK, markerfacecolor="white", markersize=5)[0]
    labels = ["Fit", "Projection", "Years compared"]
    panel.legend(
        [fit, projection, window],
        labels,
        loc="upper center",
        ncols=3,
        borderaxespad=0,
        columnspacing=0.8,
        handletextpad=0.4,
        handlelength=1.5,
    )


def state(panel: Axes, shown: Exhibits) -> None:
    """Draw the posteriors of the current and projected population, over that of the reference years."""
    draws = zip(("Current", "Projected"), shown.state_draws.items(), strict=True)
    named = {f"{label}, {year}: {np.median(values):.2f}": values for label, (year, values) in draws}
    densities(panel, named, f"Population relative to {shown.reference}", reference=1)


def timeblock(panel: Axes, shown: Exhibits) -> None:
    """Draw the posterior of the time block's shift in the yearly change."""
    if (draws := shown.timeblock_draws) is None:
        raise InputError("This fit has no time block. Fit it again with timeblock=YEAR.")
    name = f"From {shown.settings.timeblock}: {signed_percent(float(np.median(draws)))}"
    densities(panel, {name: draws}, "Shift in annual change (%)", reference=0)


def joint_index(panel: Axes, shown: Exhibits) -> None:
    """Draw the joint index with its intervals, and the trend."""
    table = shown.joint_index
    panel.vlines(table["year"], table["lower"], table["upper"], color=BLUE, linewidth=0.8)
    panel.plot(table["year"], table["index"], "o", color=BLUE, markersize=4, label="Joint index")
    panel.plot(table["year"], table["trend"], color=INK, label="Trend")
    dress(panel, "Year", "Index (mean trend = 1)")
    from_zero(panel, table[["index", "trend"]], table["upper"])
    legend_above(panel)


def windows(panel: Axes, shown: Exhibits) -> None:
    """Draw the change over each of criterion A4's windows, and mark the worst."""
    table = shown.windows
    worst = table[table["worst"]].iloc[0]
    panel.vlines(table["end_year"], table["lower"], table["upper"], color=INK, linewidth=0.8)
    panel.plot(table["end_year"], table["median"], "o-", color=INK, markersize=3.5)
    label = f"Worst window, {worst['start_year']}–{worst['end_year']}: {signed_percent(worst['median'])}"
    panel.plot(worst["end_year"], worst["median"], "D", color=INK, markerfacecolor="white", markersize=8, label=label)
    dress(panel, "Year", "Change over the window (%)")
    panel.set_xlabel(f"Last year of the {worst['end_year'] - worst['start_year']}-year window")
    category_lines(panel, shown.settings, min(table["upper"].max(), 100 + 2 * abs(table["median"].max())))
    panel.margins(x=0.07)
    legend_above(panel)


def mixed_trend(panel: Axes, shown: Exhibits) -> None:
    """Draw the quantiles of the average of mixed trends, and the observed average."""
    table = _of_mixed(shown.mixed_trend)
    _fan(panel, table, f"{shown.settings.mixed_scale.capitalize()} of the series")
    panel.plot(table["year"], table["observed"], "o", color=INK, markersize=3.5, label="Observed")
    for threshold in shown.settings.threshold:
        reference_line(panel, y=threshold)
    from_zero(panel, table["observed"], table["97.5%"])
    legend_above(panel)


def mixed_share(panel: Axes, shown: Exhibits, threshold: float) -> None:
    """Draw the quantiles of the share of series above ``threshold``."""
    table = _of_mixed(shown.mixed_share)
    _fan(panel, table[table["threshold"] == threshold], f"Share of series above {threshold:g}")
    panel.set_ylim(-0.02, 1.02)
    legend_above(panel)


def _of_mixed(table: pd.DataFrame | None) -> pd.DataFrame:
    if table is None:
        raise InputError('This needs a fit with model="mixed.trends".')
    return table


def _fan(panel: Axes, table: Any, label: str) -> None:
    for lower, upper, name, opacity in (("2.5%", "97.5%", "95%", 0.18), ("25%", "75%", "50%", 0.35)):
        panel.fill_between(table["year"], table[lower], table[upper], color=BLUE, alpha=opacity, lw=0, label=name)
    panel.plot(table["year"], table["50%"], color=BLUE, label="Median")
    dress(panel, "Year", label)


# --- Panels about the individual series.

FIT_LEGEND = ["Observed", "Fit and its interval", "Interval of new observations"]


def indices(panel: Axes, shown: Exhibits) -> list[Any]:
    """Draw the observations of every series. Returns a legend handle for each."""
    handles = []
    for position, column in enumerate(shown.observed.T):
        values = column if shown.has_sites else column / np.nanmean(column)
        handles += panel.plot(shown.years[: len(column)], values, linewidth=0.7, **point_style(position))
    dress(panel, "Year", "Abundance (log scale)" if shown.has_sites else "Index over its mean")
    if shown.has_sites:
        log_scale(panel)
    else:
        panel.set_ylim(bottom=0)
    return handles


def fit(panel: Axes, shown: Exhibits, column: int, *, logarithmic: bool) -> list[Any]:
    """Draw one series with its fit. Returns the legend handles, in the order of FIT_LEGEND."""
    observed = shown.observed[:, column]
    years = shown.years[: len(observed)]
    cells = np.s_[: len(observed), column]
    lower = shown.predicted.lower[cells]
    upper = shown.predicted.upper[cells]
    predicted = panel.fill_between(years, lower, upper, color="#e4e4e4", linewidth=0)
    fitted = band(panel, years, *shown.fitted.at(cells))
    points = panel.plot(years, observed, "o", color=INK, markersize=2.8)[0]
    if peel := shown.settings.peel:
        panel.plot(years[-peel:], observed[-peel:], "o", color=INK, markerfacecolor="white", markersize=3.5)
    if logarithmic:
        smallest = np.nanmin(observed)
        largest = np.nanmax(observed)
        low, high = np.clip(lower.min(), smallest / 10, smallest), np.clip(upper.max(), largest, largest * 10)
        panel.set_ylim(low / 1.1, high * 1.1)
        log_scale(panel)
    else:
        from_zero(panel, observed, upper)
    return [points, fitted, predicted]


def residuals(panel: Axes, shown: Exhibits) -> list[Any]:
    """Returns a handle for each series, then one for the yearly mean."""
    years = shown.years[: len(shown.residuals)]
    columns = enumerate(shown.residuals.T)
    handles = [panel.plot(years, values, linestyle="", **point_style(position))[0] for position, values in columns]
    means = pd.DataFrame(shown.residuals, years).mean(axis=1).dropna()
    dress(panel, "Year", "Residual, log(observed / fitted)")
    reference_line(panel, y=0)
    return [*handles, *panel.plot(means.index, means, color=INK, linewidth=1)]


def runs_test(panel: Axes, shown: Exhibits, column: int, test: pd.Series) -> None:
    """Draw one series' residuals. ``test`` is its row of the runs test's table."""
    values = shown.residuals[:, column]
    years = shown.years[: len(values)]
    if np.isfinite(test["upper"]):
        shade = {"passed": GREEN, "failed": VERMILION}.get(test["outcome"], GREY)
        panel.axhspan(test["lower"], test["upper"], color=shade, alpha=0.15, linewidth=0)
    panel.vlines(years, 0, np.nan_to_num(values), color=INK, linewidth=0.6)
    panel.plot(years, values, "o", color=INK, markersize=2.8)
    outside = np.abs(values) > test["upper"]
    panel.plot(years[outside], values[outside], "X", color=VERMILION, markersize=6)
    largest = np.nanmax([*np.abs(values), test["upper"], 1e-3])
    panel.set_ylim(-1.15 * largest, 1.6 * largest)
    _remark(panel, test["outcome"] + (f", p = {test['p']:.3f}" if np.isfinite(test["p"]) else ""))


def predictive_check(panel: Axes, realised: Floats, replicated: Floats, p: float) -> None:
    """Draw the simulated data's discrepancy against the real data's, a point for each draw shown."""
    step = max(len(realised) // 700, 1)
    panel.plot(realised[::step], replicated[::step], ".", color=BLUE, markersize=2.5, alpha=0.4, markeredgewidth=0)
    limit = float(np.percentile([realised, replicated], 99.5))
    panel.plot([0, limit], [0, limit], color=INK, linewidth=0.8)
    panel.set(xlim=(0, limit), ylim=(0, 1.2 * limit))
    _remark(panel, f"p = {p:.2f}")


def _remark(panel: Axes, text: str) -> None:
    panel.text(0.03, 0.98, text, transform=panel.transAxes, va="top", fontsize=8)


Names = Sequence[str] | None


# --- The figures, each made of those panels.


class FitPlots(AssessmentPlots):
    """Each method returns its figure. Pass ``axes`` to draw on your own: one for each panel."""

    def __init__(self, shown: Exhibits, convergence: Convergence, risk: Risk) -> None:
        super().__init__(convergence, risk)
        self._shown = shown
        self._series = shown.series

    @styled
    def overview(self, axes: GivenAxes = None) -> Figure:
        """The four panels of the IUCN shark assessments."""
        drawing = canvas(axes, 4, columns=2, height=2.7, legend=self._series)
        drawing.legend(joint_fit(drawing.panels[0], self._shown), self._series)
        for panel, draw in zip(drawing.panels[1:], (self.rates, self.trajectory, self.change), strict=True):
            draw(panel)
        titles = ("Fit to the data", "Annual change", "Trajectory", "Change, {}–{}".format(*self._shown.period))
        for panel, letter, title in zip(drawing.panels, "abcd", titles, strict=True):
            panel.set_title(f"({letter}) {title}", fontweight="bold")
        return drawing.figure

    def indices(self, axes: GivenAxes = None) -> Figure:
        """The input series."""
        return self._single(axes, indices, self._series)

    def joint_fit(self, axes: GivenAxes = None) -> Figure:
        """All the series with their fit."""
        return self._single(axes, joint_fit, self._series)

    def rates(self, axes: GivenAxes = None) -> Figure:
        """The posterior of annual change over all years and the last generations."""
        return self._single(axes, rates)

    def trajectory(self, axes: GivenAxes = None) -> Figure:
        """The population with its projection and generation marks."""
        return self._single(axes, trajectory)

    def state(self, axes: GivenAxes = None) -> Figure:
        """The current and projected population relative to the reference years."""
        return self._single(axes, state)

    def residuals(self, axes: GivenAxes = None) -> Figure:
        """Every series' residuals, with their yearly mean."""
        return self._single(axes, residuals, [*self._series, "Yearly mean"])

    def joint_index(self, axes: GivenAxes = None) -> Figure:
        """One index from all the series, with the trend."""
        return self._single(axes, joint_index)

    def timeblock(self, axes: GivenAxes = None) -> Figure:
        """How the annual change shifts within the time block."""
        return self._single(axes, timeblock)

    def windows(self, axes: GivenAxes = None) -> Figure:
        """The change over each of criterion A4's moving windows."""
        return self._single(axes, windows)

    def mixed_trend(self, axes: GivenAxes = None) -> Figure:
        """The average of mixed trends."""
        return self._single(axes, mixed_trend)

    @styled
    def mixed_share(self, axes: GivenAxes = None) -> Figure:
        """The share of mixed trends above each threshold, one panel each."""
        figure, panels, _ = canvas(axes, len(self._shown.settings.threshold), height=2.6)
        for panel, threshold in zip(panels, self._shown.settings.threshold, strict=True):
            mixed_share(panel, self._shown, threshold)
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
            runs_test(panel, self._shown, column, tests.iloc[column])
        return drawing.figure

    @styled
    def predictive_check(self, axes: GivenAxes = None, *, series: Names = None) -> Figure:
        """How far simulated data lie from the fit, against how far the real data do."""
        drawing, columns = self._by_series(axes, series, "Misfit of the data", "Misfit of simulated data")
        realised, replicated = self._shown.discrepancies
        shares = self._shown.predictive_check["p"]
        for panel, column in zip(drawing.panels, columns, strict=True):
            predictive_check(panel, realised[column], replicated[column], shares[column])
        return drawing.figure

    @styled
    def _single(self, axes: GivenAxes, draw: Callable[[Axes, Exhibits], Any], legend: Sequence[str] = ()) -> Figure:
        drawing = canvas(axes, legend=legend)
        drawing.legend(draw(drawing.panels[0], self._shown), legend)
        return drawing.figure

    @styled
    def _fits(self, axes: GivenAxes, series: Names, *, logarithmic: bool) -> Figure:
        label = "Abundance (log scale)" if logarithmic else "Abundance"
        drawing, columns = self._by_series(axes, series, "Year", label, FIT_LEGEND)
        for panel, column in zip(drawing.panels, columns, strict=True):
            handles = fit(panel, self._shown, column, logarithmic=logarithmic)
        drawing.legend(handles, FIT_LEGEND)
        return drawing.figure

    def _by_series(
        self, axes: GivenAxes, series: Names, across: str, up: str, legend: Sequence[str] = ()
    ) -> tuple[Canvas, list[int]]:
        names = chosen(series, self._series)
        return multiples(axes, names, across, up, legend), [self._series.index(name) for name in names]
