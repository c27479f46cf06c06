"""The figures and report of an assessment."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jara.core.errors import InputError
from jara.core.intervals import Band
from jara.core.notes import Kind
from jara.core.wording import signed_percent
from jara.diagnostics.convergence import Convergence
from jara.drawing.assessment import convergence_checks
from jara.drawing.canvas import GivenAxes, canvas, dress
from jara.drawing.categories import category_bands, category_posterior, changes_side_by_side
from jara.drawing.marks import band, from_zero
from jara.drawing.page import DATA, DIAGNOSTICS, Page, PageFigure, PageTable, PageText, Record
from jara.drawing.panels import paged
from jara.drawing.style import INK, VERMILION, point_style, styled, wrapped
from jara.redlist.categories import Risk
from jara.redlist.criteria.reduction import A2, A3, A4
from jara.trend.report.exhibits import Exhibits
from jara.trend.report.plots import FitPlots
from jara.workflows.assess.categorisation import Categorisation

CAVEAT = (
    "This informs an assessor's decision and is not that decision, which also weighs how well the data represent "
    "the whole population."
)


class VerdictPlots:
    """Each method returns its figure. Pass ``axes`` to draw on your own: one for each panel."""

    def __init__(
        self,
        categorisation: Categorisation,
        trajectory: pd.DataFrame,
        points: pd.DataFrame,
        units: str,
        sensitivity: pd.DataFrame | None,
    ) -> None:
        self._categorisation, self._trajectory, self._points = categorisation, trajectory, points
        self._units, self._sensitivity = units, sensitivity

    @styled
    def overview(self, axes: GivenAxes = None) -> Figure:
        """The trajectory over the window, and below it the change."""
        if self._categorisation.is_arithmetic:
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
        if categorisation.is_arithmetic or categorisation.main.changes is None:
            raise InputError("Two counts give no probabilities to draw.")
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
            if categorisation.is_arithmetic or result.changes is None or result.period is None:
                raise InputError("Two counts give no probabilities to draw.")
            rows.append(("{}, {}–{}".format(result.name, *result.period), result.changes, categorisation.risk(result)))
        return changes_side_by_side(axes, rows, categorisation.parameters.rules(A2.name))

    @styled
    def sensitivity(self, axes: GivenAxes = None) -> Figure:
        """The change and category with one thing changed at a time."""
        if self._sensitivity is None:
            raise InputError("This assessment has no sensitivity table. Make it again with sensitivity=True.")
        table = self._sensitivity.dropna(subset="median")
        figure, (panel,), _ = canvas(axes, height=0.5 + 0.26 * len(table), left=2.7)
        high = float(np.clip(np.nanmax([*table["upper"], *table["median"], 0]), 20, max(150, 1.3 * table["median"][0])))
        rows, edge = -np.arange(len(table)), high + 0.24 * (high + 100)
        category_bands(panel, self._categorisation.rules, high)
        panel.axvline(table["median"][0], color=INK, linewidth=0.7, linestyle=":")
        panel.hlines(rows, table["lower"], table["upper"].clip(upper=high), color=INK, linewidth=1.4)
        panel.plot(table["median"].clip(upper=high), rows, "o", color=INK, markerfacecolor="white", markersize=5)
        for row, variant in zip(rows.tolist(), table.itertuples(), strict=True):
            weight = "normal" if variant.status == table["status"][0] else "bold"
            label = f"{signed_percent(variant.median, 0)}  {variant.status}"
            panel.text(edge, row, label, ha="right", va="center", fontsize=8, fontweight=weight)
        dress(panel, f"Change under {self._categorisation.main.name} (%)", "")
        panel.set(xlim=(-100, edge), ylim=(0.4 - len(table), 1.4))
        panel.set_yticks(rows, [wrapped(name, 42, 1) for name in table["variant"]])
        return figure

    def _draw_trajectory(self, panel: Axes) -> None:
        (start, end), (first, last) = self._categorisation.period, self._categorisation.data_years
        table = self._trajectory.set_index("year").loc[min(start, first) : max(end, last), ["median", "lower", "upper"]]
        handles = {"Within the data": band(panel, table.loc[first:last].index, *table.loc[first:last].T.to_numpy())}
        for part in (table.loc[:first], table.loc[last:]):
            if len(part) > 1:
                handles["Extrapolated"] = band(panel, part.index, *Band(*part.T.to_numpy()), VERMILION, linestyle="--")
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


def trend_figures(shown: Exhibits, convergence: Convergence, risk: Risk) -> list[PageFigure]:
    """Return the figures of R-JARA's model: each series' fit, and the residuals."""
    plots = FitPlots(shown, convergence, risk)
    caption = f"Each series and its fit, with {100 * shown.settings.credibility:g}% intervals."
    misfit = "Residuals. A long run on one side of zero signals misfit."
    return [
        *paged("fits", caption, plots.fits, DATA, series=shown.series),
        PageFigure("residuals", misfit, plots.residuals, DIAGNOSTICS),
    ]


def verdict_page(
    *,
    name: str,
    record: Record,
    categorisation: Categorisation,
    plot: VerdictPlots,
    text: str,
    sensitivity: pd.DataFrame | None,
    sensitivity_line: str,
    convergence: Convergence | None,
    model_figures: Sequence[PageFigure],
    methods: str,
) -> Page:
    """Return the report. Arithmetic has no ``convergence``."""
    interval, risk = (
        f"{100 * categorisation.parameters.credibility:g}% intervals",
        categorisation.risk(categorisation.main),
    )
    caption = f"(a) The population, with {interval}. (b) The posterior of its change over the Red List categories."
    figures = [
        PageFigure("overview", caption if convergence else "The population through its two counts.", plot.overview)
    ]
    texts = [PageText("For the assessment's population text", text)]
    units = "Changes, probabilities and the share of each window with data are percentages."
    tables = [PageTable("Criteria", categorisation.rounded, f"{units} {categorisation.remainder}")]
    verdict, is_good = "", True
    if sensitivity is not None:
        bars = f", with {interval}" if convergence else ""
        caption = f"One thing changed at a time{bars}. Each category is that of all the criteria that count."
        refits = "Refits use 4,000 draws of the fast engine." if convergence else ""
        figures.append(PageFigure("sensitivity", caption, plot.sensitivity))
        tables.append(PageTable("Sensitivity", sensitivity.round(1), refits, DIAGNOSTICS))
    if convergence:
        check, check_figures, check_tables = convergence_checks(convergence, risk)
        figures.append(PageFigure("criteria", "The past (A2), future (A3) and spanning (A4) changes.", plot.criteria))
        figures += model_figures
        figures += [each for each in check_figures if each.name.startswith("traces")]
        texts.append(check)
        tables += check_tables[1:]
        verdict, is_good = convergence.plain_verdict, convergence.converged
        record = record.without(Kind.NOT_CONVERGED)
    return Page(
        title=f"{name}: Red List assessment",
        record=record,
        probabilities=risk.probabilities,
        status=risk.status,
        verdict=f"{verdict} {sensitivity_line}".strip(),
        verdict_is_good=is_good,
        caveat=f"{categorisation.remainder} {CAVEAT}",
        texts=texts,
        figures=figures,
        tables=tables,
        methods=methods,
    )
