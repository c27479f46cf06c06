"""A quick estimate of a table's change, to tell whether another reading of it would matter."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from jara.core.errors import InputError
from jara.core.intervals import Floats
from jara.engines.sites.model import first_and_last_counts
from jara.redlist.categories import category_of
from jara.redlist.rules import Rules
from jara.redlist.windows import LONGEST_FUTURE, choose_windows, red_list_span
from jara.tables.doubts import Screened
from jara.tables.series import MOST_YEARS, AbundanceTable
from jara.trend.cleaning import zero_stand_ins
from jara.trend.faults import Remarks
from jara.trend.kinds import KINDS
from jara.trend.settings import Settings
from jara.trend.smoothing import smooth_indices, smooth_sites
from jara.trend.timeline import generation_length


@dataclass(frozen=True)
class Assessed:
    """Says that the change is measured as `jara.assess` measures A2, up to ``year`` or else the last count."""

    year: int | None = None
    sites_share_trend: bool = True


def screen(table: AbundanceTable, settings: Settings, assessed: Assessed | None = None) -> Screened:
    """Return the change in percent over the window that the settings ask for, and its category."""
    values = table.values.loc[settings.start_year : settings.end_year]
    values = values.loc[values.first_valid_index() : values.last_valid_index() if assessed else None]
    values = values.loc[:, (values > 0).any()]
    if values.notna().any(axis=1).sum() < 2:
        raise InputError(f"{table.source} has too few counts for a trend.")
    kind, years, counts = KINDS[settings.model], values.index.to_numpy(), values.to_numpy(float)
    logs = np.log(np.where(counts == 0, zero_stand_ins(counts), counts))
    floor = settings.min_observation_error
    known = np.full(logs.shape, (floor if floor is not None else 0.15 if table.se is None else 0.01) ** 2)
    if table.se is not None:
        known += np.nan_to_num(table.se.loc[values.index, values.columns].to_numpy(float)) ** 2
    levels, rates = (smooth_sites if kind.has_sites else smooth_indices)(logs, known)
    if kind.counts_individuals and assessed and assessed.sites_share_trend:
        levels, rates = _total_of_sites(levels, logs, known)

    def population(rows: np.ndarray) -> np.ndarray:
        """Beyond the data, each trend goes on at its mean rate."""
        nearest = np.clip(rows, 0, len(levels) - 1)
        trends = np.clip(levels[nearest] + np.outer(rows - nearest, rates), -200, 200)
        return np.exp(trends.mean(axis=1)) if kind.resamples else np.exp(trends).sum(axis=1)

    length = min(generation_length(table.values.index.to_numpy(), settings, Remarks()), MOST_YEARS)
    rules: Rules = settings
    if assessed:
        end = min((assessed.year or years[-1]) - years[0], len(years) + LONGEST_FUTURE)
        rules, ends = Rules(near_threatened=True), [(end - red_list_span(length), end)]
    else:
        windows = choose_windows(len(years), length, settings.criterion, settings.window)
        ends = [(window.start, window.end) for window in windows]
    starts, finishes = map(population, np.array(ends).T)
    change = float(100 * ((finishes / starts).min() - 1))
    trend = pd.Series(population(np.arange(len(years))), values.index, name="trend")
    return Screened(change, category_of(change, rules), values, trend)


def _total_of_sites(levels: Floats, logs: Floats, known: Floats) -> tuple[Floats, Floats]:
    """Return the log total as (years, 1), and its mean rate. Outside its counts, a site follows the shared trend."""
    shared = smooth_indices(logs, known)[0][:, 0]
    rows = np.arange(len(logs))[:, None]
    first, last = first_and_last_counts(logs.T).T
    nearest = np.clip(rows, first, last)
    filled = np.take_along_axis(levels, nearest, axis=0) + shared[rows] - shared[nearest]
    total = np.logaddexp.reduce(filled, axis=1, keepdims=True)
    return total, (total[-1] - total[0]) / (len(total) - 1)
