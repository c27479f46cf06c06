"""One change for a taxon, from those of its subpopulations or regions (Guidelines, sections 4.4 and 4.5.4)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from jara.core.intervals import Floats, Integers
from jara.redlist.criteria import RedListParameters
from jara.redlist.trajectory import Period, Trajectory
from jara.redlist.windows import LONGEST_FUTURE

# --- One reduction from those of several subpopulations (Guidelines, sections 4.4 and 4.5.3 to 4.5.5).
#
#     It is their mean, weighted by their sizes at the start of the window. That is the change in their sum, once each
#     is in the same units and on the same clock.

# A reduction of 100% leaves this, since no constant rate reaches zero.
LEAST_LEFT = 1e-12


def own_years(years: Integers, taxon: RedListParameters, part: RedListParameters) -> Integers:
    """Return the years of a subpopulation that match the taxon's: as many generations from the present."""
    back = part.span / taxon.span
    ahead = min(part.span, LONGEST_FUTURE) / min(taxon.span, LONGEST_FUTURE)
    offsets = years - taxon.year
    return taxon.year + np.rint(offsets * np.where(offsets < 0, back, ahead)).astype(np.int64)


def stated_course(
    reductions: Floats, years: Integers, parameters: RedListParameters, patterns: tuple[str, str]
) -> Floats:
    """Return (years, draws) sizes, as shares of that at the window's start, for draws of a reduction in percent.

    ``patterns`` are those up to the present and after it. A stated reduction cannot be flat up to the present.
    """
    left = 1 - reductions / 100
    windows = (years[:, None] - parameters.year) / parameters.span + 1
    courses = {
        "exponential": np.maximum(left, LEAST_LEFT) ** windows,
        "linear": np.maximum(1 - (1 - left) * windows, 0),
    }
    past = courses.get(patterns[0], courses["exponential"])
    future = courses.get(patterns[1], left)
    return np.where(windows <= 1, past, future)


class Share(NamedTuple):
    """Of the whole population at the start of the window, from 0 to 1."""

    draws: Floats
    low: float
    high: float


def starting_sizes(sizes: Sequence[Floats | None], shares: Sequence[Share | None]) -> Floats:
    """Return (subpopulations, draws) sizes at the start of the window, from each one's size or share.

    Those without a share divide the rest by their sizes, which a lone one need not have. The units are those of the
    sizes, or percent if there are none.
    """
    given = [share for share in shares if share is not None]
    if not given:
        return np.array(np.broadcast_arrays(*(np.array([100.0]) if size is None else size for size in sizes)))
    rest = [position for position, share in enumerate(shares) if share is None]
    draws = max(len(each) for each in (*(share.draws for share in given), *sizes) if each is not None)
    given = [share._replace(draws=np.broadcast_to(share.draws, draws)) for share in given]
    fitted = iter(_feasible(given, has_rest=bool(rest)))
    result = np.array([np.zeros(draws) if share is None else next(fitted) for share in shares])
    if rest:
        relative = np.array([np.broadcast_to(1.0 if (size := sizes[each]) is None else size, draws) for each in rest])
        result[rest] = (1 - result.sum(axis=0)) * relative / np.maximum(relative.sum(axis=0), LEAST_LEFT)
    known = [(size, share) for size, share in zip(sizes, result, strict=True) if size is not None]
    if not known:
        return 100 * result
    return result * sum(size for size, _ in known) / np.maximum(sum(share for _, share in known), LEAST_LEFT)


def _feasible(shares: Sequence[Share], has_rest: bool) -> Floats:
    """Move drawn shares within their ranges until they sum to 1, or to no more if something takes the rest."""
    draws = np.array([share.draws for share in shares])
    lows, highs = np.array([share[1:] for share in shares]).T
    gap = np.minimum(1 - draws.sum(axis=0), 0 if has_rest else np.inf)
    room = np.where(gap > 0, highs[:, None] - draws, draws - lows[:, None])
    draws = draws + room * np.clip(gap / np.maximum(room.sum(axis=0), LEAST_LEFT), -1, 1)
    # Rounded shares, such as three of 33%, have no room to move.
    return draws / np.maximum(draws.sum(axis=0), 1 if has_rest else 0)


# --- One global change from the changes of several regions, draw by draw.


def held_to(region: Trajectory, weight: float, window: Period) -> Trajectory:
    """Return the region with each draw scaled so that its highest point in the window is its weight."""
    return replace(region, draws=region.draws * _scale_to_peak(region, weight, window))


def _scale_to_peak(region: Trajectory, weight: float, window: Period) -> Floats:
    start, end = (year - region.first_year for year in window)
    peak = region.draws[start : end + 1].max(axis=0)
    return weight / np.where(peak > 0, peak, 1)


@dataclass(frozen=True)
class AreaPool(Trajectory):
    """Regions weighted by area. An area's weight is the most that it can hold, so no rise in one can swamp the rest.

    That scales the regions anew for each window. ``draws`` is their sum for one of them, to be drawn.
    """

    regions: tuple[Trajectory, ...] = ()
    weights: tuple[float, ...] = ()

    def change(self, start: int, end: int) -> Floats:
        if self.gone_year is not None and start >= self.gone_year:
            return super().change(start, end)
        ends = np.zeros((2, self.draws.shape[1]))
        for region, weight in zip(self.regions, self.weights, strict=True):
            ends += _scale_to_peak(region, weight, (start, end)) * np.array([region.at(start), region.at(end)])
        return Trajectory(0, ends).change(0, 1)


def pool_by_area(changes: Sequence[Floats], weights: Sequence[float], random: np.random.Generator) -> Floats:
    """Return draws of the global change in percent, as a mixture.

    Each region gives a share of its draws, without replacement, equal to its weight.
    """
    exact = min(map(len, changes)) * np.array(weights) / sum(weights)
    counts = np.floor(exact).astype(int)
    counts[np.argsort(counts - exact, kind="stable")[: round(exact.sum()) - counts.sum()]] += 1
    return np.concatenate(
        [random.choice(region, count, replace=False) for region, count in zip(changes, counts, strict=True)]
    )


def pool_by_population(
    changes: Sequence[Floats], sizes: Sequence[Floats | float], random: np.random.Generator
) -> Floats:
    """Return draws of the mean change in percent, weighted by starting size.

    A size may be draws that pair with its region's changes.
    """
    count = min(map(len, changes))
    weighted = np.zeros(count)
    total = np.zeros(count)
    for region, size in zip(changes, sizes, strict=True):
        draw_indices = random.choice(len(region), count, replace=False)
        weight = np.broadcast_to(size, region.shape)[draw_indices]
        weighted += weight * region[draw_indices]
        total += weight
    return weighted / total


def unknown_change(count: int, random: np.random.Generator) -> Floats:
    """Return draws for a region without data: as in the IUCN shark assessments, every decline is equally likely."""
    return random.uniform(-100, 0, count)
