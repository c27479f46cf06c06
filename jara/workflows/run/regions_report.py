"""The figures and report of an assessment of several regions."""

from collections.abc import Callable, Sequence

import pandas as pd
from matplotlib.figure import Figure

from jara.core.files import safe_name
from jara.core.intervals import Floats
from jara.core.wording import GUIDELINES, JARA
from jara.drawing.canvas import GivenAxes
from jara.drawing.change import changes_side_by_side
from jara.drawing.model_report import CAVEAT, ChangePlots
from jara.drawing.page import DATA, Page, PageFigure, PageTable, PageText, Record
from jara.drawing.style import styled
from jara.redlist.categories import Risk
from jara.redlist.rules import Rules
from jara.trend.report import OVERVIEW_CAPTION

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


def pooled_page(
    *,
    name: str,
    record: Record,
    plot: PooledPlots,
    overviews: dict[str, Callable[[], Figure]],
    regions: pd.DataFrame,
    comparison: pd.DataFrame | None,
    verdict: str,
    converged: bool,
    risk: Risk,
    pooling: str,
    methods: list[str],
    texts: Sequence[PageText] = (),
    caption: str = OVERVIEW_CAPTION,
) -> Page:
    """Return the report.

    ``overviews`` draw each region's main figure, and ``caption`` describes their panels. ``pooling`` is the methods'
    sentence on it.
    """
    figures = [
        PageFigure("global", "The global posterior of the change over the Red List categories.", plot.change),
        PageFigure("regions", "Each region's posterior, with its median, interval and status.", plot.regions),
    ]
    for position, (region, draw) in enumerate(overviews.items()):
        text = f"{region}. {caption if position == 0 else 'The same panels.'}"
        figures.append(PageFigure(f"overview_{safe_name(region)}", text, draw, DATA))
    units = "Changes and probabilities are percentages."
    details = regions.assign(weight=lambda table: 100 * table["weight"]).round(1)
    tables = [PageTable("Regions", details, "Weights, changes and probabilities are percentages.")]
    if comparison is not None:
        tables.append(PageTable("Beside the published results", comparison.round(1), units))
    return Page(
        title=f"{name}: Red List trend assessment",
        record=record,
        probabilities=risk.probabilities,
        status=risk.status,
        texts=texts,
        verdict=verdict,
        verdict_is_good=converged,
        caveat=CAVEAT,
        figures=figures,
        tables=tables,
        methods="\n".join([pooling, *methods]),
        cites=[JARA, GUIDELINES],
    )
