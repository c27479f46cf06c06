"""The Guidelines' table of subpopulations (section 4.5.4): counts, sizes at both ends of the window, and reductions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from jara.core.files import Row
from jara.core.intervals import median
from jara.core.wording import listing, plural
from jara.redlist.criteria.base import change_interval
from jara.redlist.criteria.reduction import A2
from jara.redlist.parameters import RedListParameters
from jara.redlist.trajectory import Trajectory
from jara.tables.series import AbundanceTable

OVERALL = "Overall"
# The units where only shares are known.
IN_PERCENT = "Percent of the total at the start"


class Summand(NamedTuple):
    """One of the parts that add up to a population."""

    name: str
    counts: str  # in words
    trajectory: Trajectory  # over the same years as the others, and in the same units


def summed(parts: Sequence[Summand]) -> Trajectory:
    """Return their total. It is gone once they all are."""
    trajectories = [part.trajectory for part in parts]
    gone = [each.gone_year for each in trajectories if each.gone_year is not None]
    draws = np.sum(np.broadcast_arrays(*(each.draws for each in trajectories)), axis=0)
    return Trajectory(trajectories[0].first_year, draws, max(gone) if len(gone) == len(parts) else None)


def guidelines_table(parts: Sequence[Summand], parameters: RedListParameters) -> pd.DataFrame:
    """Return a row for each part, and then one for their total, over the window of A2.

    ``start`` and ``end`` are median sizes. ``share`` is of the total at the start, and like the reductions in percent.
    """
    ((start, end),), total = A2.windows(parameters), summed(parts)

    def row(name: str, counts: str, trajectory: Trajectory) -> Row:
        change = change_interval(trajectory.change(start, end), parameters.credibility)
        shares = trajectory.at(start) / np.where(total.at(start) > 0, total.at(start), np.nan)
        return {
            "name": name,
            "counts": counts,
            "start_year": start,
            "end_year": end,
            "start": float(median(trajectory.at(start))),
            "end": float(median(trajectory.at(end))),
            "share": 100 * float(median(shares)),
            "reduction": 0 - change.median,
            "reduction_lower": 0 - change.upper,
            "reduction_upper": 0 - change.lower,
        }

    return pd.DataFrame([*(row(*part) for part in parts), row(OVERALL, "", total)])


def counts_in_words(table: AbundanceTable) -> str:
    """Return "10,000 in 1975 and 7,000 in 1995", or for more counts their number and years."""
    counted = table.values.dropna(how="all")
    if counted.shape[1] > 1 or len(counted) > 2:
        return f"{plural(int(counted.count().sum()), 'count')}, {counted.index[0]}–{counted.index[-1]}"

    def count(year: int) -> str:
        ends = (table.values, table.values) if table.low is None or table.high is None else (table.low, table.high)
        return "–".join(dict.fromkeys(f"{each.loc[year].iloc[0]:,.10g}" for each in ends)) + f" in {year}"

    return listing(map(count, counted.index))
