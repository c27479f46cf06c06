"""The report of an assessment."""

from collections.abc import Sequence

import pandas as pd

from jara.core.notes import Kind
from jara.diagnostics.convergence import Convergence
from jara.drawing.assessment import convergence_checks
from jara.drawing.page import DATA, DIAGNOSTICS, Page, PageFigure, PageTable, PageText, Record
from jara.drawing.panels import paged
from jara.redlist.categories import Risk
from jara.trend.report.exhibits import Exhibits
from jara.trend.report.plots import FitPlots
from jara.workflows.assess.categorisation import Categorisation
from jara.workflows.assess.report.plots import VerdictPlots
from jara.workflows.assess.report.sites import sites_table

CAVEAT = (
    "This informs an assessor's decision and is not that decision, which also weighs how well the data represent "
    "the whole population."
)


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
    sites: pd.DataFrame | None,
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
    if sites is not None and len(sites) > 1:
        figures.append(PageFigure("sites", "The sites that move the total most.", plot.sites))
        tables.append(sites_table(sites, categorisation.period))
    if sensitivity is not None:
        bars = f", with {interval}" if convergence else ""
        caption = f"One thing changed at a time{bars}. Each category is that of all the criteria that count."
        refits = "Refits use up to 4,000 draws of the fast engine." if convergence else ""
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
