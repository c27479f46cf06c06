"""Panels about the population as a whole."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from jara.core.wording import signed_percent
from jara.drawing.canvas import dress, log_scale
from jara.drawing.categories import category_lines
from jara.drawing.marks import band, densities, from_zero, legend_above, reference_line
from jara.drawing.style import BLUE, GREY, INK, VERMILION, colour, point_style
from jara.trend import views
from jara.trend.posterior import Posterior

UNITS = {"relative": "Relative abundance", "census": "Total count", "mixed.trends": "Average of the series"}


def joint_fit(panel: Axes, posterior: Posterior) -> list[Any]:
    """All the series with their fit. Returns a legend handle for each."""
    prepared = posterior.prepared
    fitted = slice(prepared.model.fitted_years)
    years, observed = prepared.years[fitted], prepared.observed / posterior.median_catchability
    size = 3.5 if len(prepared.series) <= 12 else 2.2
    handles = [panel.plot(years, column, ls="", **point_style(i, size))[0] for i, column in enumerate(observed.T)]
    if prepared.model.kind == "relative" or len(prepared.series) == 1:
        centre, lower, upper = posterior.population_band.at(fitted)
        band(panel, years, centre, lower, upper, INK)
        dress(panel, "Year", "Relative abundance" if prepared.model.kind == "relative" else "Count")
        from_zero(panel, observed, upper)
    else:
        for position, column in enumerate(posterior.series_band.median[fitted].T):
            panel.plot(years, column, color=colour(position), linewidth=size / 4)
        dress(panel, "Year", "Abundance (log scale)")
        panel.set_ylim(np.nanmin(observed) / 1.5, np.nanmax(observed) * 1.5)
        log_scale(panel)
    return handles


def rates(panel: Axes, posterior: Posterior) -> None:
    changes = views.annual_changes(posterior).items()
    named = {f"{period}: {signed_percent(float(np.median(draws)))}": draws for period, draws in changes}
    densities(panel, named, "Annual change (%)", reference=0)


def trajectory(panel: Axes, posterior: Posterior) -> None:
    prepared, parts = posterior.prepared, posterior.population_band
    years, last = prepared.years, prepared.model.fitted_years - 1
    fit = band(panel, years[: last + 1], *parts.at(np.s_[: last + 1]), BLUE)
    projection = band(panel, years[last:], *parts.at(np.s_[last:]), VERMILION, linestyle="--")
    dress(panel, "Year", UNITS[posterior.settings.model])
    from_zero(panel, parts.median, parts.upper)
    panel.set_ylim(top=panel.get_ylim()[1] * 1.2)
    marks = {years[last] + step * prepared.generation_length: f"{step:+d} GL" for step in (-3, -2, -1, 1, 2, 3)}
    for year, label in (marks | {years[last]: str(years[last])}).items():
        is_legible = prepared.generation_length > 0.04 * len(years) or year == years[last]
        if years[0] <= year <= years[-1] and is_legible:
            panel.axvline(year, ymax=0.88, color=GREY, linewidth=0.7, linestyle=":")
            place: dict[str, Any] = {
                "transform": panel.get_xaxis_transform(),
                "rotation": 90,
                "ha": "right",
                "va": "top",
            }
            panel.text(year, 0.88, label.replace("-", "−"), fontsize=7, color=GREY, **place)
    ends = [posterior.window.start, posterior.window.end]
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


def state(panel: Axes, posterior: Posterior) -> None:
    draws = zip(("Current", "Projected"), views.state_draws(posterior, None).items(), strict=True)
    named = {f"{label}, {year}: {np.median(values):.2f}": values for label, (year, values) in draws}
    densities(panel, named, "Population relative to the first three years", reference=1)


def timeblock(panel: Axes, posterior: Posterior) -> None:
    draws = views.timeblock_draws(posterior)
    name = f"From {posterior.settings.timeblock}: {signed_percent(float(np.median(draws)))}"
    densities(panel, {name: draws}, "Shift in annual change (%)", reference=0)


def joint_index(panel: Axes, posterior: Posterior) -> None:
    table = views.joint_index(posterior)
    panel.vlines(table["year"], table["lower"], table["upper"], color=BLUE, linewidth=0.8)
    panel.plot(table["year"], table["index"], "o", color=BLUE, markersize=4, label="Joint index")
    panel.plot(table["year"], table["trend"], color=INK, label="Trend")
    dress(panel, "Year", "Index (mean trend = 1)")
    from_zero(panel, table[["index", "trend"]], table["upper"])
    legend_above(panel)


def windows(panel: Axes, posterior: Posterior) -> None:
    table = views.windows(posterior)
    worst = table[table["worst"]].iloc[0]
    panel.vlines(table["end_year"], table["lower"], table["upper"], color=INK, linewidth=0.8)
    panel.plot(table["end_year"], table["median"], "o-", color=INK, markersize=3.5)
    label = f"Worst window, {worst['start_year']}–{worst['end_year']}: {signed_percent(worst['median'])}"
    panel.plot(worst["end_year"], worst["median"], "D", color=INK, markerfacecolor="white", markersize=8, label=label)
    dress(panel, "Year", "Change over the window (%)")
    panel.set_xlabel(f"Last year of the {worst['end_year'] - worst['start_year']}-year window")
    category_lines(panel, posterior.settings, min(table["upper"].max(), 100 + 2 * abs(table["median"].max())))
    panel.margins(x=0.07)
    legend_above(panel)


def mixed_trend(panel: Axes, posterior: Posterior) -> None:
    table = views.mixed_trend(posterior)
    _fan(panel, table, f"{posterior.settings.mixed_scale.capitalize()} of the series")
    panel.plot(table["year"], table["observed"], "o", color=INK, markersize=3.5, label="Observed")
    for threshold in posterior.settings.threshold:
        reference_line(panel, y=threshold)
    from_zero(panel, table["observed"], table["97.5%"])
    legend_above(panel)


def mixed_share(panel: Axes, posterior: Posterior, threshold: float) -> None:
    table = views.mixed_share(posterior)
    _fan(panel, table[table["threshold"] == threshold], f"Share of series above {threshold:g}")
    panel.set_ylim(-0.02, 1.02)
    legend_above(panel)


def _fan(panel: Axes, table: Any, label: str) -> None:
    for lower, upper, name, opacity in (("2.5%", "97.5%", "95%", 0.18), ("25%", "75%", "50%", 0.35)):
        panel.fill_between(table["year"], table[lower], table[upper], color=BLUE, alpha=opacity, lw=0, label=name)
    panel.plot(table["year"], table["50%"], color=BLUE, label="Median")
    dress(panel, "Year", label)
