"""Other ways to read a table's values: other columns, absences, placeholders, the decimal mark, the errors' scale."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from jara.core.notes import Kind, Note
from jara.core.wording import listing, quoted_list, year_ranges
from jara.tables import vocabulary
from jara.tables.absences import absent_years, has_other_species
from jara.tables.cells import as_text
from jara.tables.doubts import WHICH_COLUMNS, Alternative, Answer, Doubt
from jara.tables.meaning.layouts import Entry, Layout
from jara.tables.meaning.records import Records
from jara.tables.numerals import parse_number
from jara.tables.options import NO_PLACEHOLDERS, AbundanceOptions
from jara.tables.series import Series
from jara.tables.sums import FEWEST_ROWS

# How many times smaller a placeholder is than every true value, and how many times larger one such as 9999 is.
FAR_BELOW, FAR_ABOVE = 500, 10
MOST_MARKS = 5
# So many do not all vanish for a year and come back.
MANY_ANIMALS = 100


def value_doubts(
    layout: Layout,
    entries: Sequence[Entry],
    series: Sequence[Series],
    options: AbundanceOptions,
    are_many: bool = False,
) -> Iterator[Doubt]:
    """``are_many`` says that the series are of many populations, which an answer would all reach."""
    source, choice = layout.records.source, layout.choice
    # Standard errors, even from a second table, show that a column is an index.
    have_errors = len(series) > 1 and all(each.se is not None and (each.se > 0).any() for each in series)
    is_settled = have_errors and all({*each.columns} < choice.columns.keys() for each in choice.others)
    if choice.others and (choice.is_pressing or not is_settled):
        kept = [column for column in choice.columns if layout.facts[column].distinct]
        words = f"{quoted_list(kept, 4)} {'are all' if kept[2:] else 'are both' if kept[1:] else 'is the'} abundance"
        others = (
            Alternative(each.words, _stating(each.columns, each.effort), each.is_remote) for each in choice.others
        )
        text, advice = "{source}: {suspects:list}.", "To leave a column out, name it with --ignore."
        suspects = choice.suspects
        note = Note(Kind.DOUBT, text, advice=advice, source=source, suspects=suspects) if suspects else None
        yield Doubt(WHICH_COLUMNS, Alternative(words, _stating(kept)), tuple(others), note, choice.is_pressing)
    # A compilation of studies shares no visits, whatever years its other species have.
    is_compiled = layout.labels.identifier or (are_many and not any(map(vocabulary.names_site, layout.labels.columns)))
    if not (options.absent or is_compiled) and has_other_species(layout):
        gaps = zip(series, absent_years(layout, entries, series), strict=True)
        if names := [each.name for each, years in gaps if years.size and not np.nansum(each.values % 1)]:
            text = "{source}: years with rows only for other species were taken as unobserved, in {series:names}."
            yield Doubt(
                "Where a site has rows only for other species in a year, was this one absent?",
                Alternative("It was not counted then", {"absent": "missing"}),
                (Alternative("It was absent, so the count is zero", {"absent": "zero"}),),
                Note(Kind.ASSUMED, text, advice="If they are zeros, pass --absent zero.", source=source, series=names),
            )
    yield from placeholder_doubts(series, layout.records, are_many)
    if not are_many:
        yield from _empty_year_doubts(series, layout.records)
    yield from _decimal_doubts(layout.records)
    if not options.se_scale and (following := [each for each in series if _error_follows(each)]):
        as_logs = np.nanmedian(np.concatenate([each.se for each in following]))
        in_units = as_logs / np.nanmedian(np.concatenate([each.values for each in following]))
        if not are_many or len(following) > len(series) / 2:
            yield Doubt(
                "The standard errors rise and fall with their values. Which scale are they on?",
                Alternative(f"The log scale: errors of about {as_logs:.0%}", {"se_scale": "log"}),
                (Alternative(f"The values' own units: errors of about {in_units:.0%}", {"se_scale": "natural"}),),
                # The scale sets the width of the interval, and so the categories' probabilities.
                is_pressing=max(as_logs, in_units) > max(0.1, 2 * min(as_logs, in_units)),
            )


def placeholder_doubts(series: Sequence[Series], records: Records, are_many: bool = False) -> Iterator[Doubt]:
    """Yield the doubt about values that lie very far from the rest of their series, if any do."""
    source = records.source
    if NO_PLACEHOLDERS not in records.options.missing and (marks := _placeholders(series, are_many)):
        text = "{source}: {marks:list} lies very far from the other values, and was taken as a true one."
        yield Doubt(
            f"Does {listing(marks)}, so far from the other values, stand for a missing value?",
            Alternative("It is a true value", {"missing": [NO_PLACEHOLDERS]}),
            (Alternative("It stands for a missing value", {"missing": marks}),),
            Note(
                Kind.DOUBT, text, advice="If it is a placeholder, name it with --missing.", source=source, marks=marks
            ),
        )


def _empty_year_doubts(series: Sequence[Series], records: Records) -> Iterator[Doubt]:
    """A year without a survey is often filled with zeros, at every site at once."""
    values = pd.concat([pd.Series(each.values, each.years) for each in series], axis=1).sort_index()
    totals = values.sum(axis=1, min_count=1).dropna()
    found = totals.where(totals > 0)
    years = totals.index[(totals == 0) & (found.ffill() >= MANY_ANIMALS) & (found.bfill() >= MANY_ANIMALS)]
    if years.empty or NO_PLACEHOLDERS in records.options.missing:
        return
    text = "{source}: every value in {years:years} is zero, between years with many. That was taken as true."
    advice = "If nobody counted then, leave those cells blank."
    # --missing would take any true zeros with them.
    has_other_zeros = (values.drop(index=years) == 0).any(axis=None)
    yield Doubt(
        f"Every value in {year_ranges(years)} is zero. Did nobody count then?",
        Alternative("None were there", {"missing": [NO_PLACEHOLDERS]}),
        () if has_other_zeros else (Alternative("Zero stands for a missing value", {"missing": ["0"]}),),
        Note(Kind.DOUBT, text, advice=advice, source=records.source, years=list(years)),
    )


def _decimal_doubts(records: Records) -> Iterator[Doubt]:
    if cell := records.number_reader.guessed_point:
        as_read, other = (
            Alternative(f"It is {as_text(parse_number(cell, mark) or 0.0)}", {"decimal": mark})
            for mark in ("point", "comma")
        )
        yield Doubt(f'Which number is "{cell}"?', as_read, (other,))


def _stating(columns: Sequence[str], effort: str | None = None) -> Answer:
    return {"column": [*(f"value={column}" for column in columns), *([f"effort={effort}"] if effort else [])]}


def _placeholders(series: Sequence[Series], are_many: bool) -> list[str]:
    odd, usual = set[float](), []
    for each in series:
        values = np.sort(each.values[each.values > 0])
        if len(values) >= FEWEST_ROWS and values[-1] > FAR_ABOVE * values[0]:
            gap = int((values[1:] / values[:-1]).argmax()) + 1
            low, high = values[:gap], values[gap:]
            if high[0] >= FAR_ABOVE * low[-1] and set(as_text(high[0])) == {"9"} and high[0] == high[-1] >= 99:
                odd, values = odd | {high[0]}, low
            elif high[0] >= FAR_BELOW * low[-1] and len(low) <= len(high) and len(set(low)) <= MOST_MARKS:
                odd, values = odd | set(low), high
        usual.append(values)
    if are_many and odd:
        odd -= set(np.concatenate(usual))
    return list(map(as_text, sorted(odd))) if len(odd) <= MOST_MARKS else []


def _error_follows(series: Series) -> bool:
    """An error in the value's units grows with it. One on the log scale stays level, or falls."""
    if series.se is None or (given := (series.values > 0) & (series.se > 0)).sum() <= FEWEST_ROWS:
        return False
    values, errors = np.log(series.values[given]), np.log(series.se[given])
    if not (np.ptp(values) and np.ptp(errors)) or np.median(errors - values) > 0:
        return False
    correlation = np.corrcoef(values, errors)[0, 1]
    is_clear = correlation * np.sqrt(len(values) - 2) > 2.5 * np.sqrt(max(1 - correlation**2, 0))
    return bool(is_clear and correlation * errors.std() / values.std() > 0.5)
