"""One series as the file lists it, and several of them as a table by year."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from jara.core.errors import Kind, Note
from jara.core.questions import Question
from jara.core.wording import plural, quoted_list, year_ranges

FEWEST_OBSERVED_YEARS = 3
MOST_SERIES = 500
MOST_YEARS = 1000
LARGEST_USUAL_ERROR = 2
FRAMES = ("values", "se", "low", "high")


@dataclass(frozen=True)
class AbundanceTable:
    """``values`` has a row for each consecutive year (the index) and a column for each series."""

    name: str
    values: pd.DataFrame
    se: pd.DataFrame | None = None
    """Log-scale standard errors, with the index and columns of ``values``."""
    notes: tuple[Note, ...] = ()
    """Each thing that was changed, dropped or assumed."""
    source: str = "the table"
    layout: str = ""
    listed_series: tuple[str, ...] = ()
    """The series in the file's order, with the empty ones that ``values`` leaves out."""
    left_out: tuple[str, ...] = ()
    """The file's columns, rows and series that are not here, in a few words each."""
    low: pd.DataFrame | None = None
    high: pd.DataFrame | None = None
    """The ends of cells such as 400-500, and ``values`` elsewhere. Both are None if the table has no such range."""
    questions: tuple[Question, ...] = ()
    """Where another reading of the table would change the answer."""
    kept: frozenset[tuple[str, int]] = frozenset()
    """The values that --keep says are right, each as its series' name and its year."""

    @property
    def frames(self) -> dict[str, pd.DataFrame]:
        """``values``, and those of ``se``, ``low`` and ``high`` that the table has."""
        return {name: frame for name in FRAMES if (frame := getattr(self, name)) is not None}

    @property
    def has_ranges(self) -> bool:
        return self.low is not None and self.high is not None and bool((self.low < self.high).any(axis=None))

    def mapped(self, change: Callable[[pd.DataFrame], pd.DataFrame]) -> "AbundanceTable":
        """Return the table with the same change, such as a choice of years, made to each of its frames."""
        changed: dict[str, Any] = {name: change(frame) for name, frame in self.frames.items()}
        return replace(self, **changed)


@dataclass(frozen=True, slots=True)
class Series:
    name: str
    years: np.ndarray
    values: np.ndarray
    se: np.ndarray | None = None
    problem: str | None = None
    choices: Mapping[str, Mapping[str, object]] | None = None
    """The answers, where the problem is a question."""
    ends: np.ndarray | None = None
    """The low and high end of each value, as (years, 2), if any cell was a range."""
    kept: frozenset[int] = frozenset()
    """The years whose values --keep says are right."""

    @property
    def observed_years(self) -> np.ndarray:
        return self.years[~np.isnan(self.values)]

    def between(self, first: int, last: int) -> "Series":
        kept = (self.years >= first) & (self.years <= last)
        se, ends = (None if each is None else each[kept] for each in (self.se, self.ends))
        return replace(self, years=self.years[kept], values=self.values[kept], se=se, ends=ends)

    def without(self, years: Collection[int]) -> "Series":
        """Return the series as if its cells in these years were empty."""
        if not years:
            return self
        is_omitted = np.isin(self.years, list(years))
        values = np.where(is_omitted, np.nan, self.values)
        se = None if self.se is None else np.where(is_omitted, np.nan, self.se)
        ends = None if self.ends is None else np.where(is_omitted[:, None], np.nan, self.ends)
        return replace(self, values=values, se=se, ends=ends)


def is_lone(years: np.ndarray, least_gap: int) -> bool:
    """Whether the last of these distinct, ordered years lies much further from the others than they do apart."""
    gaps = np.abs(np.diff(years))
    # Two counts may be half a century apart.
    return bool(gaps.size and gaps[-1] > max(least_gap, 3 * gaps[:-1].max() if gaps.size > 1 else 50))


def trimmed(series: Sequence[Series]) -> list[Series]:
    """Without the years before the first observation and after the last."""
    observed = np.concatenate([each.observed_years for each in series])
    return [each.between(observed.min(), observed.max()) for each in series] if observed.size else list(series)


def find_problem(series: Sequence[Series], subject: str, fewest_years: int = FEWEST_OBSERVED_YEARS) -> str | None:
    """Why these series cannot be fitted together, if they cannot."""
    observed_years = [each.observed_years.tolist() for each in series]
    count = sum(map(bool, observed_years))
    if count > MOST_SERIES:
        return (
            f"{subject} has {count:,} series, and one fit takes at most {MOST_SERIES}. Pick some by name, "
            f'species or ID, as in --series "{series[0].name}", or fit each by itself with jara batch.'
        )
    if problem := next((each.problem for each in series if each.problem), None):
        return problem
    observed = sorted({year for years in observed_years for year in years})
    if len(observed) < fewest_years:
        which = f" ({year_ranges(observed)})" if observed else ""
        return (
            f"{subject} has observations in {plural(len(observed), 'year')}{which}, "
            f"and a trend needs at least {fewest_years}. Add more years of data"
            + (", or use jara assess, which can work from two counts." if len(observed) == 2 else ".")
        )
    years = np.concatenate([each.years for each in series])
    if years.max() - years.min() >= MOST_YEARS:
        return (
            f"{subject} runs from {years.min()} to {years.max()}, and one fit takes at most "
            f"{MOST_YEARS:,} years. Correct the year that is mistyped, or remove the earliest rows."
        )
    return None


def tabulate(
    series: Sequence[Series],
    name: str,
    source: str,
    layout: str,
    notes: Sequence[Note],
    unwanted_years: Collection[int] = (),
) -> AbundanceTable:
    """Return the series as a (years, series) table with NaN for gaps. `find_problem` must have found nothing.

    Years that have no row get a note, but for the ``unwanted_years``, which the user left out.
    """
    listed = np.unique(np.concatenate([each.years for each in series]))
    index = pd.Index(np.arange(listed[0], listed[-1] + 1), name="year")
    kept = [each for each in series if each.observed_years.size]
    notes = list(notes)
    if empty := [each.name for each in series if not each.observed_years.size]:
        verb = "has no values, and was" if len(empty) == 1 else "have no values, and were"
        notes.append(
            Note(
                Kind.LEFT_OUT,
                "{source}: {series} {verb} left out.",
                source=source,
                series=quoted_list(empty, MOST_SERIES),
                verb=verb,
            )
        )
    # Nobody takes two or three widely spaced counts for a yearly series.
    if (absent := np.setdiff1d(index, [*listed, *unwanted_years]).tolist()) and (
        len(listed) > 3 or len(absent) < len(listed)
    ):
        notes.append(
            Note(
                Kind.ASSUMED,
                "{source} does not list {years:years}: {count:count of year} taken as unobserved.",
                source=source,
                years=absent,
                count=len(absent),
            )
        )

    def frame(columns: list[np.ndarray | None]) -> pd.DataFrame:
        block = np.full((len(index), len(kept)), np.nan)
        for position, (each, column) in enumerate(zip(kept, columns, strict=True)):
            if column is not None:
                block[each.years - listed[0], position] = column
        return pd.DataFrame(block, index=index, columns=[each.name for each in kept])

    values = frame([each.values for each in kept])
    se = frame([each.se for each in kept]) if any(each.se is not None for each in kept) else None
    if se is not None and se.isna().all(axis=None):
        se = None
        notes.append(
            Note(Kind.LEFT_OUT, "{source}: the standard errors are all empty, so none are used.", source=source)
        )
    if se is not None and (lacking := [name for name in se if se[name].isna().all()]):
        notes.append(
            Note(
                Kind.READING, "{source}: no standard error is given for {series:names}.", source=source, series=lacking
            )
        )
    if se is not None and (large := [name for name in se if se[name].dropna().gt(LARGEST_USUAL_ERROR).mean() > 0.5]):
        notes.append(
            Note(
                Kind.DOUBT,
                "The standard errors of {series:names} are mostly above {limit}, which is very large on the log scale.",
                advice="If they are in the units of the series, pass --se-scale natural.",
                series=large,
                limit=LARGEST_USUAL_ERROR,
            )
        )
    low, high = (
        frame([each.values if each.ends is None else each.ends[:, side] for each in kept])
        if any(each.ends is not None for each in kept)
        else None
        for side in (0, 1)
    )
    listed_series = tuple(each.name for each in series)
    right = frozenset((each.name, year) for each in kept for year in each.kept)
    return AbundanceTable(name, values, se, tuple(notes), source, layout, listed_series, low=low, high=high, kept=right)
