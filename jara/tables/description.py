"""How a table was understood, for a look before fitting."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from jara.core.errors import Note, warning_texts
from jara.core.files import Summary
from jara.core.questions import Question, cause_of, question_lines, summaries
from jara.core.wording import plural, year_ranges
from jara.tables import vocabulary
from jara.tables.cells import key
from jara.tables.layout.layouts import Layout
from jara.tables.populations import PopulationTable
from jara.tables.series import AbundanceTable

MOST_LISTED = 20


def describe_table(table: AbundanceTable) -> Summary:
    """Return the years, gaps and range of each series, as plain values that JSON can hold."""
    series = [
        _describe_series(str(name), table.values[name], None if table.se is None else table.se[name])
        for name in table.values.columns
    ]
    return {
        "name": table.name,
        "source": table.source,
        "layout": table.layout,
        "first_year": int(table.values.index[0]),
        "last_year": int(table.values.index[-1]),
        "observed_years": int(table.values.notna().any(axis=1).sum()),
        "series": series,
        "left_out": list(table.left_out),
        "questions": summaries(table.questions),
        "warnings": warning_texts(table.notes),
    }


def format_description(description: Summary, questions: Sequence[Question] = ()) -> str:
    """Return the description as text for the terminal, with a row for each series."""
    return "\n".join([*_table_lines(description), *closing_lines(questions, description["warnings"])])


def describe_tables(tables: Mapping[str, AbundanceTable], notes: Sequence[Note]) -> tuple[dict[str, object], str]:
    """Return how the tables of several regions or fits are read: as plain values, and as text."""
    described = {name: describe_table(replace(table, notes=())) for name, table in tables.items()}
    questions = [question.about(name) for name, table in tables.items() for question in table.questions]
    warnings = warning_texts(notes)
    blocks = ["\n".join([name, *_table_lines(each)]) for name, each in described.items()]
    text = "\n".join(["\n\n".join(blocks), *closing_lines(questions, warnings)])
    return {"tables": described, "questions": summaries(questions), "warnings": warnings}, text


def _table_lines(description: Summary) -> list[str]:
    rows = [("Series", "Years", "Observed", "Zeros", "Smallest", "Largest", "With se", "Gaps")]
    rows += [
        (
            each["name"],
            f"{each['first_year']} to {each['last_year']}",
            str(each["observations"]),
            str(each["zeros"]),
            f"{each['min']:.7g}",
            f"{each['max']:.7g}",
            str(each["se_observations"]),
            year_ranges(each["gaps"]) or "none",
        )
        for each in description["series"]
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        f"{description['source']}: {plural(len(description['series']), 'series')}, "
        f"{description['first_year']} to {description['last_year']}, "
        f"with observations in {plural(description['observed_years'], 'year')}.",
        *([f"Read as {description['layout']}."] if description["layout"] else []),
        *([f"Left out: {'; '.join(description['left_out'])}."] if description["left_out"] else []),
        "",
    ]
    for row in rows:
        cells = (f"{cell:{side}{width}}" for cell, side, width in zip(row, "<<>>>>><", widths, strict=True))
        lines.append("  ".join(cells).rstrip())
    return lines


def describe_populations(
    table: PopulationTable, notes: Sequence[Note], questions: Sequence[Question] = ()
) -> tuple[dict[str, object], str]:
    """Return how a table of many populations is read: as plain values, and as text that shows the first few."""
    fitted = [each for each in table.populations if not each.problem]
    problems = [each.problem for each in table.populations if each.problem]
    years = {each.name: sorted({int(year) for one in each.series for year in one.observed_years}) for each in fitted}
    listed = [
        {"name": each.name, "series": [one.name for one in each.series], "years": years[each.name]} for each in fitted
    ]
    warnings = warning_texts(notes)
    lines = [
        f"{table.source}: {plural(len(table.populations), 'population')}, of which {len(fitted):,} can be fitted.",
        f"Read as {table.layout}.",
    ]
    if table.left_out:
        lines.append(f"Left out: {'; '.join(table.left_out)}.")
    lines.append("")
    lines += [
        f"{each.name}: {plural(len(each.series), 'series')}, observed in {year_ranges(years[each.name])}"
        for each in fitted[:MOST_LISTED]
    ]
    lines += [f"Not fitted: {problem}" for problem in problems[:MOST_LISTED]]
    if hidden := len(fitted[MOST_LISTED:]) + len(problems[MOST_LISTED:]):
        lines.append(f"--json lists {hidden:,} more.")
    description = {
        "source": table.source,
        "layout": table.layout,
        "populations": len(table.populations),
        "fitted": listed,
        "problems": problems,
        "left_out": list(table.left_out),
        "questions": summaries(questions),
        "warnings": warnings,
    }
    return description, "\n".join([*lines, *closing_lines(questions, warnings)])


def closing_lines(questions: Sequence[Question], warnings: Sequence[str]) -> list[str]:
    """Return the open questions and the warnings, with which every --check ends."""
    asked = ["", *question_lines(questions, cause_of(questions))] if questions else []
    return [*asked, "", "Warnings:" if warnings else "No warnings.", *(f"- {warning}" for warning in warnings)]


def _describe_series(name: str, values: pd.Series, se: pd.Series | None) -> Summary:
    observed = values.dropna()
    first, last = int(observed.index[0]), int(observed.index[-1])
    with_se = 0 if se is None else int(se[observed.index].notna().sum())
    return {
        "name": name,
        "first_year": first,
        "last_year": last,
        "observations": len(observed),
        "gaps": sorted(set(range(first, last + 1)).difference(observed.index)),
        "zeros": int((observed == 0).sum()),
        "min": float(observed.min()),
        "max": float(observed.max()),
        "se": with_se > 0,
        "se_observations": with_se,
    }


# --- Each column's role.

IGNORED = "ignored"


def column_roles(layout: Layout) -> pd.DataFrame:
    """Return a row for each column: its heading, role and reason. Years across the top are not listed."""
    records = layout.records
    labels = layout.labels
    roles: dict[str | None, str] = {
        **{column: "region" if key(column) in vocabulary.REGION else "population" for column in labels.places},
        **dict.fromkeys(labels.series, "site"),
        **dict.fromkeys(layout.choice.columns, "value"),
        **dict.fromkeys(records.stated("effort"), "effort"),
        **dict.fromkeys(layout.choice.columns.values(), "se"),
        **{layout.year_column: "year", labels.identifier: "id", labels.species: "species", labels.genus: "genus"},
    }
    rows = [
        (
            column,
            roles.get(column, IGNORED),
            None if column in roles else records.omitted.columns.get(column, "not needed"),
        )
        for column in records.listed
        if column in roles or column not in layout.measured
    ]
    return pd.DataFrame(rows, columns=["heading", "role", "reason"])
