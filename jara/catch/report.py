"""The figures and report of a catch-and-effort fit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from jara.catch.model import TAIL, process_curve
from jara.catch.options import PRIORS, CountSettings
from jara.catch.posterior import LARGEST_SHAPE
from jara.catch.sensitivity import GAM
from jara.core.errors import InputError
from jara.core.intervals import Floats, Integers
from jara.core.wording import COUNT_MODEL
from jara.drawing.canvas import (
    GivenAxes,
    band,
    canvas,
    chosen,
    density,
    dress,
    from_zero,
    multiples,
    paged,
    reference_line,
)
from jara.drawing.model_report import CHANGE_CAPTION, AssessmentPlots, assessment_page
from jara.drawing.page import DATA, DIAGNOSTICS, Page, PageFigure, PageTable, Record
from jara.drawing.style import BLUE, CATEGORY_COLOURS, INK, VERMILION, colour, point_style, styled, wrapped
from jara.engines.convergence import Convergence
from jara.redlist.categories import Risk
from jara.redlist.rules import Rules

# --- The plain tables and arrays that a count fit's figures and page show.


@dataclass(frozen=True, kw_only=True)
class Exhibits:
    settings: CountSettings
    period: tuple[int, int]
    years: Integers
    regions: list[str]
    gears: list[str]
    limit: float | None  # of the process error's prior
    process_error: Floats
    trajectory: pd.DataFrame
    fits: pd.DataFrame
    estimates: pd.DataFrame
    sensitivity: pd.DataFrame | None


# --- The interval plot of a sensitivity analysis.


def intervals(panel: Axes, table: pd.DataFrame, subsets: list[str], rules: Rules) -> list[Line2D]:
    """Draw each subset's change and interval under each method. Return a legend handle for each method."""
    methods = list(table["method"].unique())
    handles = []
    # One wild interval must not squeeze the rest out of sight.
    high = max(min(table["upper"].max(), 100 + 2 * abs(table["median"].median())), 0) + 10
    for method, shift in zip(methods, np.linspace(-0.32, 0.32, len(methods)), strict=True):
        rows = table[table["method"] == method].set_index("subset").loc[subsets]
        style = point_style(len(PRIORS)) | {"color": INK} if method == GAM else point_style(PRIORS.index(method))
        places = np.arange(len(subsets)) + shift
        doubtful = (rows["remark"] != "").to_numpy()
        panel.hlines(places, rows["lower"], rows["upper"], color=style["color"], linewidth=1.1)
        handles += panel.plot(rows["median"], places, linestyle="", **style)
        panel.plot(rows["median"][doubtful], places[doubtful], linestyle="", markerfacecolor="white", **style)
    edges = [-100.0, *rules.thresholds.values(), high]
    for name, start, end in zip(rules.categories, edges, edges[1:], strict=False):
        panel.axvspan(start, end, color=CATEGORY_COLOURS[name], alpha=0.16, linewidth=0, zorder=0)
        panel.text((start + end) / 2, 1, name, transform=panel.get_xaxis_transform(), ha="center", va="bottom")
    panel.hlines(np.arange(1, len(subsets)) - 0.5, -100, high, color="white", zorder=0.5)
    reference_line(panel, x=0)
    dress(panel, "Change (%)", "")
    panel.set_yticks(range(len(subsets)), [wrapped(name, 18) for name in subsets])
    panel.set(xlim=(-100, high), ylim=(len(subsets) - 0.5, -0.5))
    return handles


# --- ``fit.plot``: the figures of a catch-and-effort fit.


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
        names = chosen(regions, self._shown.regions)
        gears = self._shown.gears
        legend = gears if len(gears) > 1 else []
        drawing = multiples(axes, names, "Year", "Catch", legend)
        handles = {}
        totals = self._shown.fits.groupby(["region", "gear", "year"])[["catch", "fitted"]].sum()
        for panel, name in zip(drawing.panels, names, strict=True):
            for gear, rows in totals.loc[name].groupby("gear"):
                yearly = rows.droplevel("gear").reindex(self._shown.years)
                position = gears.index(gear)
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
        draws = self._shown.process_error
        limit = self._shown.limit
        high = 1.15 * max(np.percentile(draws, 99.5), limit or 0)
        grid, heights = density(draws, 0, high, floor=0)
        panel.fill_between(grid, heights, color=BLUE, alpha=0.15, linewidth=0)
        panel.plot(grid, heights, color=BLUE, label="Posterior")
        label = f"{self._shown.settings.chosen_prior.capitalize()} prior"
        panel.plot(grid[1:], process_curve(grid[1:], limit), "--", color=VERMILION, label=label)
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
        names = chosen(subsets, list(table["subset"].unique()))
        methods = list(table["method"].unique())
        drawing = canvas(axes, height=max(0.48 * len(names), 1.6), legend=methods, left=1.35)
        drawing.legend(intervals(drawing.panels[0], table, names, self._shown.settings), methods)
        return drawing.figure


# --- The report of a catch-and-effort fit.

SCORE_HEADINGS = {"elpd_loo": "Score", "elpd_se": "Its standard error", "unreliable_rows": "Unreliable rows"}
SCORE_CAPTION = (
    "The score sums the log probability of each catch, predicted from all the others. Higher is better, but only "
    f"between fits to the same rows. A row's share is unreliable when its Pareto k is above {LARGEST_SHAPE}."
)


def count_page(
    name: str,
    record: Record,
    shown: Exhibits,
    convergence: Convergence,
    risk: Risk,
    score: dict[str, float],
    methods: str,
) -> Page:
    """Return the report. ``score`` is from `jara.catch.posterior.total_score`."""
    figures = _figures(CountPlots(shown, convergence, risk), shown)
    return assessment_page(
        name, record, convergence, risk, list(figures), list(_tables(shown, score)), methods, COUNT_MODEL
    )


def _figures(plot: CountPlots, shown: Exhibits) -> Iterator[PageFigure]:
    interval = f"{100 * shown.settings.credibility:g}% interval"
    caption = (
        f"(a) Abundance over its mean, with its {interval}. Points are each year's catch rate, adjusted "
        f"for the regions and gears fished. (b) {CHANGE_CAPTION}"
    )
    yield PageFigure("overview", caption, plot.overview)
    for name in ("trajectory", "change"):
        yield PageFigure(name, None, getattr(plot, name))
    if shown.sensitivity is not None:
        caption = (
            f"The change and its {interval} for each subset of regions, under each prior and from a GAM. "
            "Open marks carry a remark in the sensitivity table."
        )
        yield from paged("sensitivity", caption, plot.sensitivity, subsets=list(shown.sensitivity["subset"].unique()))
    caption = "Yearly catches (points), and the catches expected of that year's effort (lines)."
    yield from paged("fits", caption, plot.fits, DATA, regions=shown.regions)
    caption = "How much abundance moves from year to year, before and after seeing the data."
    limit = f" The prior puts {TAIL:.1%} beyond the upright line." if shown.limit else ""
    yield PageFigure("prior", caption + limit, plot.prior, DIAGNOSTICS)


def _tables(shown: Exhibits, score: dict[str, float]) -> Iterator[PageTable]:
    caption = (
        "The process error and region spread are standard deviations on the log scale. A gear's value is its catch "
        "rate over the first gear's, and a region's is its rate over a typical region's."
    )
    yield PageTable("Estimates", shown.estimates, caption, DATA)
    total = pd.DataFrame([score]).round(1).rename(columns=SCORE_HEADINGS)
    yield PageTable("Leave-one-out predictive score", total, SCORE_CAPTION, DIAGNOSTICS)
    if shown.sensitivity is not None:
        table = shown.sensitivity.drop(columns=["regions", "elpd_se"]).round(1).rename(columns=SCORE_HEADINGS)
        caption = (
            "Changes and probabilities are in percent. Compare leave-one-out scores only within a subset. The GAM is "
            "negative-binomial, with a penalised cubic spline of year and fixed region and gear effects; it gives an "
            "estimate, a confidence interval and the estimate's category."
        )
        yield PageTable("Sensitivity", table, caption)
        yield PageTable("Subsets of regions", shown.sensitivity[["subset", "regions"]].drop_duplicates())
