"""Which years a fit models, and the part that each plays."""

from collections.abc import Iterable

import numpy as np

from jara.core.errors import InputError, Kind, Note
from jara.core.intervals import Floats, Integers
from jara.core.wording import plural
from jara.redlist.windows import (
    LONGEST_FUTURE,
    SHORTEST_SPAN,
    Window,
    choose_windows,
    modelled_years,
    red_list_span,
    three_generations,
)
from jara.tables.series import MOST_YEARS
from jara.trend.cleaning import Cleaned
from jara.trend.kinds import KINDS
from jara.trend.options import Settings
from jara.trend.r_faults import EXCLUDED_ROWS, OBSCURE_STOP, PROJECTION_YEAR, Remarks

# Of the window. Beyond it, intervals were found to miss far more often than they should.
MUCH_PROJECTED = 0.25
NARROW_INTERVAL = Note(
    Kind.NARROW_INTERVAL,
    "Much of the window is projected, so the interval is too narrow.",
    advice="For a new assessment, use jara assess.",
)


def generation_length(listed: Integers, settings: Settings, remarks: Remarks) -> float:
    """Return the length in years: the user's, or else R-JARA's rule of thumb from ``listed``, the table's years."""
    if settings.generation_length is not None and settings.projection_years is None:
        return settings.generation_length
    kept = int(((listed >= (settings.start_year or 0)) & (listed <= (settings.end_year or listed[-1]))).sum())
    extra = -3 if settings.projection_years is None else settings.projection_years - 1
    ours, in_r = (max((rows + extra) // 3, 1) for rows in (kept, len(listed)))
    if ours != in_r:
        remarks.fault(EXCLUDED_ROWS)
    length = in_r if settings.as_r else ours
    if settings.projection_years is not None:
        replaced = f", in place of {settings.generation_length:g}" if settings.generation_length else ""
        text = "projection_years sets the generation length to {length}{replaced}."
        remarks.add(Kind.ASSUMED, text, length=length, replaced=replaced)
    else:
        remarks.add(
            Kind.ASSUMED,
            "No generation length was given, so {length} was taken from the table's span. The category means "
            "little without the species' own.",
            advice="Pass --generation-length.",
            length=length,
        )
    return float(length)


def red_list_windows(fitted: Integers, length: float, settings: Settings, remarks: Remarks) -> tuple[Window, ...]:
    """Return the criterion's windows, as rows counted from the first of the ``fitted`` years."""
    past = settings.criterion in ("A1", "A2")
    generations = three_generations(min(length, 1e6))
    if past and settings.window == "jara" and generations < 2:
        raise InputError(
            f"A generation length of {length:g} years gives a window with no length. "
            "Pass --window iucn, which uses the Red List's minimum of ten years."
        )
    windows = choose_windows(len(fitted), min(length, 1e6), settings.criterion, settings.window)
    if generations < SHORTEST_SPAN:
        text = "Three generations are {span:count of year}, and the Red List asks for at least ten."
        if past and settings.window == "jara":
            remarks.add(Kind.DOUBT, text, advice="Pass --window iucn to use ten.", span=generations)
        else:
            remarks.add(Kind.ASSUMED, f"{text} Ten are used.", span=generations)
    if not past and windows[-1].end - windows[-1].start < red_list_span(length):
        remarks.add(Kind.ASSUMED, "The window stops {years} years ahead, the Red List's limit.", years=LONGEST_FUTURE)
    if len(fitted) < length:
        remarks.add(
            Kind.DOUBT,
            "The data cover {years} years, less than one generation of {length:g}. "
            "The change rests mostly on projection.",
            years=len(fitted),
            length=length,
        )
    middle = windows[len(windows) // 2]
    if middle.end - (len(fitted) - 1) > MUCH_PROJECTED * (middle.end - middle.start):
        remarks.notes.append(NARROW_INTERVAL)
    return windows


def years(fitted: Integers, windows: tuple[Window, ...]) -> Integers:
    """Return every modelled year: the fitted ones, and as many more as the windows need."""
    count = modelled_years(len(fitted), windows)
    if count > MOST_YEARS:
        raise InputError(
            f"{plural(len(fitted), 'year')} of data and their projection make {count:,} modelled years, and the "
            f"limit is {MOST_YEARS:,}. Check the years, and that the generation length is in years."
        )
    return fitted[0] + np.arange(count)


def block(years: Integers, fitted: Cleaned, settings: Settings, remarks: Remarks) -> Floats:
    """Return 1 for each of ``years`` in the time block, else 0. ``fitted`` is without the peeled observations."""
    if (start := settings.timeblock) is None:
        return np.zeros(len(years))
    seen = ~np.isnan(fitted.values)
    last = fitted.years[-1] if settings.as_r else fitted.years[seen.any(axis=1)][-1]
    earliest = years[0] + 1
    latest = last - 2
    if not earliest <= start <= latest:
        remedy = f"Choose a year from {earliest} to {latest}." if earliest <= latest else "These data are too short."
        raise InputError(
            f"timeblock is {start}, but a time block needs data on both sides: it must start after the first "
            f"year ({years[0]}) and at least 2 years before the last observed one ({last}). {remedy}"
        )
    unseen = [
        name for name, counted in zip(fitted.series, seen[fitted.years > start].T, strict=True) if not counted.any()
    ]
    if unseen and KINDS[settings.model].has_sites:
        text = "Not observed after {start}, so without a trend in the time block: {sites:names}."
        remarks.add(Kind.DOUBT, text, start=start, sites=unseen)
    return (years >= start).astype(float)


def rate_rows(fitted: Integers, length: float, settings: Settings, remarks: Remarks) -> Integers:
    """Return the rows of the fitted years whose mean rate is projected."""
    count = len(fitted)
    choice = settings.projection_rate
    if settings.timeblock is not None:
        if choice != "all":
            text = "The projection uses the time block's rates, not projection_rate {choice}."
            remarks.add(Kind.NO_EFFECT, text, choice=choice)
        return np.flatnonzero(fitted >= settings.timeblock)
    if choice == "all":
        return np.arange(count)
    if isinstance(choice, str):
        if length >= count:
            text = "The last generation is longer than the data, so all years' rates are projected."
            remarks.add(Kind.ASSUMED, text)
            remarks.fault(OBSCURE_STOP)
        return np.arange(max(count - max(round(length), 1), 0), count)
    ours = _row(choice, "projection_rate", fitted)
    in_r = int(fitted[-1]) - choice
    if ours != in_r:
        remarks.fault(PROJECTION_YEAR)
    return np.arange(in_r if settings.as_r else ours, count)


def depletion_rows(fitted: Integers, years: tuple[int, ...] | None) -> Integers:
    """Return the rows of the fitted years whose peak sets the carrying capacity."""
    if years is None:
        return np.arange(len(fitted))
    return np.array([_row(year, "depletion_year", fitted) for year in years])


def _row(year: int, setting: str, fitted: Integers) -> int:
    if not fitted[0] <= year <= fitted[-1]:
        raise InputError(f"{setting} is {year}, outside the data. Choose a year from {fitted[0]} to {fitted[-1]}.")
    return year - int(fitted[0])


def reference_rows(years: Integers, wanted: Iterable[int] | None) -> Integers:
    """Return the rows of the years that the state is measured against."""
    chosen = years[:3].tolist() if wanted is None else list(wanted)
    if not chosen or not np.isin(chosen, years).all():
        raise InputError(f"reference_years is {chosen}, but it must hold years from {years[0]} to {years[-1]}.")
    return np.flatnonzero(np.isin(years, chosen))
