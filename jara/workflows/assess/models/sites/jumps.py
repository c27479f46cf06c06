"""Sudden and lasting changes at one site, as when a colony is founded or abandoned.

A random walk with normal steps would take such counts for error, and keep the colony alive. So that one step is freed.
"""

import numpy as np
import pandas as pd

from jara.core.intervals import Floats
from jara.core.notes import Kind, Note
from jara.core.wording import quoted

# Between counts a year apart. Over a longer gap its logarithm grows with the root of the years, as a walk's would.
SMALLEST_RATIO = 10
# A step must also be this many standard errors of the counts on its two sides, which rules out 5 falling to 0.
SMALLEST_SCORE = 2.5
NEIGHBOURS = 3  # counts
# A jump is told of if its site has held this share of the animals.
NOTABLE_SHARE = 0.1


def jump_variance(log_observed: Floats, variance: Floats) -> Floats:
    """Return, as (sites, years), what a jump adds to the variance of the step out of each year. Most have none."""
    added = np.zeros_like(log_observed)
    for site, logs in enumerate(log_observed):
        counted = np.flatnonzero(~np.isnan(logs))
        for rows in (counted, counted[::-1]):
            size, run = _opening_jump(logs[rows], variance[site, rows], rows)
            if run:
                added[site, (rows[run - 1] + rows[run] - 1) // 2] = size**2
    return added


def _opening_jump(logs: Floats, variance: Floats, years: np.ndarray) -> tuple[float, int]:
    """The widest gap in logs between all the first counts and the next few, and how many are first; zeros if none."""
    found = [(0.0, 0)]
    for run in np.flatnonzero(np.abs(np.diff(logs[:-1])) >= np.log(SMALLEST_RATIO)) + 1:
        # One count alone is no outlier only if it is far below every other.
        first, following = logs[:run], logs[run : run + NEIGHBOURS] if run > 1 else logs[run:]
        gap = max(following.min() - first.max(), first.min() - following.max() if run > 1 else 0)
        needed = np.log(SMALLEST_RATIO) * np.sqrt(abs(years[run] - years[run - 1]))
        if gap >= max(needed, SMALLEST_SCORE * np.sqrt(variance[run - 1] + variance[run])):
            found.append((float(gap), int(run)))
    return max(found)


def jump_notes(values: pd.DataFrame, added: Floats) -> list[Note]:
    """Return a note on the jumps at sites that matter to the total. ``added`` is their `jump_variance`."""
    sizes, jumps = values.interpolate(limit_direction="both"), []
    shares = sizes.div(sizes.sum(axis=1), axis=0).max()
    for site, row in np.argwhere(added):
        counts = values.iloc[:, site]
        before, after = counts.iloc[: row + 1].dropna(), counts.iloc[row + 1 :].dropna()
        if shares.iloc[site] >= NOTABLE_SHARE:
            ends = f"{before.iloc[-1]:,.10g} in {before.index[-1]} to {after.iloc[0]:,.10g} in {after.index[0]}"
            jumps.append(f"{quoted(str(counts.name))} went from {ends}")
    text = "{jumps:list}. Such a step is taken as real, and counts towards the rate beyond the data."
    advice = "If a zero means that nobody counted, leave its cell blank. For a one-off event, see --pattern flat."
    return [Note(Kind.ASSUMED, text, advice=advice, jumps=jumps)] if jumps else []
