"""The prior on the mean rate that real populations suggest, applied to draws made under the vague one."""

from typing import NamedTuple

import numpy as np

from jara.core.intervals import Floats, Integers
from jara.trend.posterior import Posterior, pooled


class RatePrior(NamedTuple):
    """Student's t about zero, for the mean yearly change in log abundance."""

    scale: float
    freedom: float

    def log_density(self, rates: Floats) -> Floats:
        """Up to a constant."""
        return -(self.freedom + 1) / 2 * np.log1p((rates / self.scale) ** 2 / self.freedom)


# Fitted by benchmarks/forecasts.py to half of the species in the Living Planet Database.
TYPICAL = RatePrior(scale=0.016, freedom=2.5)
STRATUM = 500


def drifts(posterior: Posterior) -> tuple[Floats, Floats]:
    """(trends, draws) twice: the mean yearly change in log abundance before any time block, and within it."""
    draws = posterior.draws
    before = pooled(draws.mean_rate) - pooled(draws.process_error) ** 2 / 2
    return before, before + pooled(draws.block_effect) if posterior.prepared.model.block.any() else before


def resampled(posterior: Posterior, prior: RatePrior, random: np.random.Generator) -> tuple[Integers, Floats]:
    """Which draw each trend takes, as (trends, draws), and each trend's effective number of them.

    This is importance resampling. Sites share only their error scales, so each is resampled by itself among the
    draws with much the same process error. Weighing whole draws would leave a large census with almost none.
    """
    before, within = drifts(posterior)
    logs = prior.log_density(before) + (prior.log_density(within) if within is not before else 0)
    weights = np.exp(logs - logs.max(axis=1, keepdims=True)) + 1e-300
    count = weights.shape[1]
    strata = np.array_split(np.argsort(pooled(posterior.draws.process_error), kind="stable"), max(count // STRATUM, 1))
    masses = np.array([np.log(len(own)) + np.log(weights[:, own].mean(axis=1)).sum() for own in strata])
    shares = np.exp(masses - masses.max())
    shares /= shares.sum()
    picks, squares = [], np.zeros(len(weights))
    for own, size, share in zip(strata, random.multinomial(count, shares), shares, strict=True):
        chances = weights[:, own] / weights[:, own].sum(axis=1, keepdims=True)
        picks.append(np.array([random.choice(own, size, p=each) for each in chances]))
        squares += ((share * chances) ** 2).sum(axis=1)
    return np.concatenate(picks, axis=1), 1 / squares
