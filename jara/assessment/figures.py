"""The figures of an assessment."""

from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jara.assessment.models.subpopulations import Subpopulations
from jara.assessment.models.trend import JaraTrend
from jara.assessment.models.two_counts import TwoCounts
from jara.assessment.population import FittedPopulation
from jara.assessment.sites.figures import draw_sites, site_fit_figures
from jara.assessment.sites.fitted import ManySites
from jara.assessment.view import VerdictView, has_posterior
from jara.core.errors import InputError
from jara.core.intervals import Band
from jara.core.wording import TENFOLD, change_in_words
from jara.drawing.canvas import GivenAxes, band, canvas, dress, from_zero, paged
from jara.drawing.change import category_bands, category_lines, category_posterior, changes_side_by_side
from jara.drawing.page import DATA, DIAGNOSTICS, PageFigure
from jara.drawing.style import CATEGORY_COLOURS, INK, VERMILION, point_style, styled, wrapped
from jara.redlist.categories import Risk
from jara.redlist.criteria import A2, A3, A4, RedListParameters
from jara.redlist.rules import Rules
from jara.trend.figures import FitPlots
from jara.trend.goodness_of_fit import discrepancies
from jara.trend.posterior import Posterior
from jara.trend.tables import exhibits

# In percent. A larger rise runs off the axis, so that the categories stay legible.
LARGEST_SHOWN = 150
MOST_NAMED_SERIES = 5


@styled
def draw_sensitivity(sensitivity: pd.DataFrame, rules: Rules, axes: GivenAxes = None) -> Figure:
    """Each variant's change over the categories, with its own category beside it."""
    table = sensitivity.dropna(subset="status").fillna({"median": np.inf})
    figure, (panel,), _ = canvas(axes, height=0.5 + 0.26 * len(table), left=2.7)
    assessed = table["median"].iloc[0]
    limit = max(LARGEST_SHOWN, 1.3 * assessed if assessed < np.inf else 0)
    high = float(np.clip(np.nanmax([*table["upper"], *table["median"], 0]), 20, limit))
    rows = -np.arange(len(table))
    room_for_labels = 0.24 if (table["median"] <= TENFOLD).all() else 0.42
    edge = high + room_for_labels * (high + 100)
    category_bands(panel, rules, high)
    panel.axvline(min(assessed, high), color=INK, linewidth=0.7, linestyle=":")
    panel.hlines(rows, table["lower"].clip(upper=high), table["upper"].clip(upper=high), color=INK, linewidth=1.4)
    panel.plot(
        table["median"].clip(upper=high), rows, "o", color=INK, markerfacecolor="white", markersize=5, clip_on=False
    )
    for row, variant in zip(rows.tolist(), table.itertuples(), strict=True):
        weight = "normal" if variant.status == table["status"].iloc[0] else "bold"
        label = f"{change_in_words(variant.median, 0)}  {variant.status}"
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


class VerdictPlots:
    """Each method returns its figure. Pass ``axes`` to draw on your own: one for each panel."""

    def __init__(self, view: VerdictView) -> None:
        self._view = view
        self._categorisation = view.verdict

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
            "Best estimate" if categorisation.is_undecided else "Category",
        )
        return figure

    @styled
    def criteria(self, axes: GivenAxes = None) -> Figure:
        """The past, future and spanning reductions side by side."""
        categorisation = self._categorisation
        rows = []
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
        if self._view.sensitivity is None:
            raise InputError("This assessment has no sensitivity table. Make it again with sensitivity=True.")
        return draw_sensitivity(self._view.sensitivity, self._categorisation.rules, axes)

    def history(self, axes: GivenAxes = None) -> Figure:
        """The change and the category under A2, for an assessment in each past year."""
        return draw_history(self._view.history, self._categorisation.parameters, axes)

    def sites(self, axes: GivenAxes = None) -> Figure:
        """The five sites that move a census's total most, and the rest together."""
        if self._view.record.sites is None:
            raise InputError("Only a census whose sites share a trend has this figure.")
        return draw_sites(self._view.record.sites, self._categorisation.period, axes)

    def _draw_trajectory(self, panel: Axes) -> None:
        verdict = self._categorisation
        start, end = verdict.period
        first, last = verdict.data_years or (start, start)
        table = self._view.trajectory.set_index("year")[["median", "lower", "upper"]]
        table = table.loc[min(start, first) : max(end, last)]
        points = self._view.record.fitted.points
        handles = {}
        within = table.loc[first:last]
        if len(within) > 1:
            label = "Trend of all the years" if verdict.options.change == "trend" else "Within the data"
            handles[label] = band(panel, within.index, *within.T.to_numpy())
        for part in (table.loc[:first], table.loc[last:]):
            if len(part) > 1:
                label = "Extrapolated" if verdict.data_years else "As stated"
                handles[label] = band(panel, part.index, *Band(*part.T.to_numpy()), VERMILION, linestyle="--")
        for position, (name, values) in enumerate(points.dropna(axis=1, how="all").items()):
            (marks,) = panel.plot(values.index, values, linestyle="", **point_style(position + 1, 3))
            if points.shape[1] <= MOST_NAMED_SERIES:
                handles[wrapped(str(name), 20, 1)] = marks
        ends = table.loc[[start, end], "median"]
        (rings,) = panel.plot(ends.index, ends, "o", color=INK, markerfacecolor="white", markersize=6)
        handles["Years compared"] = rings
        dress(panel, "Year", self._view.record.model_in_words.units)
        from_zero(panel, [*table["median"], *points.max().dropna()], table["upper"].fillna(0))
        panel.set_ylim(top=panel.get_ylim()[1] * (1.15 if len(handles) <= 4 else 1.3))
        panel.legend(handles.values(), handles, loc="upper right", ncols=4, borderaxespad=0)


def fit_figures(model: FittedPopulation, sites: pd.DataFrame | None, risk: Risk) -> list[PageFigure]:
    """Return the report's figures of a model's data and its fit. ``sites`` gives the order of a census's."""
    match model:
        case JaraTrend():
            return _trend_figures(model.posterior, risk)
        case ManySites():
            order = model.breakdown.sizes.max().sort_values(ascending=False).index if sites is None else sites["site"]
            return site_fit_figures(model.table.values, model.site_band, list(order), model.settings.credibility)
        case Subpopulations():
            return [
                replace(
                    figure,
                    name=f"{figure.name}_{position}",
                    caption=figure.caption and f"{part.name}. {figure.caption}",
                )
                for position, part in enumerate(model.parts, start=1)
                if part.model
                for figure in fit_figures(part.model, None, risk)
            ]
        case TwoCounts():
            return []
    raise TypeError(model)


def _trend_figures(posterior: Posterior, risk: Risk) -> list[PageFigure]:
    """Each series' fit, and the residuals."""
    shown = exhibits(posterior, discrepancies(posterior))
    plots = FitPlots(shown, posterior.convergence, risk)
    caption = f"Each series and its fit, with {100 * shown.settings.credibility:g}% intervals."
    misfit = "Residuals. A long run on one side of zero signals misfit."
    return [
        *paged("fits", caption, plots.fits, DATA, series=shown.series),
        PageFigure("residuals", misfit, plots.residuals, DIAGNOSTICS),
    ]
