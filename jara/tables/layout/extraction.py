"""Take one series out of a table: its logarithms undone, and its repeated visits combined."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from jara.core.commands import quote
from jara.core.errors import InputError, Kind
from jara.core.wording import plural, quoted_list
from jara.tables import vocabulary
from jara.tables.cells import as_text, heading_words, key
from jara.tables.layout.layouts import Entry, Layout
from jara.tables.layout.records import NO_YEAR, Records, read_years, year_fault
from jara.tables.layout.roles import names_visits, unused_site_codes
from jara.tables.options import AbundanceOptions
from jara.tables.series import LARGEST_USUAL_ERROR, Series

# --- Whether series hold logarithms, by their headings and by their values.

_BASES = {"log10": 10.0, "lg": 10.0, "log2": 2.0, "ln": math.e, "loge": math.e, "log": None}
_JOINED = re.compile(rf"({'|'.join(_BASES)})(?:{'|'.join((*vocabulary.ABUNDANCE, *vocabulary.VALUE))})?")
FEWEST_VALUES = 6


def log_bases(layout: Layout, options: AbundanceOptions, values: dict[str, np.ndarray]) -> dict[str, float]:
    """The base of each entry that holds logarithms. What the user says overrules the headings."""
    records, bases = layout.records, {}
    if options.log_scale and options.log_base == "none":
        raise InputError("--log-scale names logarithms, and --log-base none says that there are none. Keep one.")
    if options.log_scale or options.base:
        bases = {
            each.name: options.base or math.e
            for each in layout.pick(options.log_scale, "--log-scale") or layout.entries
        }
    elif not options.log_base:
        wanted = layout.pick(options.series, "--series") or layout.entries
        for column in dict.fromkeys(entry.column for entry in wanted if entry.column):
            if base := _headed_base(records.source, column, values[column], len(layout.choice.columns) == 1):
                text, advice = '{source}: "{column}" is headed as logarithms.', "If it is not, pass --log-base none."
                records.note(Kind.READING, text, advice=advice, column=column)
                bases |= {entry.name: base for entry in layout.entries if entry.column == column}
    for base in dict.fromkeys(bases.values()):
        names = [name for name, its_base in bases.items() if its_base == base]
        scale = "natural logarithms" if base == math.e else f"logarithms to base {base:g}"
        text = "{series:names} {were} converted from {scale}."
        records.note(Kind.CHANGED_DATA, text, series=names, were="were" if names[1:] else "was", scale=scale)
    return bases


def _headed_base(source: str, heading: str, values: np.ndarray, is_alone: bool) -> float | None:
    """The base that a heading such as log10_index names, where the values could be logarithms."""
    parts, values = heading_words(re.sub(r"(?i)log[ _.](10|2|e)\b", r"log\1", heading)), values[~np.isnan(values)]
    word = next((found[1] for part in parts[:1] + parts[-1:] if (found := _JOINED.fullmatch(part))), None)
    # Whole numbers under Log Pond are counts, and LN and LG may be initials.
    is_initials = word in ("ln", "lg") and word.upper() in heading and not vocabulary.names_abundance(heading)
    if word is None or is_initials or not _could_be_logarithms(values, 30):
        return None
    if base := _BASES[word]:
        return base
    which = {} if is_alone else {"log_scale": [heading]}
    flag = "" if is_alone else f"--log-scale {quote(heading)} "
    raise InputError(
        f'{source}: "{heading}" seems to hold logarithms, and their base changes the result. Pass {flag}--log-base e '
        f"for natural ones, {flag}--log-base 10 for base 10, or --log-base none if they are not logarithms.",
        choices={
            "They are natural logarithms": which | {"log_base": "e"},
            "They are logarithms to base 10": which | {"log_base": 10},
            "They are not logarithms": {"log_base": "none"},
        },
    )


def note_likely_logarithms(records: Records, series: Sequence[Series]) -> None:
    """A true index can look the same, so this is only a warning, and only if nearly every series agrees."""
    observed = {each.name: each.values[np.argsort(each.years)] for each in series}
    long = {
        name: values[~np.isnan(values)]
        for name, values in observed.items()
        if (~np.isnan(values)).sum() >= FEWEST_VALUES
    }
    signs = {
        "stay near 2, as base-10 logarithms of an index around 100 do": (_is_near_two, "10"),
        "are small and vary very little, as logarithms of counts do": (_is_compressed, "e or 10"),
    }
    for text, (test, base) in signs.items():
        alike = [name for name, values in long.items() if _could_be_logarithms(values, 16) and test(values)]
        if alike and len(alike) >= 0.7 * len(long):
            records.note(
                Kind.DOUBT,
                "{source}: the values of {series} {sign}. They were fitted as they stand, which would hide most of a "
                "decline.",
                advice="If they are logarithms, pass --log-base {base}; if not, --log-base none.",
                series=quoted_list(alike, 4),
                sign=text,
                base=base,
            )
            return


def _could_be_logarithms(values: np.ndarray, largest: float) -> bool:
    return bool(values.size and np.abs(values).max() < largest and np.mean(values % 1 != 0) > 0.5)


def _is_near_two(values: np.ndarray) -> bool:
    return bool(abs(values.mean() - 2) < 0.2 and values.min() > 0.8 and values.max() < 3.3 and _is_rough(values))


def _is_compressed(values: np.ndarray) -> bool:
    """No survey is repeated to within a few percent, year after year."""
    if values.min() < 1.3 or values.max() > 2 * values.min():
        return False
    return bool(np.median(np.abs(np.diff(np.log(values), 2))) < 0.07 and _is_rough(values))


def _is_rough(values: np.ndarray) -> bool:
    """Unlike the smooth output of a stock assessment."""
    steps = np.diff(values) - np.diff(values).mean()
    return bool(steps @ steps > 1e-3 * len(steps) and steps[1:] @ steps[:-1] < 0.2 * (steps @ steps))


# --- Several values of one series in a year: combine them, or ask how.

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
    visits, totals = by_year.count(), by_year.sum(min_count=1)
    records.note(
        Kind.CHANGED_DATA, "{source}: several values in a year became their {statistic}.", statistic=_WORDS[how]
    )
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


def question(layout: Layout, rows: tuple[int, int], repeats: int) -> tuple[str, dict[str, Any]]:
    """The remedies for two rows of one series and year, in words and as keywords."""
    records, facts, values = layout.records, layout.facts, layout.choice.columns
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


# --- Stage 6: take one series out of a table, and find the first cell that spoils it.


class Extractor:
    def __init__(self, layout: Layout, options: AbundanceOptions, for_errors: bool = False) -> None:
        self.layout, self._records, self._options, self._for_errors = layout, layout.records, options, for_errors
        records, self._errors, self._has_combined = layout.records, layout.choice.columns, False
        self._columns = [*layout.across.values(), *self._errors, *filter(None, self._errors.values())]
        self._positions = {column: position for position, column in enumerate(self._columns)}
        self._values, self._faulty = records.number_reader.read(self._columns, midpoints=not for_errors)
        self._years = read_years(records, layout.year_column) if layout.year_column else np.array(list(layout.across))
        values = {column: self._values[:, position] for column, position in self._positions.items()}
        self._bases = {} if for_errors else log_bases(layout, options, values)
        self._unlabelled = _unlabelled_rows(layout)
        self._effort = np.ones(len(records))
        if not for_errors and records.stated("effort"):
            amounts = records.amounts(effort := records.require("effort"))
            self._effort = np.where(amounts > 0, amounts, np.nan)
            text = '{source}: each value was divided by its "{effort}", and left out where there is none.'
            records.note(Kind.CHANGED_DATA, text, effort=effort)
        self._natural = {
            errors for column, errors in self._errors.items() if errors and self._is_natural(column, errors)
        }
        for column, errors in self._errors.items():
            if errors in self._natural:
                text = '{source}: "{errors}" was taken as the standard errors of "{column}" in its own units, so each '
                records.note(Kind.CHANGED_DATA, text + "was divided by its value.", errors=errors, column=column)
            elif errors and (errors.lower() != "se" or key(column) not in vocabulary.VALUE):
                text = '{source}: "{errors}" was taken as the log-scale standard errors of "{column}".'
                records.note(Kind.READING, text, errors=errors, column=column)

    def series(self, entry: Entry, name: str) -> Series:
        if problem := self._unlabelled.get(entry.name):
            return Series(name, np.array([], dtype=int), np.array([]), problem=problem)
        rows, base, count = entry.rows, self._bases.get(entry.name), len(self._years)
        if entry.column is None:
            years, columns = np.tile(self._years, len(rows)), np.arange(len(rows) * count) % count
            rows = np.repeat(rows, count)
        else:
            years, columns = self._years[rows], np.full(len(rows), self._positions[entry.column])
        values, se = self._values[rows, columns], None
        problem, choices = self._year_problem(years, rows, columns)
        problem = problem or self._cell_problem(rows, columns, None if self._for_errors else entry.name, base)
        if errors := self._errors.get(entry.column or ""):
            se = self._values[rows, self._positions[errors]]
            problem = problem or self._cell_problem(rows, np.full(len(rows), self._positions[errors]), None, None)
            if base:
                se = se * math.log(base)
            elif errors in self._natural:
                se = se / np.where(values > 0, values, np.nan)
        if base and not problem:
            # math.exp is the C library's, as R's is. NumPy's own may differ in the last bit.
            values = np.array([math.exp(value) if base == math.e else base**value for value in values])
        ends = None if base else self._ends(rows, columns)
        series = Series(name, years, values / self._effort[rows], se, problem, choices, ends).between(0, years.max())
        if problem or not (how := self._options.repeats) or len(set(series.years)) == len(series.years):
            return series
        self._has_combined = True
        return combined(series, how, self._records)

    def note_doubts(self, series: Sequence[Series]) -> None:
        """What can be said only once the series have been taken out."""
        if self._options.repeats and not self._has_combined:
            self._records.note(Kind.NO_EFFECT, "--repeats has no effect: no series of {source} has two rows in a year.")
        if self._options.se_scale and all(each.se is None for each in series):
            self._records.note(Kind.NO_EFFECT, "--se-scale has no effect: {source} has no standard errors.")
        if not (self._bases or self._options.log_base):
            note_likely_logarithms(self._records, series)

    def _ends(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray | None:
        if not (ranges := self._records.number_reader.ranges):
            return None
        cells = [self._records.cells(self._columns[column])[row] for row, column in zip(rows, columns, strict=True)]
        ends = [
            ranges.get(cell, (value, value)) for cell, value in zip(cells, self._values[rows, columns], strict=True)
        ]
        return np.array(ends) / self._effort[rows, None] if any(cell in ranges for cell in cells) else None

    def _is_natural(self, column: str, errors: str) -> bool:
        """On the log scale an error above 2 would mean that nothing is known. rtrim's are never on it."""
        values, spreads = self._values[:, [self._positions[column], self._positions[errors]]].T
        given = (values > 0) & (spreads > 0)
        if self._options.se_scale or not given.any() or "log" in key(errors) or self._options.base:
            return self._options.se_scale == "natural"
        is_large = np.mean(spreads[given] > LARGEST_USUAL_ERROR) > 0.5 and np.median(spreads[given] / values[given]) < 1
        return bool(is_large or key(errors) in ("seimp", "sefit"))

    def _year_problem(
        self, years: np.ndarray, rows: np.ndarray, columns: np.ndarray
    ) -> tuple[str | None, dict[str, Any] | None]:
        """Also the answers, where it is a question."""
        records, column, may_repeat = self._records, self.layout.year_column, bool(self._options.repeats)
        if column is None:
            if rows[0] == rows[-1] or may_repeat:
                return None, None
            first, second = np.unique(rows)[:2]
            remedy, choices = question(self.layout, (first, second), 1)
            numbers = " and ".join(map(str, records.row_numbers[[first, second]]))
            return f"{records.source}, rows {numbers} have the same name.{remedy}", choices
        seen: dict[int, int] = {}
        for year, row, position in zip(years.tolist(), rows.tolist(), columns.tolist(), strict=True):
            if year == NO_YEAR:
                is_empty = np.isnan(self._values[row, position]) and not self._faulty[row, position]
                if not (is_empty and records.is_missing(records.cells(column)[row])):
                    return year_fault(records, row, column), None
            elif (earlier := seen.setdefault(year, row)) != row and not may_repeat:
                remedy, choices = question(self.layout, (earlier, row), len(years) - len(set(years)))
                place = f"{records.where(row, column)}: the year {year} is given twice"
                return f"{place}, here and in row {records.row_numbers[earlier]}.{remedy}", choices
        return None, None

    def _cell_problem(
        self, rows: np.ndarray, columns: np.ndarray, series: str | None, base: float | None
    ) -> str | None:
        """``series`` is None for standard errors."""
        values = self._values[rows, columns]
        bad = self._faulty[rows, columns] | (np.abs(values) > 700 / math.log(base) if base else values < 0)
        if not bad.any():
            return None
        position = bad.argmax()
        row, column = rows[position], self._columns[columns[position]]
        if np.isnan(values[position]):
            return self._records.number_reader.fault(row, column)
        if base:
            place, value = self._records.where(row, column), as_text(values[position])
            return (
                f"{place}: {value} cannot be a logarithm of abundance. "
                f"If it marks a missing value, pass --missing {value}. "
                "If these are not logarithms, drop --log-scale and --log-base."
            )
        noun = "a standard error" if series is None else "abundance"
        refusal = self._records.number_reader.negative(row, column, values[position], noun)
        if series is None:
            return refusal
        stranger = f" If it is not abundance, pass --ignore {quote(column)}." if len(self._errors) > 1 else ""
        return f"{refusal} If the series is on a log scale, pass --log-scale {quote(series)}.{stranger}"


def _unlabelled_rows(layout: Layout) -> dict[str, str]:
    """Problems by entry. A name given only on its first row would leave the rest as a nameless series."""
    named, labels, problems = {each.owner.population for each in layout.entries if each.owner.series}, layout.labels, {}
    for entry in layout.entries:
        owner = entry.owner
        lacks = {
            next(iter(labels.series), None): not owner.series and (owner.population in named or not owner.population),
            next(iter(labels.places), None): not owner.population,
            labels.species: not owner.species and not owner.identifier,
            labels.identifier: not owner.identifier,
        }
        if column := next((column for column, is_lacking in lacks.items() if column and is_lacking), None):
            place = layout.records.where(entry.rows[0], column)
            problems[entry.name] = f"{place}: the name is empty. Fill it in on every row."
    return problems
