"""The report of an assessment."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from jara.assessment.categorisation import Categorisation
from jara.assessment.exhibits import VerdictExhibits
from jara.assessment.figures import LARGEST_SHOWN, VerdictPlots, has_posterior
from jara.assessment.sites.figures import sites_table
from jara.assessment.text import describe_rules, reasons, remainder
from jara.core.errors import Kind
from jara.core.wording import GUIDELINES, signed_percent, size_in_words, year_ranges
from jara.drawing.canvas import paged
from jara.drawing.change import convergence_checks
from jara.drawing.page import DATA, DIAGNOSTICS, Page, PageFigure, PageTable, PageText, Record
from jara.engines.convergence import Convergence
from jara.redlist.categories import Risk
from jara.redlist.criteria import A2, A3, A4
from jara.trend.exhibits import Exhibits
from jara.trend.figures import FitPlots

# --- The tables of an assessment's report, and the captions that several figures share.


def spread_in_words(verdict: Categorisation) -> str:
    """Return a caption's ", with 95% intervals", or what stands for it in arithmetic."""
    if verdict.is_arithmetic:
        return "" if verdict.is_exact else ", with the extremes that the ranges allow"
    return f", with {100 * verdict.parameters.credibility:g}% intervals"


def criteria_table(verdict: Categorisation, title: str = "Criteria") -> PageTable:
    units = "Changes, probabilities and the share of each window with data are percentages."
    return PageTable(title, _readable(verdict.rounded), f"{units} {remainder(verdict)}")


def sensitivity_caption(verdict: Categorisation) -> str:
    return (
        f"One thing changed at a time{spread_in_words(verdict)}. Each category is that of all the criteria that count."
    )


def sensitivity_page_table(sensitivity: pd.DataFrame, verdict: Categorisation) -> PageTable:
    refits = "" if verdict.is_arithmetic else "Refits use up to 4,000 draws of the fast engine."
    return PageTable("Sensitivity", _readable(sensitivity.round(1)), refits, DIAGNOSTICS)


def subpopulations_table(table: pd.DataFrame, is_exact: bool) -> PageTable:
    """Return the Guidelines' table, to be read."""

    def reduction(row: pd.Series) -> str:
        best, low, high = (signed_percent(row[f"reduction{end}"]).removeprefix("+") for end in ("", "_lower", "_upper"))
        if row["reduction"] == -np.inf:
            return signed_percent(np.inf)
        return best if is_exact or low == high else f"{best} ({low} to {high})"

    shown = pd.DataFrame(
        {
            "Subpopulation": table["name"],
            "Counts": table["counts"],
            "Window": [f"{row.start_year}–{row.end_year}" for row in table.itertuples()],
            "Size at start": table["start"].map(size_in_words),
            "Size at end": table["end"].map(size_in_words),
            "Weight": table["share"].map("{:.1f}%".format, na_action="ignore"),
            "Reduction": table.apply(reduction, axis=1),
        }
    )
    caption = (
        "The overall reduction is the mean of the others, weighted by size at the start. A negative reduction is a "
        "rise. Where only shares are known, sizes are percentages of the total at the start."
    )
    return PageTable("Subpopulations", shown, caption)


def history_table(history: pd.DataFrame) -> PageTable:
    """Return a row for each run of years with one category."""
    runs = [
        (status, [row.year for row in rows]) for status, rows in groupby(history.itertuples(), lambda row: row.status)
    ]
    table = pd.DataFrame({"Years": year_ranges(years), "Category under A2": status} for status, years in runs)
    return PageTable(
        "The category in past years",
        table,
        "Each year's window is at least half within the data, and a year with none left is CR. "
        "history.csv has every year.",
    )


def _readable(table: pd.DataFrame) -> pd.DataFrame:
    """A rise from zero has no number."""
    return table.replace(np.inf, signed_percent(np.inf))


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
