"""The figures and report of a pooled verdict: those of any verdict, with the regions' added."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import pandas as pd
from matplotlib.figure import Figure

from jara.assessment.figures import VerdictPlots
from jara.assessment.report import verdict_page
from jara.assessment.view import VerdictView
from jara.core.files import safe_name
from jara.core.intervals import Floats
from jara.core.wording import listing
from jara.drawing.canvas import GivenAxes
from jara.drawing.page import DATA, Page, PageFigure, PageTable, Record
from jara.redlist.categories import Risk
from jara.workflows.run.regions_report import PooledPlots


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


def pooled_verdict_page(
    view: VerdictView,
    record: Record,
    plot: PooledVerdictPlots,
    overviews: Mapping[str, Callable[[], Figure]],
    regions: pd.DataFrame,
    comparison: pd.DataFrame | None,
    not_converged: list[str],
) -> Page:
    """Return the report. ``overviews`` draw each region's main figure."""
    page = verdict_page(view, record, None)
    figures = [
        PageFigure("global", "The global posterior of the change over the Red List categories.", plot.change),
        PageFigure("regions", "Each region's posterior, with its median, interval and status.", plot.regions),
        *(figure for figure in page.figures if figure.name == "sensitivity"),
    ]
    panels = "(a) The population. (b) The posterior of its change."
    for region, draw in overviews.items():
        figures.append(PageFigure(f"overview_{safe_name(region)}", f"{region}. {panels}", draw, DATA))
        panels = "The same panels."
    in_percent = regions.assign(weight=100 * regions["weight"]).round(1)
    tables = [
        *(table for table in page.tables if table.title in ("Criteria", "Sensitivity")),
        PageTable("Regions", in_percent, "Weights, changes and probabilities are percentages."),
    ]
    if comparison is not None:
        units = "Changes and probabilities are percentages."
        tables.append(PageTable("Beside the published results", comparison.round(1), units))
    chains = f"Not converged: {listing(not_converged)}." if not_converged else "The chains of every region converged."
    return replace(
        page, verdict=f"{chains} {page.verdict}", verdict_is_good=not not_converged, figures=figures, tables=tables
    )
