"""What each site adds to the total's change, and how much of the total has counts behind it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from jara.core.intervals import median
from jara.core.notes import Kind, Note
from jara.core.wording import listing, plural, quoted, year_ranges
from jara.redlist.trajectory import Period, Trajectory

# An end of the window is in doubt when this share of the total has no count within this many years of it.
DOUBTFUL_SHARE, NEAR_YEARS = 1 / 3, 3


@dataclass(frozen=True)
class Breakdown:
    """Both tables have a row for each year of the data, and a column for each site."""

    counts: pd.DataFrame
    sizes: pd.DataFrame  # posterior medians

    @property
    def data_cover(self) -> pd.Series:
        """For each year, the share of the total whose step into that year lies between two counts of its site."""
        seen = self.counts.notna()
        is_covered = seen.cummax().shift(fill_value=False) & seen[::-1].cummax()[::-1]
        return (self.sizes * is_covered).sum(axis=1) / self.sizes.sum(axis=1)

    def table(self, population: Trajectory, period: Period) -> pd.DataFrame:
        """Return a row for each site, those that move the total most first.

        ``start`` and ``end`` are median sizes. ``change`` is the site's own, in percent, ``points`` what that adds
        to the total's change, and ``share_of_change`` that as a percentage of the total's change.
        """
        start, end = (self._sizes_in(year, population) for year in period)
        gain = end - start
        table = pd.DataFrame(
            {
                "first_count": self.counts.apply(pd.Series.first_valid_index),
                "last_count": self.counts.apply(pd.Series.last_valid_index),
                "counts": self.counts.count(),
                "start": start,
                "end": end,
                "change": 100 * gain / start.where(start > 0),
                "points": 100 * gain / (start.sum() or np.nan),
                "share_of_change": 100 * gain / (gain.sum() or np.nan),
            }
        )
        return table.loc[gain.abs().sort_values(ascending=False, kind="stable").index].rename_axis("site").reset_index()

    def doubts(self, period: Period) -> list[Note]:
        """Return a warning if, at either end of the window, much of the total rests on counts from other years."""
        ends = {year: self._shares_far_from_counts(year) for year in map(self._nearest_year, period)}
        if not (ends := {year: shares for year, shares in ends.items() if shares.sum() >= DOUBTFUL_SHARE}):
            return []
        largest = pd.concat(ends, axis=1).max(axis=1).sort_values(ascending=False)
        return [
            Note(
                Kind.DOUBT,
                "{amount} of the total {ends:list} rests on counts from other years, at {sites}. "
                "Uncounted sites are taken to follow the counted ones.",
                amount="Most" if min(shares.sum() for shares in ends.values()) > 0.5 else "Much",
                ends=[f"in {year} ({shares.sum():.0%})" for year, shares in ends.items()],
                sites=listing(map(self._described, largest.index[largest > 0]), 4),
            )
        ]

    def _shares_far_from_counts(self, year: int) -> pd.Series:
        """Of the sites whose counts all lie well before this year, or well after it."""
        before, after = self.counts.loc[: year + NEAR_YEARS].count(), self.counts.loc[year - NEAR_YEARS :].count()
        return (self.sizes.loc[year] / self.sizes.loc[year].sum())[(before == 0) | (after == 0)]

    def _described(self, site: str) -> str:
        years = self.counts[site].dropna().index
        return (
            f"{quoted(site)} (counted in {plural(len(years), 'year')}, {year_ranges(range(years[0], years[-1] + 1))})"
        )

    def _nearest_year(self, year: int) -> int:
        return int(np.clip(year, self.sizes.index[0], self.sizes.index[-1]))

    def _sizes_in(self, year: int, population: Trajectory) -> pd.Series:
        """Beyond the data, each site keeps the share of the total that it had at their edge."""
        edge = self._nearest_year(year)
        at_edge = float(median(population.at(edge)))
        return self.sizes.loc[edge] * (float(median(population.at(year))) / at_edge if at_edge else 0)
