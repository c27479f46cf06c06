"""The figures and report of a Living Planet Index."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jara.core.errors import InputError
from jara.core.wording import JARA, LIVING_PLANET_INDEX, OCEANIC_SHARKS, signed_percent
from jara.drawing.canvas import (
    MOST_PANELS,
    GivenAxes,
    band,
    canvas,
    chosen,
    dress,
    from_zero,
    multiples,
    paged,
    reference_line,
)
from jara.drawing.page import Page, PageFigure, PageTable, Record
from jara.drawing.style import BLUE, GREY, INK, VERMILION, line_style, styled, wrapped
from jara.indicators.groups import EVERYTHING
from jara.indicators.lpi.averaging import Index, Trend

MOST_DRAWN = 2 * MOST_PANELS
MOST_NAMED = 4
METHOD_NAMES = {"jara": "State-space model (jara)", "zsl": "Splines (ZSL)"}


class LpiPlots:
    """Each method returns its figure. Pass ``axes`` to draw on your own: one for each panel."""

    def __init__(
        self, groups: dict[str, Index], jackknife: dict[str, Index], trends: dict[str, Trend], methods: dict[str, Index]
    ) -> None:
        self._groups = groups
        self._jackknife = jackknife
        self._trends = trends
        self._overall = groups[EVERYTHING]
        self._methods = methods

    @styled
    def index(self, axes: GivenAxes = None) -> Figure:
        """The index of everything, with its interval and a hundred faint draws."""
        figure, (panel,), _ = canvas(axes, height=3.6)
        draws = self._overall.draws
        assert draws is not None
        panel.plot(
            self._overall.table["year"], draws[:, :: max(draws.shape[1] // 100, 1)], color=BLUE, lw=0.4, alpha=0.15
        )
        dress(panel, "Year", "Living Planet Index")
        _index(panel, self._overall)
        return figure

    @styled
    def methods(self, axes: GivenAxes = None) -> Figure:
        """The index of everything by both methods."""
        if len(self._methods) < 2:
            raise InputError("This index has one method. Compute it again with compare_methods=True.")
        figure, (panel,), _ = canvas(axes, height=3.6)
        handles = {}
        tables = pd.concat(index.table for index in self._methods.values())
        for position, (name, index) in enumerate(self._methods.items()):
            table = index.table
            label = f"{METHOD_NAMES[name]}: {signed_percent(index.changes['total'].median)}"
            handles[label] = band(
                panel, table["year"], table["median"], table["lower"], table["upper"], **line_style(position)
            )
        dress(panel, "Year", "Living Planet Index")
        reference_line(panel, y=1)
        from_zero(panel, 1.15 * tables["median"], tables["upper"])
        panel.legend(handles.values(), handles, loc="lower left")
        return figure

    @styled
    def groups(self, axes: GivenAxes = None, *, groups: Sequence[str] | None = None) -> Figure:
        """Each group's index, one panel each."""
        names = chosen(groups, list(self._groups))
        drawing = multiples(axes, names, "Year", "Living Planet Index")
        for panel, name in zip(drawing.panels, names, strict=True):
            _index(panel, self._groups[name])
        return drawing.figure

    @styled
    def jackknife(self, axes: GivenAxes = None) -> Figure:
        """The index without each species. Those that move it most are named."""
        if not self._jackknife:
            raise InputError("This index has no jackknife. Compute it again with jackknife=True.")
        figure, (panel,), _ = canvas(axes, height=3.6)
        overall = self._overall.table
        totals = {name: each.changes["total"].median for name, each in self._jackknife.items()}
        change = self._overall.changes["total"].median
        for rank, name in enumerate(sorted(totals, key=lambda name: -abs(totals[name] - change))):
            label = f"Without {wrapped(name, 40, 1)}: {signed_percent(totals[name])}"
            style = (
                line_style(rank) | {"label": label} if rank < MOST_NAMED else {"color": GREY, "lw": 0.5, "zorder": 1}
            )
            panel.plot(overall["year"], self._jackknife[name].table["median"], **style)
        label = f"All species: {signed_percent(change)}"
        panel.plot(overall["year"], overall["median"], color=INK, linewidth=2.2, label=label)
        dress(panel, "Year", "Living Planet Index")
        panel.set_ylim(bottom=0)
        panel.legend(loc="lower left")
        return figure

    @styled
    def populations(self, axes: GivenAxes = None, *, populations: Sequence[str] | None = None) -> Figure:
        """Each population's fit, one panel each; the first 56 unless some are named."""
        trends = self._trends
        names = list(trends)[:MOST_DRAWN] if populations is None else chosen(populations, list(trends))
        drawing = multiples(axes, names, "Year", "Relative abundance")
        for panel, trend in zip(drawing.panels, map(trends.__getitem__, names), strict=True):
            fitted = len(trend.observed)
            band(panel, trend.years[:fitted], *trend.band.at(slice(fitted)))
            band(panel, trend.years[fitted - 1 :], *trend.band.at(slice(fitted - 1, None)), VERMILION, linestyle="--")
            panel.plot(trend.years[:fitted], trend.observed, "o", color=INK, markersize=1.8)
            from_zero(panel, trend.observed, trend.band.upper)
        return drawing.figure


def _index(panel: Axes, index: Index) -> None:
    table = index.table
    band(panel, table["year"], table["median"], table["lower"], table["upper"], BLUE, linewidth=1.8)
    reference_line(panel, y=1)
    from_zero(panel, 1.15 * table["median"], table["upper"])
    panel.text(
        0.98, 0.98, signed_percent(index.changes["total"].median), transform=panel.transAxes, ha="right", va="top"
    )


def lpi_page(
    *,
    record: Record,
    plot: LpiPlots,
    groups: Sequence[str],
    trends: dict[str, Trend],
    has_jackknife: bool,
    has_both_methods: bool,
    changes: pd.DataFrame,
    populations: pd.DataFrame,
    credibility: float,
    is_zsl: bool,
    methods: str,
) -> Page:
    """Return the report. ``groups`` begins with the group of everything; ``methods`` is the text on them."""
    poor = sum(not trend.converged for trend in trends.values())
    interval = f"{100 * credibility:g}% interval"
    figures = [PageFigure("lpi", f"The index, its {interval} and a hundred draws.", plot.index)]
    if has_both_methods:
        figures.insert(0, PageFigure("methods", f"The index by both methods, each with its {interval}.", plot.methods))
    if others := list(groups)[1:]:
        caption = f"Each group's index, with its {interval}.{_first_of(others)}"
        figures += paged("groups", caption, plot.groups, groups=others[:MOST_DRAWN])
    if has_jackknife:
        figures.append(PageFigure("jackknife", "The median index without each species in turn.", plot.jackknife))
    names = list(trends)
    caption = f"Each population's data and fit; projections are dashed.{_first_of(names)}"
    figures += paged("populations", caption, plot.populations, populations=names[:MOST_DRAWN])
    tables = [PageTable("Change (%)", changes.round(1), "The total with its interval; the mean a year and a decade.")]
    for column, title in (("error", "Populations left out"), ("warnings", "Warnings by population")):
        if populations[column].count():
            tables.append(PageTable(title, populations[["population", column]].dropna()))
    return Page(
        title="Living Planet Index",
        record=record,
        verdict=f"{poor:,} fits did not converge." if poor else "" if is_zsl else "Every fit converged.",
        verdict_is_good=not poor,
        caveat="The interval covers the differences between these species, and not the errors in their counts."
        if is_zsl
        else "The interval covers these populations' trends, and not how well they stand for others.",
        figures=figures,
        tables=tables,
        methods=methods,
        cites=[LIVING_PLANET_INDEX] if is_zsl and not has_both_methods else [LIVING_PLANET_INDEX, JARA, OCEANIC_SHARKS],
    )


def _first_of(names: Sequence[str]) -> str:
    return f" These are the first {MOST_DRAWN} of {len(names):,}." if len(names) > MOST_DRAWN else ""
