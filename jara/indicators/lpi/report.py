"""The figures and report of a Living Planet Index."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jara.core.errors import InputError
from jara.core.wording import signed_percent
from jara.drawing.assessment import chosen, paged
from jara.drawing.canvas import MOST_PANELS, GivenAxes, canvas, dress, multiples
from jara.drawing.marks import band, from_zero, reference_line
from jara.drawing.page import Page, PageFigure, PageTable
from jara.drawing.style import BLUE, GREY, INK, VERMILION, line_style, styled, wrapped
from jara.indicators.groups import EVERYTHING
from jara.indicators.lpi.result import Index, LivingPlanetIndex

MOST_DRAWN = 2 * MOST_PANELS
MOST_NAMED = 4


class LpiPlots:
    """Each method returns its figure. Pass ``axes`` to draw on your own: one for each panel."""

    def __init__(self, result: LivingPlanetIndex) -> None:
        self._result = result
        self._overall = result._groups[EVERYTHING]

    @styled
    def index(self, axes: GivenAxes = None) -> Figure:
        """The index of everything, with its interval and a hundred faint draws."""
        figure, (panel,), _ = canvas(axes, height=3.6)
        draws = self._result._draws[EVERYTHING]
        panel.plot(
            self._overall.table["year"], draws[:, :: max(draws.shape[1] // 100, 1)], color=BLUE, lw=0.4, alpha=0.15
        )
        dress(panel, "Year", "Living Planet Index")
        _index(panel, self._overall)
        return figure

    @styled
    def groups(self, axes: GivenAxes = None, *, groups: Sequence[str] | None = None) -> Figure:
        """Each group's index, one panel each."""
        names = chosen(groups, list(self._result._groups))
        drawing = multiples(axes, names, "Year", "Living Planet Index")
        for panel, name in zip(drawing.panels, names, strict=True):
            _index(panel, self._result._groups[name])
        return drawing.figure

    @styled
    def jackknife(self, axes: GivenAxes = None) -> Figure:
        """The index without each species. Those that move it most are named."""
        if not self._result._jackknife:
            raise InputError("This index has no jackknife. Compute it again with jackknife=True.")
        figure, (panel,), _ = canvas(axes, height=3.6)
        overall, totals = (
            self._overall.table,
            {name: each.changes["total"].median for name, each in self._result._jackknife.items()},
        )
        for rank, name in enumerate(sorted(totals, key=lambda name: -abs(totals[name] - self._result.change.median))):
            label = f"Without {wrapped(name, 40, 1)}: {signed_percent(totals[name])}"
            style = (
                line_style(rank) | {"label": label} if rank < MOST_NAMED else {"color": GREY, "lw": 0.5, "zorder": 1}
            )
            panel.plot(overall["year"], self._result._jackknife[name].table["median"], **style)
        label = f"All species: {signed_percent(self._result.change.median)}"
        panel.plot(overall["year"], overall["median"], color=INK, linewidth=2.2, label=label)
        dress(panel, "Year", "Living Planet Index")
        panel.set_ylim(bottom=0)
        panel.legend(loc="lower left")
        return figure

    @styled
    def populations(self, axes: GivenAxes = None, *, populations: Sequence[str] | None = None) -> Figure:
        """Each population's fit, one panel each; the first 56 unless some are named."""
        trends = self._result._trends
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


def lpi_page(result: LivingPlanetIndex) -> Page:
    plot, settings, design = result.plot, result._settings, result._design
    interval = f"{100 * settings.credibility:g}% interval"
    figures = [PageFigure("lpi", f"The index: its median, its {interval} and a hundred draws.", plot.index)]
    if groups := list(result._groups)[1:]:
        caption = f"Each group's index, with its {interval}.{_first_of(groups)}"
        figures += paged("groups", caption, plot.groups, groups=groups[:MOST_DRAWN])
    if result._jackknife:
        figures.append(PageFigure("jackknife", "The median index without each species in turn.", plot.jackknife))
    names = list(result._trends)
    caption = f"Each population's data and fit; projections are dashed.{_first_of(names)}"
    figures += paged("populations", caption, plot.populations, populations=names[:MOST_DRAWN])
    tables = [
        PageTable("Change (%)", result.changes.round(1), "The total with its interval; the mean a year and a decade.")
    ]
    for column, title in (("error", "Populations left out"), ("warnings", "Warnings by population")):
        if result.populations[column].count():
            tables.append(PageTable(title, result.populations[["population", column]].dropna()))
    projected = result._options.extrapolate_to
    return Page(
        title="Living Planet Index",
        headline=result._headline,
        verdict=f"{result._not_converged:,} fits did not converge."
        if result._not_converged
        else "Every fit converged.",
        verdict_is_good=not result._not_converged,
        caveat="The interval covers these populations' trends, and not how well they stand for others.",
        figures=figures,
        tables=tables,
        warnings=result.warnings,
        methods=(
            "Each population's indices were fitted together with the relative state-space model of JARA, on the "
            f"{settings.engine} engine with {settings.chains * settings.draws:,} draws (seed {settings.seed}). "
            "In each draw its yearly log10 changes, within its data's span"
            f"{f' and projected to {projected}' * bool(projected)}, "
            f"were averaged over populations, then by {', then '.join(reversed(design.levels))}"
            f"{', with the given weights' * bool(design.weights)}. A unit with no data in a year was left out of "
            f"that year's mean. The means were chained from 1 in {design.years[0]}. ZSL's index differs: it smooths "
            "each series with a GAM, caps yearly changes, and takes its interval from resampling species."
        ),
        command=result._command,
    )


def _first_of(names: Sequence[str]) -> str:
    return f" These are the first {MOST_DRAWN} of {len(names):,}." * (len(names) > MOST_DRAWN)
