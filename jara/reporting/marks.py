"""Marks that many figures draw: bands, densities and the posterior over the categories."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from jara.intervals import Floats
from jara.redlist.categories import Risk
from jara.redlist.rules import Rules
from jara.reporting.canvas import dress
from jara.reporting.style import BLUE, CATEGORY_COLOURS, GREY, INK, colour, line_style
from jara.wording import signed_percent


def band(panel: Axes, years: Any, centre: Any, lower: Any, upper: Any, color: str = BLUE, **line: Any) -> Any:
    """A line within its interval. Returns a legend handle for the pair."""
    fill = panel.fill_between(years, lower, upper, color=color, alpha=0.22, linewidth=0)
    return fill, panel.plot(years, centre, color=color, **line)[0]


def reference_line(panel: Axes, *, x: float | None = None, y: float | None = None) -> None:
    style: dict[str, Any] = {"color": GREY, "linewidth": 0.8, "linestyle": "--", "zorder": 1.5}
    if x is not None:
        panel.axvline(x, **style)
    if y is not None:
        panel.axhline(y, **style)


def from_zero(panel: Axes, central: Any, upper: Any) -> None:
    """Show the interval too, unless a wild one would flatten everything else."""
    highest = float(np.nanmax(central))
    panel.set_ylim(0, 1.06 * max(highest, min(float(np.nanmax(upper)), 3 * highest)))


def density(draws: Floats, low: float, high: float, *, floor: float | None = None) -> tuple[Floats, Floats]:
    """A smoothed histogram between two limits, mirrored at a ``floor`` that no draw can pass."""
    bins, step = 400, (high - low) / 400
    quartiles = np.percentile(draws, [25, 75])
    width = min(max(0.8 * (quartiles[1] - quartiles[0]) * draws.size**-0.2 / step, 1.0), bins / 8)
    reach = int(4 * width) + 1
    values = draws.ravel() if floor is None else np.concatenate([draws.ravel(), 2 * floor - draws.ravel()])
    grid = low + step * np.arange(-reach, bins + reach + 1)
    counts = np.histogram(values, len(grid), (grid[0] - step / 2, grid[-1] + step / 2))[0]
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    return grid[reach:-reach], np.convolve(counts, kernel / kernel.sum(), "valid") / (draws.size * step)


def densities(panel: Axes, draws: Mapping[str, Floats], label: str, *, reference: float) -> None:
    """Several posteriors against a reference value, each named in the legend."""
    ends = np.array([np.percentile(values, [0.5, 25, 75, 99.5]) for values in draws.values()])
    # A long tail would squeeze the bulk out of sight.
    reach = 4 * (ends[:, 2] - ends[:, 1])
    low = min(np.maximum(ends[:, 0], ends[:, 1] - reach).min(), reference)
    high = max(np.minimum(ends[:, 3], ends[:, 2] + reach).max(), reference)
    margin, tallest = 0.08 * (high - low) or 1.0, 0.0
    for position, (name, values) in enumerate(draws.items()):
        grid, heights = density(values, low - margin, high + margin)
        panel.fill_between(grid, heights, color=colour(position), alpha=0.15, linewidth=0)
        panel.plot(grid, heights, label=name, **line_style(position))
        tallest = max(tallest, heights.max())
    dress(panel, label, "Posterior density")
    panel.set(xlim=(low - margin, high + margin), ylim=(0, tallest * (1.15 + 0.1 * len(draws))), yticks=[])
    reference_line(panel, x=reference)
    panel.legend(loc="upper left", frameon=True, edgecolor="none", framealpha=0.85, borderaxespad=0.2)


def category_posterior(panel: Axes, changes: Floats, risk: Risk, rules: Rules) -> None:
    """The change's posterior, coloured by category, with the probabilities and the median."""
    median = risk.change.median
    high = max(20.0, min(float(np.percentile(changes, 99.5)), max(300.0, 3 * median)))
    grid, heights = density(changes, -100, high, floor=-100)
    top, edges = 1.6 * heights.max(), [-100.0, *rules.thresholds.values(), high]
    for name, start, end in zip(rules.categories, edges, edges[1:], strict=False):
        within = np.concatenate([[start], grid[(grid > start) & (grid < end)], [end]])
        panel.fill_between(
            within, np.interp(within, grid, heights), color=CATEGORY_COLOURS[name], linewidth=0
        )
        panel.fill_between([start, end], -0.08 * top, 0, facecolor=CATEGORY_COLOURS[name], edgecolor="white")
        if (end - start) / (high + 100) > 0.04:
            ink = "white" if name == "CR" else INK
            panel.text((start + end) / 2, -0.043 * top, name, ha="center", va="center", fontsize=7, color=ink)
    panel.vlines(edges[1:-1], 0, np.interp(edges[1:-1], grid, heights), color=INK, linewidth=0.5)
    panel.plot(grid, heights, color=INK, linewidth=0.9)
    panel.vlines(median, 0, 0.67 * top, color=INK, linewidth=1.2, linestyle="--")
    position = (median + 100) / (high + 100)
    side = "left" if position < 0.2 else "right" if position > 0.8 else "center"
    panel.text(median, 0.68 * top, f"median {signed_percent(median)}", ha=side, va="bottom", fontsize=8.5)
    beyond = float(np.mean(changes > high))
    dress(
        panel,
        "Change (%)" + (f"; {beyond:.0%} of draws lie further right" if beyond > 0.01 else ""),
        "Posterior density",
    )
    panel.set(xlim=(-100, high), ylim=(-0.08 * top, top), yticks=[])
    shares = risk.whole_percentages
    panel.legend(
        [Patch(facecolor=CATEGORY_COLOURS[name], edgecolor=INK, linewidth=0.4) for name in rules.categories],
        [f"{name}\n{shares[name]}%" for name in rules.categories],
        loc="upper center",
        ncols=len(shares),
        handlelength=0.9,
        handletextpad=0.35,
        columnspacing=0.9,
        borderaxespad=0,
        title=f"Likely status: {risk.status} (criterion {rules.criterion})",
        title_fontsize=8.5,
    )


def category_lines(panel: Axes, rules: Rules, highest: float) -> None:
    """Shade the categories behind a change that runs up the panel."""
    edges = [-100.0, *rules.thresholds.values(), max(highest, 0) + 10]
    for name, start, end in zip(rules.categories, edges, edges[1:], strict=False):
        panel.axhspan(start, end, color=CATEGORY_COLOURS[name], alpha=0.3, linewidth=0, zorder=0)
        panel.text(
            0.995, (start + end) / 2, name, transform=panel.get_yaxis_transform(), ha="right", va="center"
        )
    panel.set_ylim(edges[0], edges[-1])
