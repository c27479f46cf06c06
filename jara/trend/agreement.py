"""Indices of one population must tell much the same story. One that does not may be something else."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from jara.core.intervals import Floats, Integers
from jara.core.notes import Kind, Note
from jara.core.wording import signed_percent

FEWEST_COMMON_YEARS = 8
MOST_COMPARED = 40
# Two indices flatly disagree when one ends at under half of the other, far beyond their scatter.
LARGEST_GAP, LARGEST_SCORE = np.log(2), 8


class Conflict(NamedTuple):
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
    logs, worst, found = np.log(np.where(values > 0, values, np.nan)), LARGEST_GAP, None
    for pair in combinations(range(min(len(series), MOST_COMPARED)), 2):
        common = ~np.isnan(logs[:, pair]).any(axis=1)
        if common.sum() < FEWEST_COMMON_YEARS:
            continue
        time, pair_logs = years[common] - years[common].mean(), logs[common][:, pair]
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
            worst, found = gap * np.ptp(time), Conflict((series[pair[0]], series[pair[1]]), (first, second), period)
    return found
