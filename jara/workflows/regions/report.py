"""The figures and report of an assessment of several regions."""

from matplotlib.figure import Figure

from jara.core.files import safe_name
from jara.drawing.assessment import CAVEAT
from jara.drawing.canvas import GivenAxes, canvas
from jara.drawing.categories import category_posterior, changes_side_by_side
from jara.drawing.page import Page, PageFigure, PageTable
from jara.drawing.style import styled
from jara.trend.methods import describe_methods
from jara.trend.report.page import OVERVIEW_CAPTION
from jara.workflows.regions.result import Pooled

POOLING = {
    "area": "The global posterior is a mixture: each region gave a share of its draws equal to its share of the range.",
    "population": "Each global draw is the mean of one draw from each region, weighted by starting population size.",
}


class PooledPlots:
    """Each method returns its figure. Pass ``axes`` to draw on your own."""

    def __init__(self, result: Pooled) -> None:
        self._result = result

    @styled
    def change(self, axes: GivenAxes = None) -> Figure:
        """The global posterior over the categories."""
        figure, (panel,), _ = canvas(axes)
        category_posterior(panel, self._result.change_draws, self._result._risk, self._result._settings)
        return figure

    @styled
    def regions(self, axes: GivenAxes = None) -> Figure:
        """Each region's posterior, then the global one."""
        result = self._result
        rows = [(name, changes, result._risks[name]) for name, changes in result._changes.items()]
        return changes_side_by_side(axes, rows, result._settings)


def pooled_page(result: Pooled) -> Page:
    figures = [
        PageFigure("global", "The global posterior of the change over the Red List categories.", result.plot.change),
        PageFigure("regions", "Each region's posterior, with its median, interval and status.", result.plot.regions),
    ]
    for position, (name, fit) in enumerate(result.fits.items()):
        caption = f"{name}. {OVERVIEW_CAPTION if position == 0 else 'The same panels.'}"
        figures.append(PageFigure(f"overview_{safe_name(name)}", caption, fit.plot.overview))
    units = "Changes and probabilities are percentages."
    details = result._details.assign(weight=lambda table: 100 * table["weight"]).round(1)
    tables = [PageTable("Regions", details, "Weights, changes and probabilities are percentages.")]
    if result.comparison is not None:
        tables.append(PageTable("Beside the published results", result.comparison.round(1), units))
    methods = [f"{name}. {describe_methods(fit._posterior)}" for name, fit in result.fits.items()]
    return Page(
        title=f"{result.name}: Red List trend assessment",
        headline=result._headline,
        verdict=result._verdict,
        verdict_is_good=not result._not_converged,
        caveat=CAVEAT,
        figures=figures,
        tables=tables,
        warnings=result.warnings,
        methods="\n".join([POOLING[result._pooling], *methods]),
        command=result._command,
        versions=next(iter(result.fits.values())).provenance.versions,
    )
