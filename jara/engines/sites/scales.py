"""Sampling the four scales, by independence Metropolis-Hastings on their marginal posterior.

The chains move in the square roots of the scales, where the posterior is nearly symmetric even if a scale may be zero.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from jara.core.intervals import Floats
from jara.engines.sites.model import SCALES, log_prior

LogLikelihood = Callable[[Floats], Floats]  # of (count, 4) scales

FREEDOM = 5
# A defensive mixture: some proposals range more widely, so that a chain cannot stick in a corner that the rest miss.
WIDE_SHARE, WIDENING = 0.15, 2.0
POINTS = 150  # in a round of the search, for each unit of effort
MOST_ROUNDS, SETTLED_ROUNDS = 60, 3
# A round's weights are flattened until this share of its points still count.
EFFECTIVE_SHARE = 0.2


@dataclass(frozen=True)
class Proposal:
    """A multivariate Student's t, mixed with a wider one."""

    centre: Floats  # (4,)
    factor: Floats  # (4, 4) the lower Cholesky factor of its scale matrix

    def weighted_draws(
        self, count: int, log_likelihood: LogLikelihood, random: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Return (count, 4) roots of the scales, and the log of each one's posterior over its proposal density."""
        spread = np.where(random.random(count) < WIDE_SHARE, WIDENING, 1) / np.sqrt(
            random.chisquare(FREEDOM, count) / FREEDOM
        )
        standard = spread[:, None] * random.standard_normal((count, len(SCALES)))
        roots = self.centre + standard @ self.factor.T
        valid, logs = (roots > 0).all(axis=1), np.full(count, -np.inf)
        scales = roots[valid] ** 2
        # The last term is the Jacobian of the squaring.
        logs[valid] = log_likelihood(scales) + log_prior(scales) + np.log(roots[valid]).sum(axis=1)
        squares = (standard**2).sum(axis=1)
        logs -= np.log((1 - WIDE_SHARE) * _t_density(squares, 1) + WIDE_SHARE * _t_density(squares, WIDENING))
        return roots, np.where(np.isfinite(logs), logs, -np.inf)


def fit_proposal(log_likelihood: LogLikelihood, effort: int, random: np.random.Generator) -> Proposal:
    """Return a proposal with the posterior's mean and covariance, by tempered adaptive importance sampling."""
    typical = np.sqrt(list(SCALES.values()))
    proposal, settled = Proposal(typical, np.diag(typical / 2)), 0
    for _ in range(MOST_ROUNDS):
        roots, logs = proposal.weighted_draws(POINTS * effort * (1 + settled), log_likelihood, random)
        weights, power = _tempered(logs)
        # Some of the old spread is kept, or it could shrink before it arrives.
        covariance = 0.9 * np.cov(roots.T, aweights=weights) + 0.1 * proposal.factor @ proposal.factor.T
        proposal, settled = (
            Proposal(weights @ roots, np.linalg.cholesky(covariance).astype(float)),
            settled + (power > 0.5),
        )
        if settled == SETTLED_ROUNDS:
            break
    return proposal


def sample_scales(
    proposal: Proposal, log_likelihood: LogLikelihood, draws: int, thin: int, random: np.random.Generator
) -> Floats:
    """Return one chain's (draws, 4) scales, each after ``thin`` more proposals."""
    warm_up = 50 * thin
    roots, logs = proposal.weighted_draws(warm_up + draws * thin, log_likelihood, random)
    weights, current, states = logs.tolist(), 0, []
    for position, allowance in enumerate(random.standard_exponential(len(weights)).tolist()):
        if weights[position] + allowance > weights[current]:
            current = position
        states.append(current)
    return roots[states[warm_up + thin - 1 :: thin]] ** 2


def _t_density(squares: Floats, width: float) -> Floats:
    """Up to a constant, at these squared distances from the centre."""
    return (1 + squares / width**2 / FREEDOM) ** (-(FREEDOM + len(SCALES)) / 2) / width ** len(SCALES)


def _tempered(logs: Floats) -> tuple[Floats, float]:
    """Return weights that sum to 1, and the power of the true weights that they are."""
    power, enough = 1.0, EFFECTIVE_SHARE * np.isfinite(logs).sum()
    while True:
        weights = np.exp(power * (logs - logs.max()))
        weights /= weights.sum()
        if 1 / (weights @ weights) >= enough:
            return weights, power
        power *= 0.8
