"""The figures of an assessment."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jara.assessment.categorisation import Categorisation
from jara.assessment.exhibits import VerdictExhibits
from jara.assessment.sites.figures import draw_sites
from jara.core.errors import InputError
from jara.core.intervals import Band
from jara.core.wording import signed_percent
from jara.drawing.canvas import GivenAxes, band, canvas, dress, from_zero
from jara.drawing.change import category_bands, category_lines, category_posterior, changes_side_by_side
from jara.drawing.style import CATEGORY_COLOURS, INK, VERMILION, point_style, styled, wrapped
from jara.redlist.criteria import A2, A3, A4, CriterionResult, RedListParameters
from jara.redlist.rules import Rules

# --- The figures of how a verdict varies: with one thing changed, and with the year of the assessment.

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


NO_POSTERIOR = "This change has no probabilities to draw: it is arithmetic, or it starts or ends at zero."


def has_posterior(verdict: Categorisation, result: CriterionResult) -> bool:
    """Whether a criterion's change has a density that can be drawn."""
    change = result.change
    return not verdict.is_arithmetic and change is not None and change.lower < change.upper and change.median < np.inf


class VerdictPlots:
    """Each method returns its figure. Pass ``axes`` to draw on your own: one for each panel."""

    def __init__(self, shown: VerdictExhibits) -> None:
        self._categorisation, self._points, self._units = shown.categorisation, shown.points, shown.units
        self._trajectory, self._history = shown.trajectory, shown.history
        self._sensitivity, self._sites = shown.sensitivity, shown.sites

    @styled
    def overview(self, axes: GivenAxes = None) -> Figure:
        """The trajectory over the window, and below it the change."""
        if not has_posterior(self._categorisation, self._categorisation.main):
            return self.trajectory(axes)
        figure, (upper, lower), _ = canvas(axes, 2, height=2.6)
        self._draw_trajectory(upper)
        self.change(lower)
        upper.set_title("(a) Trajectory", fontweight="bold")
        lower.set_title("(b) Change, {}–{}".format(*self._categorisation.period), fontweight="bold")
        return figure

    @styled
    def trajectory(self, axes: GivenAxes = None) -> Figure:
        """The population over the data and the window."""
        figure, (panel,), _ = canvas(axes)
        self._draw_trajectory(panel)
        return figure

    @styled
    def change(self, axes: GivenAxes = None) -> Figure:
        """The posterior change over the categories."""
        categorisation = self._categorisation
        if categorisation.main.changes is None or not has_posterior(categorisation, categorisation.main):
            raise InputError(NO_POSTERIOR)
        figure, (panel,), _ = canvas(axes)
        category_posterior(
            panel,
            categorisation.main.changes,
            categorisation.risk(categorisation.main),
            categorisation.rules,
            "Category",
        )
        return figure

    @styled
    def criteria(self, axes: GivenAxes = None) -> Figure:
        """The past, future and spanning reductions side by side."""
        categorisation, rows = self._categorisation, []
        for result in (categorisation.results[each.name] for each in (A2, A3, A4)):
            if result.changes is not None and result.period and has_posterior(categorisation, result):
                rows.append(
                    ("{}, {}–{}".format(result.name, *result.period), result.changes, categorisation.risk(result))
                )
        if not rows:
            raise InputError(NO_POSTERIOR)
        return changes_side_by_side(axes, rows, categorisation.parameters.rules(A2.name))

    def sensitivity(self, axes: GivenAxes = None) -> Figure:
        """The change and category with one thing changed at a time."""
        if self._sensitivity is None:
            raise InputError("This assessment has no sensitivity table. Make it again with sensitivity=True.")
        return draw_sensitivity(self._sensitivity, self._categorisation.rules, axes)

    def history(self, axes: GivenAxes = None) -> Figure:
        """The change and the category under A2, for an assessment in each past year."""
        return draw_history(self._history, self._categorisation.parameters, axes)

    def sites(self, axes: GivenAxes = None) -> Figure:
        """The five sites that move a census's total most, and the rest together."""
        if self._sites is None:
            raise InputError("Only a census whose sites share a trend has this figure.")
        return draw_sites(self._sites, self._categorisation.period, axes)

    def _draw_trajectory(self, panel: Axes) -> None:
        start, end = self._categorisation.period
        first, last = self._categorisation.data_years or (start, start)
        table = self._trajectory.set_index("year").loc[min(start, first) : max(end, last), ["median", "lower", "upper"]]
        within, handles = table.loc[first:last], {}
        if len(within) > 1:
            label = "Trend of all the years" if self._categorisation.options.change == "trend" else "Within the data"
            handles[label] = band(panel, within.index, *within.T.to_numpy())
        for part in (table.loc[:first], table.loc[last:]):
            if len(part) > 1:
                handles["Extrapolated" if self._categorisation.data_years else "As stated"] = band(
                    panel, part.index, *Band(*part.T.to_numpy()), VERMILION, linestyle="--"
                )
        for position, (name, values) in enumerate(self._points.dropna(axis=1, how="all").items()):
            points = panel.plot(values.index, values, linestyle="", **point_style(position + 1, 3))[0]
            handles |= {wrapped(str(name), 20, 1): points} if self._points.shape[1] <= 5 else {}
        ends = table.loc[[start, end], "median"]
        handles["Years compared"] = panel.plot(ends.index, ends, "o", color=INK, markerfacecolor="white", markersize=6)[
            0
        ]
        dress(panel, "Year", self._units)
        from_zero(panel, [*table["median"], *self._points.max().dropna()], table["upper"].fillna(0))
        panel.set_ylim(top=panel.get_ylim()[1] * (1.15 if len(handles) <= 4 else 1.3))
        panel.legend(handles.values(), handles, loc="upper right", ncols=4, borderaxespad=0)
