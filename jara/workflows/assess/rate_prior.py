"""The prior on the mean rate that real populations suggest, applied to draws made under the vague one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jara.core.intervals import Floats, Integers
from jara.core.notes import Kind, Note
from jara.diagnostics.convergence import SMALLEST_ESS


class RatePrior(NamedTuple):
    """Student's t about zero, for the mean yearly change in log abundance."""

    scale: float
    freedom: float

    def log_density(self, rates: Floats) -> Floats:
        """Return the log density of each rate, up to a constant."""
        return -(self.freedom + 1) / 2 * np.log1p((rates / self.scale) ** 2 / self.freedom)


# Fitted by benchmarks/forecasts.py to half of the species in the Living Planet Database.
TYPICAL = RatePrior(scale=0.016, freedom=2.5)
STRATUM = 500  # draws


class Resample(NamedTuple):
    draw_indices: Integers  # (trends, draws) which of the original draws each trend takes
    effective_draws: Floats  # (trends,) Kish's effective sample size


def resample(rates: Sequence[Floats], process_error: Floats, prior: RatePrior, random: np.random.Generator) -> Resample:
    """Return draws as they would be under ``prior``, by importance resampling.

    Each of ``rates`` is a (trends, draws) mean rate that the prior applies to, and ``process_error`` is (draws,).
    Sites share only their error scales, so each is resampled by itself within strata of much the same process
    error. Weighing whole draws would leave a large census with almost none.
    """
    logs = np.sum([prior.log_density(rate) for rate in rates], axis=0)
    weights = np.exp(logs - logs.max(axis=1, keepdims=True)) + 1e-300
    count = weights.shape[1]
    strata = np.array_split(np.argsort(process_error, kind="stable"), max(count // STRATUM, 1))
    masses = np.array([np.log(len(members)) + np.log(weights[:, members].mean(axis=1)).sum() for members in strata])
    shares = np.exp(masses - masses.max())
    shares /= shares.sum()
    draw_indices, squares = [], np.zeros(len(weights))
    for members, size, share in zip(strata, random.multinomial(count, shares), shares, strict=True):
        chances = weights[:, members] / weights[:, members].sum(axis=1, keepdims=True)
        draw_indices.append(np.array([random.choice(members, size, p=each) for each in chances]))
        squares += ((share * chances) ** 2).sum(axis=1)
    return Resample(np.concatenate(draw_indices, axis=1), 1 / squares)


def made_typical(rate: Floats, random: np.random.Generator) -> Floats:
    """Return (trends, draws) of one rate as they would be under the typical prior, apart from all else."""
    draw_indices = resample([rate], np.zeros(rate.shape[1]), TYPICAL, random).draw_indices
    return np.take_along_axis(rate, random.permutation(draw_indices, axis=1), axis=1)


def doubts(resampled: Resample) -> list[Note]:
    """Return a warning if too few of the original draws bear the weight."""
    if (fewest := resampled.effective_draws.min()) >= SMALLEST_ESS:
        return []
    text = "The typical prior rests on only {draws:,.0f} effective draws."
    return [Note(Kind.DOUBT, text, advice="Raise --iterations.", draws=fewest)]
