"""A quick estimate of a table's change, to tell whether another reading of it would matter."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from jara.core.errors import InputError
from jara.core.intervals import Floats
from jara.engines.model import first_and_last_counts
from jara.redlist.categories import category_of
from jara.redlist.rules import Rules
from jara.redlist.windows import LONGEST_FUTURE, choose_windows, red_list_span
from jara.tables.questions import Screened
from jara.tables.series import MOST_YEARS, AbundanceTable
from jara.trend.cleaning import zero_stand_ins
from jara.trend.cycles import cycle_means
from jara.trend.kinds import KINDS
from jara.trend.options import Settings
from jara.trend.r_faults import Remarks
from jara.trend.sudden_changes import Steps, gone_year
from jara.trend.timeline import generation_length


@dataclass(frozen=True)
class Assessed:
    """Says that the change is measured as `jara.assess` measures A2, up to ``year`` or else the last count."""

    year: int | None = None
    sites_share_trend: bool = True
    cycle: int | None = None  # in years. None if nobody has said whether the population cycles.


def screen(table: AbundanceTable, settings: Settings, assessed: Assessed | None = None) -> Screened:
    """Return the change in percent over the window that the settings ask for, and its category."""
    kind = KINDS[settings.model]
    length = min(generation_length(table.values.index.to_numpy(), settings, Remarks()), MOST_YEARS)
    table = fitted_part(table, settings)
    if assessed and assessed.cycle and assessed.cycle > 1:
        table = cycle_means(table, assessed.cycle)
    if assessed:
        table = table.mapped(lambda frame: frame.loc[: table.values.last_valid_index()])
    years = table.values.index.to_numpy()
    believes_counts = assessed is not None and (assessed.sites_share_trend or not kind.has_sites)
    levels, rates = _log_trends(table, settings, believes_counts)

    def population(rows: np.ndarray) -> np.ndarray:
        """Beyond the data, each trend goes on at its mean rate."""
        nearest = np.clip(rows, 0, len(levels) - 1)
        trends = np.clip(levels[nearest] + np.outer(rows - nearest, rates), -200, 200)
        return np.exp(trends.mean(axis=1)) if kind.resamples else np.exp(trends).sum(axis=1)

    rules: Rules = settings
    if assessed:
        end = min((assessed.year or years[-1]) - years[0], len(years) + LONGEST_FUTURE)
        rules = Rules(near_threatened=True)
        ends = [(end - red_list_span(length), end)]
    else:
        windows = choose_windows(len(years), length, settings.criterion, settings.window)
        ends = [(window.start, window.end) for window in windows]
    starts, finishes = map(population, np.array(ends).T)
    change = float(100 * ((finishes / starts).min() - 1))
    if assessed and (gone := gone_year(table.values)) is not None and gone <= years[0] + end:
        change = -100
    trend = pd.Series(population(np.arange(len(years))), table.values.index, name="trend")
    return Screened(change, category_of(change, rules), table.values, trend)


def fitted_part(table: AbundanceTable, settings: Settings) -> AbundanceTable:
    """Return the years that were asked for, from the first count on, of the series that are not all zero."""
    values = table.values.loc[settings.start_year : settings.end_year]
    values = values.loc[values.first_valid_index() :, (values > 0).any()]
    if values.notna().any(axis=1).sum() < 2:
        raise InputError(f"{table.source} has too few counts for a trend.")
    return table.mapped(lambda frame: frame.loc[values.index, values.columns])


def joint_logs(values: pd.DataFrame, has_sites: bool) -> pd.Series:
    """Return one unsmoothed series of log abundance for the table. Sites count by their size, and indices alike."""
    counts = values.to_numpy(float)
    logs = np.log(np.where(counts == 0, zero_stand_ins(counts), counts))
    seen = ~np.isnan(logs)
    weights = seen * (np.nanmean(counts, axis=0) if has_sites else 1)
    totals = pd.Series(np.nansum(weights * (logs - _offsets(logs, seen)), axis=1), values.index)
    return totals / np.where(seen.any(axis=1), weights.sum(axis=1), np.nan)


def _log_trends(table: AbundanceTable, settings: Settings, believes_counts: bool) -> tuple[Floats, Floats]:
    """Return log abundance as (years, trends), and each trend's mean yearly rate."""
    kind = KINDS[settings.model]
    counts = table.values.to_numpy(float)
    logs = np.log(np.where(counts == 0, zero_stand_ins(counts), counts))
    floor = settings.min_observation_error
    if floor is None:
        floor = 0.15 if table.se is None else 0.01
    known = np.full(logs.shape, floor**2)
    if table.se is not None:
        known += np.nan_to_num(table.se.to_numpy(float)) ** 2
    if not believes_counts:
        return (smooth_sites if kind.has_sites else smooth_indices)(logs, known)
    steps = Steps(table)
    if not kind.has_sites and not steps.has_sudden_step:
        return smooth_indices(logs, known)
    logs, own_variance = (each.T for each in steps.logarithms())
    known += np.nan_to_num(own_variance)
    if not kind.has_sites:
        return smooth_indices(logs, known, steps.shared_sudden_variance()[:, None])
    levels, rates = smooth_sites(logs, known, steps.sudden_variance.T)
    return _total_of_sites(levels, logs, known) if kind.counts_individuals else (levels, rates)


def _total_of_sites(levels: Floats, logs: Floats, known: Floats) -> tuple[Floats, Floats]:
    """Return the log total as (years, 1), and its mean rate. Outside its counts, a site follows the shared trend."""
    shared = smooth_indices(logs, known)[0][:, 0]
    rows = np.arange(len(logs))[:, None]
    first, last = first_and_last_counts(logs.T).T
    nearest = np.clip(rows, first, last)
    filled = np.take_along_axis(levels, nearest, axis=0) + shared[rows] - shared[nearest]
    total = np.logaddexp.reduce(filled, axis=1, keepdims=True)
    return total, (total[-1] - total[0]) / (len(total) - 1)


# --- A quick stand-in for the trend model: a random walk with drift, by Kalman filter and smoother.
#
#     The process and observation errors are averaged over a small grid, weighted by their restricted likelihood. The
#     work is linear in the years and in the series.

# Every pair of a process error and an extra observation error. The model's priors are nearly flat on the log scale.
PROCESS, EXTRA = (
    each.reshape(-1, 1) ** 2 for each in np.meshgrid(np.geomspace(0.025, 0.8, 6), np.geomspace(0.025, 1.2, 5))
)
# Variances before any data: of the first level, and of the mean rate.
UNKNOWN_LEVEL, UNKNOWN_RATE = 1e4, 1.0


def smooth_sites(logs: Floats, known: Floats, sudden: Floats | float = 0) -> tuple[Floats, Floats]:
    """Return each series' own log trend as (years, series), and its mean yearly rate.

    ``logs`` is (years, series) with NaN for gaps, and ``known`` is the variance that each is known to have.
    ``sudden`` is added to the variance of the step out of each year.
    """
    return _smooth(logs, known[:, None] + EXTRA, np.zeros(len(EXTRA)), sudden)


def smooth_indices(logs: Floats, known: Floats, sudden: Floats | float = 0) -> tuple[Floats, Floats]:
    """Return the one log trend that the series share as (years, 1), in the units of the fullest, and its rate."""
    seen = ~np.isnan(logs)
    logs = np.where(seen, logs - _offsets(logs, seen), 0)[:, None]
    weights = seen[:, None] / (known[:, None] + EXTRA)
    precision = np.where(seen.any(axis=1).reshape(-1, 1, 1), weights.sum(axis=2, keepdims=True), np.nan)
    means = (weights * logs).sum(axis=2, keepdims=True) / precision
    # The series' scatter about each year's mean tells the observation error too.
    scatter = np.nansum(weights * (logs - means) ** 2 - np.log(np.where(weights > 0, weights, 1)), axis=(0, 2))
    return _smooth(means, 1 / precision, scatter + np.nansum(np.log(precision), axis=(0, 2)), sudden)


def _offsets(logs: Floats, seen: np.ndarray) -> Floats:
    """Each series' log catchability, by least squares with an effect for each year."""
    filled = np.where(seen, logs, 0)
    share = seen / np.maximum(seen.sum(axis=0), 1)
    # The offsets are solved out, which leaves one equation a year. A weak pull between neighbouring years joins
    # series that share none.
    steps = np.diff(np.eye(len(logs)), axis=0)
    system = np.diag(seen.sum(axis=1) + 1e-9) - share @ seen.T + 1e-3 * steps.T @ steps
    effects = np.linalg.solve(system, filled.sum(axis=1) - share @ filled.sum(axis=0))
    offsets = (share * (filled - effects[:, None])).sum(axis=0)
    return offsets - offsets[seen.sum(axis=0).argmax()]


def _smooth(logs: Floats, variances: Floats, deviance: Floats, sudden: Floats | float) -> tuple[Floats, Floats]:
    """Return the smoothed log levels as (years, series), and the drift as (series,), averaged over the grid.

    ``variances`` is (years, grid, series), and ``deviance`` is what each point of the grid has cost so far. The drift
    is a regressor, filtered beside the data (de Jong 1991).
    """
    years = len(logs)
    shape = variances.shape[1:]
    logs = np.broadcast_to(logs.reshape(years, -1, shape[1]), variances.shape)
    seen = ~np.isnan(logs)
    time = np.arange(years)[:, None, None] + np.zeros(shape)
    both = np.stack([np.where(seen, logs, 0), time], axis=1)
    variances = np.where(seen, variances, np.inf)
    process = PROCESS + np.broadcast_to(sudden, (years, shape[1]))[:, None]
    state = np.zeros((2, *shape))
    spread = np.full(shape, UNKNOWN_LEVEL)
    states, spreads, errors, precisions = (np.empty_like(each) for each in (both, time, both, time))
    # The Kalman filter, of the data and of time.
    for year in range(years):
        errors[year] = both[year] - state
        precisions[year] = 1 / (spread + variances[year])
        gain = spread * precisions[year]
        state = state + gain * errors[year]
        states[year] = state
        spreads[year] = spread * (1 - gain)
        spread = spreads[year] + process[year]
    # The drift, by generalised least squares on the filter's prediction errors.
    information = (precisions * errors[:, 1] ** 2).sum(axis=0) + 1 / UNKNOWN_RATE
    rate = (precisions * errors[:, 0] * errors[:, 1]).sum(axis=0) / information
    misfit = (precisions * errors[:, 0] ** 2 - np.log(np.where(seen, precisions, 1))).sum(axis=0)
    deviance = deviance + (misfit - information * rate**2 + np.log(information)).sum(axis=1)
    levels = states[:, 0] - rate * states[:, 1]
    # The Rauch-Tung-Striebel smoother, of the levels less the drift.
    for year in reversed(range(years - 1)):
        levels[year] += spreads[year] / (spreads[year] + process[year]) * (levels[year + 1] - levels[year])
    weights = np.exp((deviance.min() - deviance) / 2)
    weights /= weights.sum()
    return weights @ (levels + rate * time), weights @ rate
