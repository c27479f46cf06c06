"""ArviZ's rank-normalised R-hat, bulk effective size and Monte Carlo error, for (chain, draw) arrays.

The method is that of Vehtari et al. (2021). Importing ArviZ takes several times as long as a whole
fast fit, so these are computed here, and the tests hold them equal to ArviZ's.
"""

import math
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from jara.core.intervals import Floats, median


def rhat_and_ess(chains: Floats) -> tuple[float, float]:
    """A single chain is judged by its two halves."""
    halves = _halves(chains)
    scores = _normal_scores(halves)
    folded = _normal_scores(np.abs(halves - median(halves.ravel())))
    return float(np.fmax(_rhat(scores), _rhat(folded))), _effective_size(scores)


def monte_carlo_error(chains: Floats) -> float:
    """The standard error of the mean of the draws."""
    return float(chains.std(ddof=1)) / math.sqrt(_effective_size(_halves(chains)))


def _halves(chains: Floats) -> Floats:
    half = chains.shape[1] // 2
    return np.concatenate([chains[:, :half], chains[:, -half:]], dtype=float)


def _normal_scores(values: Floats) -> Floats:
    order = np.argsort(values, axis=None)
    ordered = values.ravel()[order]
    edges = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]))
    scores = np.empty(values.size)
    # Ties share their mean rank.
    scores[order] = np.repeat(_score_of_half_ranks(values.size)[edges[:-1] + edges[1:] - 1], np.diff(edges))
    return scores.reshape(values.shape)


@lru_cache(maxsize=2)
def _score_of_half_ranks(count: int) -> Floats:
    shares = (np.arange(2, count + 1) / 2 - 3 / 8) / (count + 1 / 4)
    lower = np.array(list(map(NormalDist().inv_cdf, shares.tolist())))
    return np.concatenate([lower, [0], -lower[::-1]])


def _rhat(chains: Floats) -> float:
    count = chains.shape[1]
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = count * chains.mean(axis=1).var(ddof=1) / chains.var(axis=1, ddof=1).mean()
    return math.sqrt((ratio + count - 1) / count)


def _effective_size(chains: Floats) -> float:
    if np.ptp(chains) < 1e-15:
        return float(chains.size)
    count, means = chains.shape[1], chains.mean(axis=1)
    length = 1 << (2 * count - 1).bit_length()
    transform = np.fft.rfft(chains - means[:, None], length)
    covariance = np.fft.irfft((transform.real**2 + transform.imag**2).mean(axis=0), length)[:count] / count
    correlation = 1 - (covariance[0] * count / (count - 1) - covariance) / (covariance[0] + means.var(ddof=1))
    correlation[0] = 1
    # Geyer's rule: sum pairs of lags while they stay positive, and never let them rise.
    pairs = correlation[: (count - 1) // 2 * 2].reshape(-1, 2).sum(axis=1)
    stop = int(np.argmax(pairs <= 0)) if (pairs <= 0).any() else len(pairs) - 1
    last = correlation[2 * stop] if pairs[stop] >= 0 else max(correlation[2 * stop], 0)
    time = 2 * np.minimum.accumulate(pairs[:stop]).sum() + last - 1
    return float(chains.size / max(time, 1 / math.log10(chains.size)))
