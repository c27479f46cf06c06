"""Several values of one series in a year: combine them, or ask how."""

from typing import Any

import numpy as np
import pandas as pd

from jara.core.commands import quote
from jara.core.errors import Kind
from jara.core.wording import plural
from jara.tables.cells import as_text
from jara.tables.layout.label_columns import names_visits, unused_site_codes
from jara.tables.layout.layouts import Layout
from jara.tables.layout.records import Records, read_years
from jara.tables.layout.value_columns import COUNT_ADVICE, COUNT_ANSWER
from jara.tables.series import Series

ANSWERS = {
    "Take each year's largest": {"repeats": "max"},
    "Take each year's mean": {"repeats": "mean"},
    "Add each year's values": {"repeats": "sum"},
}
_WORDS = {"max": "largest", "mean": "mean", "sum": "sum"}


def combined(series: Series, how: str, records: Records) -> Series:
    """Errors are taken as independent, and the largest value keeps its own."""
    table = pd.DataFrame(
        {"year": series.years, "value": series.values, "se": np.nan if series.se is None else series.se}
    )
    by_year = table.groupby("year")["value"]
    visits = by_year.count()
    totals = by_year.sum(min_count=1)
    if how == "count":
        records.note(Kind.AS_ASKED, "{source}: the rows of each year were counted.")
        return Series(series.name, visits.index.to_numpy(), visits.to_numpy(float))
    kind = Kind.AS_ASKED if records.options.repeats else Kind.CHANGED_DATA
    advice = "" if records.options.repeats else "To choose, pass --repeats max, mean or sum."
    text = "{source}: several values in a year became their {statistic}."
    records.note(kind, text, advice=advice, statistic=_WORDS[how])
    if how == "sum" and visits[visits > 0].nunique() > 1:
        records.note(
            Kind.DOUBT, "{source}: some years have more values than others, so their sums follow the effort too."
        )
    if how == "max":
        errors = table.sort_values("value", ascending=False).drop_duplicates("year").sort_values("year")["se"]
    else:
        errors = np.sqrt(((table["value"] * table["se"]) ** 2).groupby(table["year"]).sum(min_count=1)) / totals
    values = totals if how == "sum" else by_year.agg(how)
    se = None if series.se is None else errors.to_numpy(float)
    ends = None if series.ends is None else pd.DataFrame(series.ends).groupby(series.years).agg(how)[visits > 0]
    ends = None if ends is None else ends.reindex(values.index).to_numpy(float)
    return Series(series.name, values.index.to_numpy(), values.to_numpy(float), se, ends=ends)


def rows_may_be_individuals(layout: Layout) -> bool:
    """Whether each row may be one nest or animal: years have many rows, and no column stands out as a count."""
    if layout.year_column is None or not layout.choice.is_weak:
        return False
    rows = pd.Series(read_years(layout.records, layout.year_column)).value_counts()
    series = len({entry.owner for entry in layout.entries})
    # Visits come much the same number of times each year.
    return bool(rows.mean() >= max(3, 1.5 * series) and rows.std() > 0.1 * rows.mean())


def remedies(layout: Layout, rows: tuple[int, int], repeats: int) -> tuple[str, dict[str, Any]]:
    """The remedies for two rows of one series and year, in words and as keywords."""
    records = layout.records
    facts = layout.facts
    values = layout.choice.columns
    # Numbers that repeat much may be codes, which can explain a year given twice.
    codes = {column for column in values if len(values) > 1 and facts[column].distinct <= len(records) / 3}
    used = {*layout.measured, *layout.labels.columns} - codes
    differing = [
        column
        for column in records.columns
        if column not in used and records.cells(column)[rows[0]] != records.cells(column)[rows[1]]
    ]
    differing.sort(key=lambda column: (not names_visits(records, column), not facts[column].is_text))
    differing = unused_site_codes(records, facts, layout.year_column, layout.labels) or differing
    more = f" That happens {plural(repeats, 'time')}." if repeats > 1 else ""
    if rows_may_be_individuals(layout):
        text = f"{more} {COUNT_ADVICE} If the rows are visits, pass --repeats max, --repeats mean or --repeats sum."
        return text, COUNT_ANSWER | ANSWERS
    combine = "pass --repeats max, --repeats mean or --repeats sum"
    if not differing:
        return f"{more} Keep one row, or to combine them {combine}.", ANSWERS
    column = differing[0]
    one = f"{column}={as_text(records.cells(column)[rows[0]])}"
    # A stated role is final, so the labels that were found must be stated too.
    apart = [f"series={each}" for each in (*layout.labels.series, column) if each not in records.taken]
    flags = " ".join(f"--column {quote(each)}" for each in apart)
    if len(records.distinct(column)) > len(records) / 3 and names_visits(records, column):
        return f'{more} The rows differ in "{column}". To combine the visits of a year, {combine}.', ANSWERS
    text = (
        f'{more} The rows differ in "{column}". If they are visits within a year, {combine}, or keep some with '
        f"--where {quote(one)}. If they are separate series, pass {flags}."
    )
    return text, ANSWERS | {f'Each "{column}" is a series': {"column": apart}}
