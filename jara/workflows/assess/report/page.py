"""The report of an assessment."""

from collections.abc import Sequence
from dataclasses import replace

from jara.core.citations import GUIDELINES
from jara.core.notes import Kind
from jara.diagnostics.convergence import Convergence
from jara.drawing.assessment import convergence_checks
from jara.drawing.page import DATA, DIAGNOSTICS, Page, PageFigure, PageText, Record
from jara.drawing.panels import paged
from jara.redlist.categories import Risk
from jara.redlist.criteria.reduction import A2, A3, A4
from jara.trend.report.exhibits import Exhibits
from jara.trend.report.plots import FitPlots
from jara.workflows.assess.report.exhibits import VerdictExhibits
from jara.workflows.assess.report.plots import VerdictPlots, has_posterior
from jara.workflows.assess.report.sites import sites_table
from jara.workflows.assess.report.tables import (
    criteria_table,
    history_table,
    sensitivity_caption,
    sensitivity_page_table,
    spread_in_words,
    subpopulations_table,
)
from jara.workflows.assess.report.variation import LARGEST_SHOWN
from jara.workflows.assess.words.explanation import reasons, remainder
from jara.workflows.assess.words.methods import describe_rules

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
    shown: VerdictExhibits,
    text: str,
    lines: Sequence[str],
    model_figures: Sequence[PageFigure],
    model_methods: str,
    model_sources: Sequence[str],
) -> Page:
    """Return the report. ``text`` is the paragraph, and ``lines`` are sentences for the opening, some perhaps empty."""
    verdict, convergence, sites, sensitivity = shown.categorisation, shown.convergence, shown.sites, shown.sensitivity
    plot = VerdictPlots(shown)
    risk, spread = verdict.risk(verdict.main), spread_in_words(verdict)
    caption = f"The population{spread}."
    if has_posterior(verdict, verdict.main):
        caption = f"(a) {caption} (b) The posterior of its change over the Red List categories."
    figures = [PageFigure("overview", caption, plot.overview)]
    texts = [PageText("Why", "\n".join(reasons(verdict))), PageText("For the assessment's population text", text)]
    tables = [criteria_table(verdict)]
    if shown.subpopulations is not None:
        tables.append(subpopulations_table(shown.subpopulations, verdict.is_exact))
    if sites is not None and len(sites) > 1:
        figures.append(PageFigure("sites", "The sites that move the total most.", plot.sites, DATA))
        tables.append(replace(sites_table(sites, verdict.period), section=DATA))
    if sensitivity is not None:
        figures.append(PageFigure("sensitivity", sensitivity_caption(verdict), plot.sensitivity))
        tables.append(sensitivity_page_table(sensitivity, verdict))
    if len(shown.history) > 1:
        caption = f"What A2 gives for an assessment in each year, with all the data that there are now{spread}."
        caption += " Points on the top edge are larger rises." * bool((shown.history["median"] > LARGEST_SHOWN).any())
        figures.append(PageFigure("history", caption, plot.history))
        tables.append(history_table(shown.history))
    if any(has_posterior(verdict, verdict.results[each.name]) for each in (A2, A3, A4)):
        figures.append(PageFigure("criteria", "The past (A2), future (A3) and spanning (A4) changes.", plot.criteria))
    if convergence:
        check, check_figures, check_tables = convergence_checks(convergence, risk)
        figures += model_figures
        figures += [each for each in check_figures if each.name.startswith("traces")]
        texts.append(check)
        tables += check_tables[1:]
        record, lines = record.without(Kind.NOT_CONVERGED), [convergence.plain_verdict, *lines]
    return Page(
        title=f"{name}: Red List assessment",
        record=record,
        probabilities={} if verdict.is_arithmetic else verdict.leading.probabilities,
        probabilities_of=verdict.leading.name,
        status=verdict.leading.status,
        verdict=" ".join(filter(None, lines)),
        verdict_is_good=convergence is None or convergence.converged,
        caveat=f"{remainder(verdict)} {CAVEAT}",
        texts=texts,
        figures=figures,
        tables=tables,
        methods=f"{model_methods}\n{describe_rules(verdict)}",
        cites=[*model_sources, GUIDELINES],
    )
