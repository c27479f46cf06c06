"""Marks that many figures draw: bands, reference lines and densities."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from jara.core.intervals import Floats
from jara.drawing.canvas import dress
from jara.drawing.style import BLUE, GREY, colour, line_style


def band(panel: Axes, years: Any, centre: Any, lower: Any, upper: Any, color: str = BLUE, **line: Any) -> Any:
    """A line within its interval. Returns a legend handle for the pair."""
    fill = panel.fill_between(years, lower, upper, color=color, alpha=0.22, linewidth=0)
    return fill, panel.plot(years, centre, color=color, **line)[0]


def reference_line(panel: Axes, *, x: float | None = None, y: float | None = None) -> None:
    """Draw a dashed line across the panel at ``x``, at ``y``, or both."""
    style: dict[str, Any] = {"color": GREY, "linewidth": 0.8, "linestyle": "--", "zorder": 1.5}
    if x is not None:
        panel.axvline(x, **style)
    if y is not None:
        panel.axhline(y, **style)


def legend_above(panel: Axes, **entries: Any) -> None:
    """Put the legend above the panel. ``entries`` go to Matplotlib's ``legend``."""
    ink = panel.xaxis.label.get_color()  # outside the panel, the user's figure may be dark
    panel.legend(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0, ncols=4, labelcolor=ink, **entries)


def from_zero(panel: Axes, central: Any, upper: Any) -> None:
    """Show the interval too, unless a wild one would flatten everything else."""
    highest = float(np.nanmax(central))
    panel.set_ylim(0, 1.06 * max(highest, min(float(np.nanmax(upper)), 3 * highest)))


def density(draws: Floats, low: float, high: float, *, floor: float | None = None) -> tuple[Floats, Floats]:
    """Return a grid from ``low`` to ``high``, and the Gaussian kernel density of the draws on it.

    The density is mirrored at a ``floor`` that no draw can pass.
    """
    bins, step = 400, (high - low) / 400
    quartiles = np.percentile(draws, [25, 75])
    width = min(max(0.8 * (quartiles[1] - quartiles[0]) * draws.size**-0.2 / step, 1.0), bins / 8)
    padding = int(4 * width) + 1
    values = draws.ravel() if floor is None else np.concatenate([draws.ravel(), 2 * floor - draws.ravel()])
    grid = low + step * np.arange(-padding, bins + padding + 1)
    counts = np.histogram(values, len(grid), (grid[0] - step / 2, grid[-1] + step / 2))[0]
    kernel = np.exp(-0.5 * (np.arange(-padding, padding + 1) / width) ** 2)
    return grid[padding:-padding], np.convolve(counts, kernel / kernel.sum(), "valid") / (draws.size * step)


def densities(panel: Axes, draws: Mapping[str, Floats], label: str, *, reference: float) -> None:
    """Several posteriors against a reference value, each named in the legend."""
    ends = np.array([np.percentile(values, [0.5, 25, 75, 99.5]) for values in draws.values()])
    # A long tail would squeeze the bulk out of sight.
    longest_tail = 4 * (ends[:, 2] - ends[:, 1])
    low = min(np.maximum(ends[:, 0], ends[:, 1] - longest_tail).min(), reference)
    high = max(np.minimum(ends[:, 3], ends[:, 2] + longest_tail).max(), reference)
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


def quadrants(panel: Axes, right: float, top: float) -> None:
    """Abundance runs across and pressure up, both split at 1."""
    right, top = max(right, 1.3), max(top, 1.3)
    for is_high, is_pressed, shade in ((0, 1, "#f6c1b8"), (1, 1, "#fde0bd"), (0, 0, "#fbf5bf"), (1, 0, "#cfe9cc")):
        across, up = (1, right) if is_high else (0, 1), (1, top) if is_pressed else (-0.05 * top, 1)
        panel.fill_between(across, *up, color=shade, linewidth=0, zorder=0)
        label = f"{'High' if is_high else 'Low'} abundance, {'high' if is_pressed else 'low'} pressure"
        place: dict[str, Any] = {"ha": "right" if is_high else "left", "va": "top" if is_pressed else "bottom"}
        panel.text(0.01 + 0.98 * is_high, 0.005 + 0.99 * is_pressed, label, transform=panel.transAxes, size=7, **place)
    reference_line(panel, x=1, y=1)
    panel.set(xlim=(0, right), ylim=(-0.05 * top, top))
