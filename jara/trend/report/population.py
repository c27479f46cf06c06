"""Panels about the population as a whole."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from jara.core.errors import InputError
from jara.core.wording import signed_percent
from jara.drawing.canvas import dress, log_scale
from jara.drawing.categories import category_lines
from jara.drawing.marks import band, densities, from_zero, legend_above, reference_line
from jara.drawing.style import BLUE, GREY, INK, VERMILION, colour, point_style
from jara.trend.report.exhibits import Exhibits


def joint_fit(panel: Axes, shown: Exhibits) -> list[Any]:
    """All the series with their fit. Returns a legend handle for each."""
    fitted = slice(len(shown.observed))
    years, observed = shown.years[fitted], shown.observed / shown.catchability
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
    parts, years, last = shown.population, shown.years, len(shown.observed) - 1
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
