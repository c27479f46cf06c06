"""Sudden steps in a series, and the values that are out of line with it.

A step from one count to the next is a scale mixture. Nearly all are ordinary: the series' drift, plus its own noise
and the chance in a small count. A few are sudden, and may be of any size. Each step's probability of being sudden is
worked out before any fit. The models widen their steps by it, so that a count is believed. The same probability finds
the values that a person should look at, since a slip and a true crash look alike.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from jara.core.intervals import Floats, Integers
from jara.tables.series import AbundanceTable

# In most series a sudden step is rare. In some, such as those with a mark for "not counted", one step in five is.
SUDDEN_SHARES = np.array([0.004, 0.2])
SHARE_PRIOR = np.array([0.9, 0.1])
# The scale of a sudden step's Cauchy distribution, in log abundance.
SUDDEN_SPREAD = 3.0
# Ordinary steps of real series have tails as heavy as a Student's t with this many degrees of freedom.
FREEDOM = 8
# A series' noise, as an sd on the log scale, is one of these. Its log has this prior sd about that of the whole table.
NOISES = np.geomspace(0.08, 2.5, 14)
NOISE_SPREAD = 0.4
# A series' drift is its median yearly step, drawn towards none as if by this many flat steps.
FLAT_STEPS = 2
# A step that gains this variance, that of a change by a half, is beyond a model whose steps are all alike.
SUDDEN_VARIANCE = 0.16
# A table is of counts if this share of its values are whole. The rest are averages, or stand-ins such as 0.1.
WHOLE_SHARE = 0.9
# Where values are not counts, a series' smallest is taken to be this many times the least that could have been seen.
ABOVE_DETECTION = 100
# Of such a zero, on the log scale: that of a count of zero.
ZERO_VARIANCE = 2.0
# A run of this many different values confirms itself, however far it lies from the others.
CONFIRMING_VALUES = 4
# Coming back this many times from years with none makes a habit of it.
HABIT = 2
# A last run of zeros means that none are left if the series' past gives it less than this probability.
IMPROBABLE = 0.01
# A series' present size is the mean of this many counts, and this is the least noise that it is granted about that.
RECENT_COUNTS = 3
LEAST_NOISE = 0.5


def are_counts(values: pd.DataFrame) -> bool:
    numbers = values.to_numpy(float)
    present = numbers[numbers > 0]
    return bool(present.size and np.mean(present == np.round(present)) >= WHOLE_SHARE)


def least_units(values: pd.DataFrame) -> Floats:
    """Return (series,) the least that could have been seen: one animal, or a small part of the smallest value."""
    if are_counts(values):
        return np.ones(values.shape[1])
    numbers = values.to_numpy(float)
    smallest = np.where(numbers > 0, numbers, np.inf).min(axis=0, initial=np.inf)
    return np.where(np.isfinite(smallest), smallest / ABOVE_DETECTION, 1)


def yearly_totals(values: pd.DataFrame) -> pd.Series:
    """Return the sum of all that was counted in each year with a count, in `least_units`."""
    return (values / least_units(values)).sum(axis=1, min_count=1).dropna()


def standard_gap(value: Floats, expected: Floats, noise: Floats | float) -> Floats:
    """Return how many sds a count lies above its expectation, given Poisson chance and log-normal ``noise``.

    Anscombe's transformation makes this hold for a zero too, where a logarithm would not.
    """

    def stabilised(count: Floats) -> Floats:
        return 2 * np.arcsinh(noise * np.sqrt(count + 0.375)) / noise

    return stabilised(value) - stabilised(expected)


class OddValues(NamedTuple):
    """Values that are out of line with their series, and that stand or fall together."""

    series: str
    years: list[int]
    is_at_end: bool  # they open or close the series, so nothing shows whether it came back


class Steps:
    """The steps of every series in a table. Arrays are (series, years), and a year holds the step out of it."""

    def __init__(self, table: AbundanceTable) -> None:
        self._values = table.values
        self._years = table.values.index.to_numpy()
        self._counts = (table.values.to_numpy(float) / least_units(table.values)).T
        errors = 0 * self._counts if table.se is None else np.nan_to_num(table.se.to_numpy(float).T)
        self._error_variance = errors**2
        series, rows = np.nonzero(~np.isnan(self._counts))
        follows = series[1:] == series[:-1]
        self._steps = _Pairs(series[1:][follows], rows[:-1][follows], rows[1:][follows])
        self._sizes = self._log_change(self._steps)
        self._drift = self._usual_drift()
        self._weights = self._fit_noise_and_share()
        # A population that often skips a year has not crashed each time.
        is_skipped = np.isin(self._years, skipped_years(table.values))
        is_habit = is_skipped[self._steps.start] | is_skipped[self._steps.end]
        self._suddenness = np.where(is_habit, 0, self._probability_sudden(self._steps))

    @property
    def sudden_variance(self) -> Floats:
        """What each year's step gains in variance. A step over a gap may have come in any of its years."""
        return np.abs(self._signed_variance())

    def shared_sudden_variance(self, fewest_series: int = 1) -> Floats:
        """Return the same as (years,), for the steps that most of the series counted then made together."""
        signed = np.sort(self._signed_variance(uncounted=np.nan), axis=0)
        counted = (~np.isnan(signed)).sum(axis=0)
        years = np.arange(len(counted))
        # Of an even number, both the middle ones must agree.
        lower, upper = signed[(counted - 1) // 2, years], signed[counted // 2, years]
        return np.where((lower * upper > 0) & (counted >= fewest_series), np.sqrt(np.abs(lower * upper)), 0)

    def logarithms(self) -> tuple[Floats, Floats]:
        """Return the log values in their own units, and the variance that each has from being a count or a zero."""
        observed = self._values.to_numpy(float).T
        if are_counts(self._values):
            # The usual normal approximation to a Poisson count's logarithm.
            return np.log(observed + 0.5), 1 / (observed + 0.5)
        smallest = np.nanmin(np.where(observed > 0, observed, np.nan), axis=1, keepdims=True)
        stand_ins = smallest / np.where(self._is_absence(), ABOVE_DETECTION, 2)
        return np.log(np.where(observed == 0, stand_ins, observed)), ZERO_VARIANCE * (observed == 0)

    def _is_absence(self) -> NDArray[np.bool_]:
        """A run of zeros that opens or closes a series, or that a sudden step leads to, is more than some low years."""
        is_absence = np.zeros(self._counts.shape, bool)
        is_sudden = self.sudden_variance > SUDDEN_VARIANCE
        for series in np.flatnonzero((self._counts == 0).any(axis=1)):
            found = np.flatnonzero(self._counts[series] > 0)
            is_absence[series] = True
            for before, after in pairwise(found):
                is_absence[series, before:after] = is_sudden[series, before:after].any()
        return is_absence

    @property
    def has_sudden_step(self) -> bool:
        """Whether the series, taken as indices of one population, show it making one."""
        return bool(self.shared_sudden_variance().max() > SUDDEN_VARIANCE)

    def sudden_steps(self) -> list[tuple[str, int, int]]:
        """Return the series and the two years of each step that is more likely sudden than not."""
        series, start, end = (each[self._suddenness > 0.5] for each in self._steps)
        return list(
            zip(self._values.columns[series], self._years[start].tolist(), self._years[end].tolist(), strict=True)
        )

    def odd_values(self) -> list[OddValues]:
        """Return each run of values that sudden steps cut off from the rest of its series."""
        sudden = _Pairs(*(each[self._suddenness > 0.5] for each in self._steps))
        found = []
        for series in np.unique(sudden.series):
            rows = np.flatnonzero(~np.isnan(self._counts[series]))
            runs = np.split(rows, np.searchsorted(rows, sudden.end[sudden.series == series]))
            for run in self._runs_out_of_line(series, runs):
                is_at_end = bool(run[0] == rows[0] or run[-1] == rows[-1])
                found.append(OddValues(self._values.columns[series], self._years[run].tolist(), is_at_end))
        return found

    def _runs_out_of_line(self, series: int, runs: list[Integers]) -> list[Integers]:
        """Go outwards from the run with most to say. Each run is compared with the last that was in line."""
        variety = [len(set(self._counts[series, run]) - {0}) for run in runs]
        main = max(range(len(runs)), key=lambda each: (variety[each], len(runs[each])))
        if sum(map(len, runs)) <= 2:
            return []
        odd = []
        for positions in (range(main + 1, len(runs)), range(main - 1, -1, -1)):
            in_line = runs[main]
            for position in positions:
                run = runs[position]
                earlier, later = sorted([in_line, run], key=min)
                across = _Pairs(np.array([series]), earlier[-1:], later[:1])
                if variety[position] < CONFIRMING_VALUES and self._probability_sudden(across)[0] > 0.5:
                    odd.append(run)
                else:
                    in_line = run
        return odd

    def _signed_variance(self, uncounted: float = 0) -> Floats:
        series, start, end = self._steps
        gaps = end - start
        excess = self._sizes - self._drift[series] * gaps
        yearly = self._suddenness * excess * np.abs(excess) / gaps
        variance = np.full(self._counts.shape, uncounted, dtype=float)
        years_into_gap = np.arange(gaps.sum()) - np.repeat(gaps.cumsum() - gaps, gaps)
        variance[np.repeat(series, gaps), np.repeat(start, gaps) + years_into_gap] = np.repeat(yearly, gaps)
        return variance

    def _log_change(self, pairs: "_Pairs") -> Floats:
        return np.log((self._counts[pairs.series, pairs.end] + 0.5) / (self._counts[pairs.series, pairs.start] + 0.5))

    def _usual_drift(self) -> Floats:
        """(series,) in log abundance a year: the median step, but no more than the change from end to end bears out."""
        series, start, end = self._steps
        drift = np.zeros(len(self._counts))
        for own in np.split(np.arange(len(series)), np.flatnonzero(np.diff(series)) + 1):
            # One step, or two, cannot vouch for themselves.
            if (vouching := len(own) - 2) > 0:
                sizes, years = self._sizes[own], end[own] - start[own]
                overall = sizes.sum() / years.sum()
                usual = min(max(np.median(sizes / years), min(overall, 0)), max(overall, 0))
                drift[series[own[0]]] = usual * vouching / (vouching + FLAT_STEPS)
        return drift

    def _densities(self, pairs: "_Pairs") -> tuple[Floats, Floats]:
        """Return the density of each step as an ordinary one, and as a sudden one, each times its prior probability.

        They are of the later count's logarithm, and broadcast to (shares, noises, steps).
        """
        series, start, end = pairs
        before, after = self._counts[series, start], self._counts[series, end]
        given = (self._error_variance[series, start] + self._error_variance[series, end]) / 2
        # Half of a series' noise is taken to last, and so to build up over a gap.
        noise = np.sqrt(NOISES[:, None] ** 2 * (1 + end - start) / 2 + given)
        expected = before * np.exp(np.clip(self._drift[series] * (end - start), -50, 50))
        gap = standard_gap(after, expected, noise) / np.sqrt(2)
        larger = np.maximum(after, expected) + 0.375
        log_sd = np.sqrt(2 * (noise**2 + 1 / larger))
        ordinary = (1 + gap**2 / FREEDOM) ** (-(FREEDOM + 1) / 2) / log_sd
        sudden = (1 + (self._log_change(pairs) / SUDDEN_SPREAD) ** 2) ** -1 / SUDDEN_SPREAD
        shares = SUDDEN_SHARES[:, None, None]
        return (1 - shares) * ordinary, shares * sudden

    def _fit_noise_and_share(self) -> Floats:
        """Return the posterior probability of `SUDDEN_SHARES` and `NOISES`, as (shares, noises, series)."""
        ordinary, sudden = self._densities(self._steps)
        by_series = np.zeros((len(self._counts), len(NOISES), len(SUDDEN_SHARES)))
        np.add.at(by_series, self._steps.series, np.log(ordinary + sudden).T)
        log_fits = by_series.T + np.log(SHARE_PRIOR)[:, None, None]
        distances = np.subtract.outer(np.log(NOISES), np.log(NOISES))
        log_prior = _normalised(-((distances / NOISE_SPREAD) ** 2) / 2)  # (own noise, the table's)
        joint = np.logaddexp.reduce(log_fits)[:, None] + log_prior[:, :, None]  # (own noise, the table's, series)
        table_noise = _normalised(np.logaddexp.reduce(joint).sum(axis=1))
        own_noise = np.logaddexp.reduce(_normalised(joint) + table_noise[:, None], axis=1)
        return np.exp(_normalised(log_fits) + own_noise)

    def _probability_sudden(self, pairs: "_Pairs") -> Floats:
        ordinary, sudden = self._densities(pairs)
        return (self._weights[..., pairs.series] * sudden / (ordinary + sudden)).sum(axis=(0, 1))


class _Pairs(NamedTuple):
    """Pairs of counts, each of one series. ``start`` and ``end`` are rows of the table."""

    series: Integers
    start: Integers
    end: Integers


def _normalised(logs: Floats) -> Floats:
    """Return log probabilities that sum to 1 along the first axis."""
    return logs - np.logaddexp.reduce(logs)


def skipped_years(values: pd.DataFrame) -> list[int]:
    """Return the years with none at all, if the population has come back from such years repeatedly.

    A first or last run of them is among these only if it has come back from one as long.
    """
    if not (values.to_numpy() == 0).any():
        return []
    totals = yearly_totals(values)
    found = np.flatnonzero(totals)
    returns = np.diff(found) - 1
    if np.count_nonzero(returns) < HABIT:
        return []
    first = 0 if found[0] <= returns.max() else found[0]
    last = len(totals) if len(totals) - 1 - found[-1] <= returns.max() else found[-1]
    within = totals.iloc[first:last]
    return list(within.index[within == 0])


def gone_year(values: pd.DataFrame) -> int | None:
    """Return the year from which none are left, or None.

    Every series must end in zeros, and their own past must make so long a run of them improbable.
    """
    if not (values.to_numpy() == 0).any():
        return None
    series = [counts for name in values if (counts := values[name].dropna()).any()]
    if not series or any(counts.iloc[-1] > 0 for counts in series):
        return None
    totals = yearly_totals(values).to_numpy()
    past = np.trim_zeros(totals, "b")
    zeros = len(totals) - len(past)
    if _chance_of_zeros(np.trim_zeros(past, "f"), zeros) >= IMPROBABLE:
        return None
    return max(int(counts.index[counts.to_numpy().nonzero()[0][-1] + 1]) for counts in series)


def _chance_of_zeros(past: Floats, zeros: int) -> float:
    """The probability of that many in a row, by how often the ``past`` counts were zero or by how low they had come."""
    found = np.flatnonzero(past)
    if zeros < np.diff(found).max(initial=0):
        # It has come back from as long a run before.
        return 1
    steps = np.diff(np.log(past[found]))
    noise = max(LEAST_NOISE, float(np.median(np.abs(steps))) if steps.size else 0)
    negative_binomial = (1 + noise**2 * past[-RECENT_COUNTS:].mean()) ** (-1 / noise**2)
    return float(max(negative_binomial, np.mean(past == 0)) ** zeros)
