"""The tables of an assessment's report, and the captions that several figures share."""

from itertools import groupby

import numpy as np
import pandas as pd

from jara.core.wording import signed_percent, size_in_words, year_ranges
from jara.drawing.page import DIAGNOSTICS, PageTable
from jara.workflows.assess.categorisation import Categorisation
from jara.workflows.assess.words.explanation import remainder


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
