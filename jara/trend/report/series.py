"""Panels about the individual series."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from jara.core.intervals import Floats
from jara.drawing.canvas import dress, log_scale
from jara.drawing.marks import band, from_zero, reference_line
from jara.drawing.style import BLUE, GREEN, GREY, INK, VERMILION, point_style
from jara.trend.report.exhibits import Exhibits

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
    years, cells = shown.years[: len(observed)], np.s_[: len(observed), column]
    lower, upper = shown.predicted.lower[cells], shown.predicted.upper[cells]
    predicted = panel.fill_between(years, lower, upper, color="#e4e4e4", linewidth=0)
    fitted = band(panel, years, *shown.fitted.at(cells))
    points = panel.plot(years, observed, "o", color=INK, markersize=2.8)[0]
    if peel := shown.settings.peel:
        panel.plot(years[-peel:], observed[-peel:], "o", color=INK, markerfacecolor="white", markersize=3.5)
    if logarithmic:
        smallest, largest = np.nanmin(observed), np.nanmax(observed)
        low, high = np.clip(lower.min(), smallest / 10, smallest), np.clip(upper.max(), largest, largest * 10)
        panel.set_ylim(low / 1.1, high * 1.1)
        log_scale(panel)
    else:
        from_zero(panel, observed, upper)
    return [points, fitted, predicted]


def residuals(panel: Axes, shown: Exhibits) -> list[Any]:
    """Returns a handle for each series, then one for the yearly mean."""
    years, columns = shown.years[: len(shown.residuals)], enumerate(shown.residuals.T)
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
