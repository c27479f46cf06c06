"""What the many-sites samplers are given and what they return: I sites and T years, with rows from 0."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from jara.core.intervals import Floats, Integers
from jara.engines.model import first_and_last_counts

# The four standard deviations, in the order that arrays hold them, each with the scale of its half-t prior.
SCALES = {
    "shared process error": 0.2,
    "sites' own process error": 0.15,
    "spread of the sites' own drifts": 0.025,
    "extra observation error": 0.3,
}
FREEDOM = 3
SHARED_DRIFT_SPREAD = 0.5  # the sd of its normal prior
# Every site is kept in about this many draws, for the sites' own summaries: fewer if that needs more values.
KEPT_SITE_DRAWS, MOST_KEPT_VALUES = 2000, 6_000_000


@dataclass(frozen=True, kw_only=True)
class SitesModel:
    log_observed: Floats  # (I, T); NaN where a site was not counted
    known_variance: Floats  # (I, T) the minimum error and each observation's own
    sudden_variance: Floats  # (I, T) added to that of a site's own step out of each year; near 0 unless it is sudden
    shared_sudden_variance: Floats  # (T,) the same for the shared trend
    variability: Floats  # (I,) multiplies a site's departure variances and extra observation variance
    weight: Floats  # (I,) summing to 1; an uncounted site has the mean of the sites' drifts, by these weights
    has_departures: bool  # a lone site has none from the shared trend, and nor have indices of one population

    @cached_property
    def counted_rows(self) -> Integers:
        """(I, 2) each site's first and last count."""
        return first_and_last_counts(self.log_observed)

    def thinning_of_sites(self, draws: int) -> int:
        """Return how many of ``draws`` in all pass for each one in which every site is kept."""
        return -(-draws // max(min(KEPT_SITE_DRAWS, MOST_KEPT_VALUES // self.log_observed.size), 100))


@dataclass(frozen=True, kw_only=True)
class SitesDraws:
    log_total: Floats  # (T, chain, draw) the sum of the sites
    scales: Floats  # (4, chain, draw) as in SCALES
    log_sites: Floats  # (I, T, kept draws), thinned from all the chains


def log_prior(scales: Floats) -> Floats:
    """Return the log density, up to a constant, of (..., 4) scales under their half-t priors."""
    return -(FREEDOM + 1) / 2 * np.log1p((scales / np.array(list(SCALES.values()))) ** 2 / FREEDOM).sum(axis=-1)
