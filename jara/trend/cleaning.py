"""Zeros, unusable series and indices that disagree: what is changed or doubted before a table is fitted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from jara.core.errors import InputError, Kind, Note
from jara.core.intervals import Floats, Integers
from jara.core.wording import listing, plural, signed_percent
from jara.tables.abundance import AbundanceTable
from jara.tables.series import FEWEST_OBSERVED_YEARS
from jara.trend.kinds import KINDS
from jara.trend.options import Settings
from jara.trend.r_faults import RECYCLED_ZEROS, ZEROS_ABOVE_COUNTS, Remarks

# --- Zeros, years and unusable series: every change made to a table before it is fitted.


@dataclass(frozen=True)
class Cleaned:
    """The series that will be fitted, with a row for every year."""

    years: Integers
    series: list[str]
    values: Floats  # (years, series), with NaN for gaps
    se: Floats | None  # the same shape, on the log scale

    def select(self, rows: slice | np.ndarray = slice(None), columns: list[int] | None = None) -> "Cleaned":
        columns = list(range(len(self.series))) if columns is None else columns
        se = None if self.se is None else self.se[rows][:, columns]
        return Cleaned(self.years[rows], [self.series[i] for i in columns], self.values[rows][:, columns], se)


def with_free_names(table: AbundanceTable, remarks: Remarks) -> AbundanceTable:
    """The tables of results give these names to the whole population."""
    names = {name: f"{name} (series)" for name in ("global", "Combined") if name in table.values}
    if not names:
        return table
    for old, new in names.items():
        text = 'The series "{old}" is called "{new}", since "{old}" means all of them.'
        remarks.add(Kind.CHANGED_DATA, text, old=old, new=new)
    return replace(
        table.mapped(lambda frame: frame.rename(columns=names)),
        listed_series=tuple(names.get(name, name) for name in table.listed_series),
    )


def clean(table: AbundanceTable, settings: Settings, remarks: Remarks) -> Cleaned:
    """Return the years and series that can be fitted, with zeros replaced. Each change is added to ``remarks``."""
    se = None if table.se is None else table.se.to_numpy(dtype=float)
    years = table.values.index.to_numpy(dtype=np.int64)
    series = list(map(str, table.values.columns))
    data = Cleaned(years, series, table.values.to_numpy(dtype=float, copy=True), se)
    data = _leave_out(data, ~(data.values > 0).any(axis=0), "only zeros", table.name, remarks)
    _replace_zeros(data, settings.as_r, remarks)
    data = _trim_years(data, settings, table.name, remarks)
    data = _leave_out(data, np.isnan(data.values).all(axis=0), "no value in the years kept", table.name, remarks)
    if KINDS[settings.model].has_sites and not settings.as_r:
        # Nothing would bound such a site's trend, and it would swamp the total or vanish from it.
        unbounded = np.isnan(data.values[1:]).all(axis=0)
        reason = "only a first-year value, which gives no trend (R-JARA keeps such a site)"
        data = _leave_out(data, unbounded, reason, table.name, remarks)
        data = _trim_years(data, settings, table.name, remarks) if unbounded.any() else data
    _note_thin_data(data, remarks)
    return data


def _leave_out(
    data: Cleaned, unusable: NDArray[np.bool_] | np.bool_, reason: str, name: str, remarks: Remarks
) -> Cleaned:
    if unusable.all():
        raise InputError(f"{name}: every series has {reason}, so there is no trend to fit.")
    if not unusable.any():
        return data
    names = [data.series[column] for column in np.flatnonzero(unusable)]
    remarks.add(Kind.LEFT_OUT, "Left out for having {reason}: {series:all names}.", reason=reason, series=names)
    return data.select(columns=np.flatnonzero(~unusable).tolist())


def _replace_zeros(data: Cleaned, as_r: bool, remarks: Remarks) -> None:
    columns, rows = np.nonzero(data.values.T == 0)
    if not columns.size:
        return
    tenths = 0.1 * np.nanmean(data.values, axis=0)
    recycled = np.resize(tenths[np.unique(columns)], columns.size)
    if (recycled != tenths[columns]).any():
        remarks.fault(RECYCLED_ZEROS)
    capped = zero_stand_ins(data.values)[rows, columns]
    if (capped < tenths[columns]).any():
        remarks.fault(ZEROS_ABOVE_COUNTS)
    data.values[rows, columns] = recycled if as_r else capped
    for column in np.unique(columns):
        zero_rows = rows[columns == column]
        used = listing(f"{value:.4g}" for value in np.unique(data.values[zero_rows, column]))
        is_capped = not as_r and (data.values[zero_rows, column] < tenths[column]).any()
        rule = f"a tenth of {'a' if as_r else 'the'} series' mean"
        if is_capped:
            rule += " or, if less, half the nearest count"
        remarks.add(
            Kind.CHANGED_DATA,
            "{series:quoted}: {zeros:count of zero} ({years:years}) became {values}, {rule}, "
            "because the model works on logarithms.",
            series=data.series[column],
            zeros=len(zero_rows),
            years=data.years[zero_rows],
            values=used,
            rule=rule,
        )


def zero_stand_ins(values: Floats) -> Floats:
    """Return what a zero in each cell would become: a tenth of its series' mean, or half the nearest count if less."""
    positive = pd.DataFrame(np.where(values > 0, values, np.nan))
    neighbours = np.fmin(positive.ffill().to_numpy(), positive.bfill().to_numpy())
    return np.minimum(0.1 * np.nanmean(values, axis=0), neighbours / 2)


def _trim_years(data: Cleaned, settings: Settings, name: str, remarks: Remarks) -> Cleaned:
    first, last = data.years[0], data.years[-1]
    start = first if settings.start_year is None else settings.start_year
    end = last if settings.end_year is None else settings.end_year
    wanted = (data.years >= start) & (data.years <= end)
    observed = wanted & ~np.isnan(data.values).all(axis=1)
    if observed.sum() < FEWEST_OBSERVED_YEARS:
        remedy = "" if wanted.all() else f" The table covers {first}–{last}: check --start-year and --end-year."
        raise InputError(
            f"{name} has {plural(int(observed.sum()), 'usable year')} of data, "
            f"and a trend needs at least {FEWEST_OBSERVED_YEARS}.{remedy}"
        )
    if not np.isnan(data.values[~wanted]).all():
        remarks.add(Kind.AS_ASKED, "Left out, as asked: {years:years}.", years=data.years[~wanted])
    leading = wanted & (data.years < data.years[observed][0])
    if leading.any():
        remarks.add(Kind.LEFT_OUT, "Dropped {years:years}: nothing was observed yet.", years=data.years[leading])
    return data.select(rows=wanted & ~leading)


def _note_thin_data(data: Cleaned, remarks: Remarks) -> None:
    seen = ~np.isnan(data.values)
    last = data.years[seen.any(axis=1)][-1]
    if last < data.years[-1]:
        remarks.add(
            Kind.DOUBT,
            "The table runs to {end} but its last observation is in {last}. "
            "The empty years still count as assessed years.",
            advice="Pass --end-year {last} to stop at the data.",
            end=data.years[-1],
            last=last,
        )
    for name, values, known in zip(data.series, data.values.T, seen.T, strict=True):
        if known.sum() == 1:
            remarks.add(Kind.DOUBT, "{series:quoted} has a single value, which cannot show a trend.", series=name)
        elif np.ptp(values[known]) == 0:
            text = "{series:quoted} has the same value in every year. Check that these are data."
            remarks.add(Kind.DOUBT, text, series=name)


# --- Indices of one population must tell much the same story. One that does not may be something else.

FEWEST_COMMON_YEARS = 8
MOST_COMPARED = 40
# Two indices flatly disagree when one ends at under half of the other, far beyond their scatter.
LARGEST_GAP, LARGEST_SCORE = np.log(2), 8


class Conflict(NamedTuple):
    """Two indices whose ``changes``, in percent, disagree over a ``period`` that both cover."""

    names: tuple[str, str]
    changes: tuple[float, float]
    period: tuple[int, int]

    @property
    def account(self) -> str:
        one, other = (
            f'"{name}" by {signed_percent(change, 0)}' for name, change in zip(self.names, self.changes, strict=True)
        )
        return "From {} to {}, two indices flatly disagree: ".format(*self.period) + f"{one} and {other}."

    @property
    def note(self) -> Note:
        return Note(
            Kind.DOUBT,
            "{conflict} They were fitted as one population, whose trend then suits neither.",
            advice="Leave out what is not an index of it, or pass --model census for separate sites.",
            conflict=self.account,
        )


def find_conflict(years: Integers, series: Sequence[str], values: Floats) -> Conflict | None:
    """Return the pair of indices whose log-linear slopes lie furthest apart, if that is too far.

    ``values`` is (years, series), with NaN for gaps.
    """
    logs = np.log(np.where(values > 0, values, np.nan))
    worst = LARGEST_GAP
    found = None
    for pair in combinations(range(min(len(series), MOST_COMPARED)), 2):
        common = ~np.isnan(logs[:, pair]).any(axis=1)
        if common.sum() < FEWEST_COMMON_YEARS:
            continue
        time = years[common] - years[common].mean()
        pair_logs = logs[common][:, pair]
        slopes = time @ pair_logs / (time @ time)
        scatter = np.std(pair_logs[:, 0] - pair_logs[:, 1] - (slopes[0] - slopes[1]) * time, ddof=2) / np.sqrt(
            time @ time
        )
        gap = abs(slopes[0] - slopes[1])
        # Two falls, or two rises, agree on what matters most.
        is_flat = slopes.prod() < 0 or np.abs(slopes).min() < 0.25 * np.abs(slopes).max()
        if is_flat and gap > LARGEST_SCORE * scatter and gap * np.ptp(time) > worst:
            first, second = 100 * np.expm1(np.minimum(slopes * np.ptp(time), 200))
            period = int(years[common][0]), int(years[common][-1])
            worst = gap * np.ptp(time)
            found = Conflict((series[pair[0]], series[pair[1]]), (first, second), period)
    return found
