"""The figures of how a verdict varies: with one thing changed, and with the year of the assessment."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from jara.core.intervals import Band
from jara.core.wording import signed_percent
from jara.drawing.canvas import GivenAxes, canvas, dress
from jara.drawing.categories import category_bands, category_lines
from jara.drawing.marks import band
from jara.drawing.style import CATEGORY_COLOURS, INK, styled, wrapped
from jara.redlist.criteria.reduction import A2
from jara.redlist.parameters import RedListParameters
from jara.redlist.rules import Rules

# In percent. A larger rise runs off the axis, so that the categories stay legible.
LARGEST_SHOWN = 150


@styled
def draw_sensitivity(sensitivity: pd.DataFrame, rules: Rules, axes: GivenAxes = None) -> Figure:
    """Each variant's change over the categories, with its own category beside it."""
    table = sensitivity.dropna(subset="status").fillna({"median": np.inf})
    figure, (panel,), _ = canvas(axes, height=0.5 + 0.26 * len(table), left=2.7)
    assessed = table["median"].iloc[0]
    limit = max(LARGEST_SHOWN, 1.3 * assessed if assessed < np.inf else 0)
    high = float(np.clip(np.nanmax([*table["upper"], *table["median"], 0]), 20, limit))
    rows, edge = -np.arange(len(table)), high + (0.24 if np.isfinite(table["median"]).all() else 0.36) * (high + 100)
    category_bands(panel, rules, high)
    panel.axvline(min(assessed, high), color=INK, linewidth=0.7, linestyle=":")
    panel.hlines(rows, table["lower"].clip(upper=high), table["upper"].clip(upper=high), color=INK, linewidth=1.4)
    panel.plot(
        table["median"].clip(upper=high), rows, "o", color=INK, markerfacecolor="white", markersize=5, clip_on=False
    )
    for row, variant in zip(rows.tolist(), table.itertuples(), strict=True):
        weight = "normal" if variant.status == table["status"].iloc[0] else "bold"
        label = f"{signed_percent(variant.median, 0)}  {variant.status}"
        panel.text(edge, row, label, ha="right", va="center", fontsize=8, fontweight=weight)
    dress(panel, f"Change under {rules.criterion} (%)", "")
    panel.set(xlim=(-100, edge), ylim=(0.4 - len(table), 1.4))
    panel.set_yticks(rows, [wrapped(name.split(" (--")[0], 42, 1) for name in table["variant"]])
    return figure


@styled
def draw_history(history: pd.DataFrame, parameters: RedListParameters, axes: GivenAxes = None) -> Figure:
    """The change over the window that ends in each year, with a point in the colour of that year's category."""
    figure, (panel,), _ = canvas(axes)
    changes = history[["median", "lower", "upper"]].astype(float)
    high = float(np.clip(np.nanmax([*changes["upper"], *changes["median"], 0]), 10, LARGEST_SHOWN))
    # Past the top of the panel, so that a line leaves it and does not run along it.
    changes = changes.fillna({"median": history["status"].map({"CR": -100}).fillna(np.inf)}).clip(upper=10 * high)
    band(panel, history["year"], *Band(*changes.T.to_numpy()), INK, linewidth=1)
    colours = history["status"].map(CATEGORY_COLOURS)
    panel.scatter(
        history["year"],
        changes["median"].clip(upper=high + 10),
        26,
        colours,
        edgecolors=INK,
        linewidths=0.6,
        zorder=3,
        clip_on=False,
    )
    dress(panel, "Year", f"Change over the {parameters.span} years before (%)")
    first, last = history["year"].iloc[[0, -1]]
    panel.set_xlim(first - 1, last + max(1, 0.08 * (last - first)))
    category_lines(panel, parameters.rules(A2.name), high)
    return figure
