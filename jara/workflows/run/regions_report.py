"""The figures and report of an assessment of several regions."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import pandas as pd
from matplotlib.figure import Figure

from jara.assessment.figures import VerdictPlots
from jara.assessment.report import criteria_table, findings_page, sensitivity_tables
from jara.assessment.view import VerdictView
from jara.core.files import safe_name
from jara.core.intervals import Floats
from jara.core.wording import GUIDELINES, JARA
from jara.drawing.canvas import GivenAxes
from jara.drawing.change import changes_side_by_side
from jara.drawing.model_report import CAVEAT, ChangePlots
from jara.drawing.page import DATA, Page, PageFigure, PageTable, Record
from jara.drawing.style import styled
from jara.redlist.categories import Risk
from jara.redlist.rules import Rules
from jara.trend.report import OVERVIEW_CAPTION

# What draws each region's main figure.
Overviews = Mapping[str, Callable[[], Figure]]

POOLING = {
    "area": "The global posterior is a mixture: each region gave a share of its draws equal to its share of the range.",
    "population": "Each global draw is the mean of one draw from each region, weighted by starting population size.",
}


class PooledPlots(ChangePlots):
    """Each method returns its figure. Pass ``axes`` to draw on your own."""

    def __init__(self, rows: list[tuple[str, Floats, Risk]], rules: Rules) -> None:
        """The global change is the last of ``rows``."""
        super().__init__(*rows[-1][1:], rules)
        self._rows = rows

    @styled
    def regions(self, axes: GivenAxes = None) -> Figure:
        """Each region's posterior, then the global one."""
        return changes_side_by_side(axes, self._rows, self._rules)


class PooledVerdictPlots(VerdictPlots):
    """Each method returns its figure. Pass ``axes`` to draw on your own."""

    def __init__(self, view: VerdictView, rows: list[tuple[str, Floats, Risk]]) -> None:
        """The global change is the last of ``rows``."""
        super().__init__(view)
        self._pooled = PooledPlots(rows, view.verdict.rules)

    def change(self, axes: GivenAxes = None) -> Figure:
        """The posterior of the global change over the categories."""
        return self._pooled.change(axes)

    def regions(self, axes: GivenAxes = None) -> Figure:
        """Each region's posterior, then the global one."""
        return self._pooled.regions(axes)


def pooled_page(
    *,
    name: str,
    record: Record,
    plot: PooledPlots,
    overviews: Overviews,
    regions: pd.DataFrame,
    comparison: pd.DataFrame | None,
    verdict: str,
    converged: bool,
    risk: Risk,
    pooling: str,
    methods: list[str],
) -> Page:
    """Return the report of regions pooled by R-JARA's rules. ``pooling`` is the methods' sentence on that."""
    return Page(
        title=f"{name}: Red List trend assessment",
        record=record,
        probabilities=risk.probabilities,
        status=risk.status,
        verdict=verdict,
        verdict_is_good=converged,
        caveat=CAVEAT,
        figures=_figures(plot, overviews, OVERVIEW_CAPTION),
        tables=_tables(regions, comparison),
        methods="\n".join([pooling, *methods]),
        cites=[JARA, GUIDELINES],
    )


def pooled_verdict_page(
    view: VerdictView,
    record: Record,
    plot: PooledVerdictPlots,
    overviews: Overviews,
    regions: pd.DataFrame,
    comparison: pd.DataFrame | None,
) -> Page:
    """Return the report of any verdict, with the regions' figures and tables in place of the trajectory's."""
    page = findings_page(view, record)
    figures = _figures(plot, overviews, "(a) The population. (b) The posterior of its change.")
    figures += [figure for figure in page.figures if figure.name == "sensitivity"]
    criteria = criteria_table(view, "Criteria, for all the regions together")
    return replace(page, figures=figures, tables=[criteria, *_tables(regions, comparison), *sensitivity_tables(view)])


def _figures(plot: PooledPlots | PooledVerdictPlots, overviews: Overviews, panels: str) -> list[PageFigure]:
    """``panels`` describes those of an overview."""
    figures = [
        PageFigure("global", "The global posterior of the change over the Red List categories.", plot.change),
        PageFigure("regions", "Each region's posterior, with its median, interval and status.", plot.regions),
    ]
    for position, (region, draw) in enumerate(overviews.items()):
        text = f"{region}. {panels if position == 0 else 'The same panels.'}"
        figures.append(PageFigure(f"overview_{safe_name(region)}", text, draw, DATA))
    return figures


def _tables(regions: pd.DataFrame, comparison: pd.DataFrame | None) -> list[PageTable]:
    in_percent = regions.assign(weight=100 * regions["weight"]).round(1)
    tables = [PageTable("Regions", in_percent, "Weights, changes and probabilities are percentages.")]
    if comparison is not None:
        units = "Changes and probabilities are percentages."
        tables.append(PageTable("Beside the published results", comparison.round(1), units))
    return tables
