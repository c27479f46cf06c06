"""The report of an assessment."""

from dataclasses import replace
from itertools import groupby

import pandas as pd

from jara.assessment.categorisation import Categorisation
from jara.assessment.figures import LARGEST_SHOWN, VerdictPlots, fit_figures
from jara.assessment.sites.figures import sites_table
from jara.assessment.text import describe_rules
from jara.assessment.view import VerdictView, has_posterior
from jara.core.errors import Kind
from jara.core.wording import GUIDELINES, TENFOLD, change_in_words, signed_percent, size_in_words, year_ranges
from jara.drawing.model_report import convergence_checks
from jara.drawing.page import DATA, DIAGNOSTICS, Page, PageFigure, PageTable, PageText, Record
from jara.redlist.criteria import A2, A3, A4

CAVEAT = (
    "This informs an assessor's decision and is not that decision, which also weighs how well the data represent "
    "the whole population."
)


def verdict_page(view: VerdictView, record: Record) -> Page:
    """Return the report, with the model's fit to each series and its chains."""
    page = findings_page(view, record)
    convergence = view.record.convergence
    if convergence is None:
        return page
    risk = view.verdict.risk(view.verdict.main)
    check, check_figures, check_tables = convergence_checks(convergence, risk)
    fits = fit_figures(view.record.fitted, view.record.sites, risk)
    traces = [each for each in check_figures if each.name.startswith("traces")]
    return replace(
        page,
        # The opening says that.
        record=record.without(Kind.NOT_CONVERGED),
        texts=[*page.texts, check],
        figures=[*page.figures, *fits, *traces],
        tables=[*page.tables, *check_tables[1:]],
    )


def findings_page(view: VerdictView, record: Record) -> Page:
    """Return the report as far as it is about the verdict itself."""
    verdict = view.verdict
    model = view.record.model_in_words
    texts = [PageText("Why", "\n".join(view.reasons)), PageText("For the assessment's population text", view.paragraph)]
    lines = [view.convergence, view.sensitivity_sentence, view.five_year_rule]
    chances = view.chances
    if chances is None:
        lines.insert(0, view.certainty)
    return Page(
        title=f"{view.name}: Red List assessment",
        record=record,
        probabilities=chances.percentages if chances else {},
        probabilities_of=verdict.leading.name,
        status="" if verdict.is_undecided else verdict.leading.status,
        verdict=" ".join(filter(None, lines)),
        verdict_is_good=view.converged,
        caveat=f"{view.criteria_counted} {CAVEAT}",
        texts=texts,
        figures=_figures(view),
        tables=_tables(view),
        methods=f"{model.methods}\n{describe_rules(verdict)}",
        cites=[*model.sources, GUIDELINES],
    )


def _figures(view: VerdictView) -> list[PageFigure]:
    verdict = view.verdict
    sites = view.record.sites
    plot = VerdictPlots(view)
    spread = _spread_in_words(verdict)
    caption = f"The population{spread}."
    if has_posterior(verdict, verdict.main):
        caption = f"(a) {caption} (b) The posterior of its change over the Red List categories."
    figures = [PageFigure("overview", caption, plot.overview)]
    if sites is not None and len(sites) > 1:
        figures.append(PageFigure("sites", "The sites that move the total most.", plot.sites, DATA))
    if view.sensitivity is not None:
        caption = f"One thing changed at a time{spread}. Each category is that of all the criteria that count."
        figures.append(PageFigure("sensitivity", caption, plot.sensitivity))
    if len(view.history) > 1:
        caption = f"What A2 gives for an assessment in each year, with all the data that there are now{spread}."
        if (view.history["median"] > LARGEST_SHOWN).any():
            caption += " Points on the top edge are larger rises."
        figures.append(PageFigure("history", caption, plot.history))
    if any(has_posterior(verdict, verdict.results[each.name]) for each in (A2, A3, A4)):
        figures.append(PageFigure("criteria", "The past (A2), future (A3) and spanning (A4) changes.", plot.criteria))
    return figures


def _tables(view: VerdictView) -> list[PageTable]:
    verdict = view.verdict
    record = view.record
    tables = [criteria_table(view)]
    if record.subpopulations is not None:
        tables.append(_subpopulations_table(record.subpopulations, verdict.is_exact))
    if record.sites is not None and len(record.sites) > 1:
        tables.append(replace(sites_table(record.sites, verdict.period), section=DATA))
    tables += sensitivity_tables(view)
    if len(view.history) > 1:
        tables.append(_history_table(view.history))
    return tables


def criteria_table(view: VerdictView, title: str = "Criteria") -> PageTable:
    units = "Changes, probabilities and the share of each window with data are percentages."
    return PageTable(title, _readable(view.verdict.rounded), f"{units} {view.criteria_counted}")


def sensitivity_tables(view: VerdictView) -> list[PageTable]:
    """Return the one table, or none if the analysis was skipped."""
    if view.sensitivity is None:
        return []
    refits = "" if view.verdict.is_arithmetic else "Refits use up to 4,000 draws of the fast engine."
    return [PageTable("Sensitivity", _readable(view.sensitivity.round(1)), refits, DIAGNOSTICS)]


def _spread_in_words(verdict: Categorisation) -> str:
    """Return a caption's ", with 95% intervals", or what stands for it in arithmetic."""
    if verdict.is_arithmetic:
        return "" if verdict.is_exact else ", with the extremes that the ranges allow"
    return f", with {100 * verdict.parameters.credibility:g}% intervals"


def _subpopulations_table(table: pd.DataFrame, is_exact: bool) -> PageTable:
    """Return the Guidelines' table, to be read."""

    def reduction(row: pd.Series) -> str:
        best, low, high = (_reduction(row[f"reduction{end}"]) for end in ("", "_lower", "_upper"))
        is_plain = is_exact or low == high or -row["reduction"] > TENFOLD
        return best if is_plain else f"{best} ({low} to {high})"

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


def _reduction(percent: float) -> str:
    return change_in_words(-percent) if -percent > TENFOLD else signed_percent(percent).removeprefix("+")


def _history_table(history: pd.DataFrame) -> PageTable:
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
    """A rise from zero has no number, and one beyond tenfold is better without."""
    changes = table.columns.intersection(["median", "lower", "upper"])
    in_words = table[changes].map(lambda change: change_in_words(change) if change > TENFOLD else change)
    return table.assign(**in_words)
