"""The fast sampler of the many-sites model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from jara.assessment.sites import kernels
from jara.assessment.sites.model import SCALES, SitesDraws, SitesModel, log_prior
from jara.core.intervals import Floats
from jara.core.parallel import Progress, progress_bar, run_in_threads
from jara.engines.fast.kernels.compiler import compile_kernels
from jara.engines.model import LOG_LIMIT

# --- Sampling the four scales, by independence Metropolis-Hastings on their marginal posterior.
#
#     The chains move in the square roots of the scales, where the posterior is nearly symmetric even if a scale may be
#     zero.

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
        valid = (roots > 0).all(axis=1)
        logs = np.full(count, -np.inf)
        scales = roots[valid] ** 2
        # The last term is the Jacobian of the squaring.
        logs[valid] = log_likelihood(scales) + log_prior(scales) + np.log(roots[valid]).sum(axis=1)
        squares = (standard**2).sum(axis=1)
        logs -= np.log((1 - WIDE_SHARE) * _t_density(squares, 1) + WIDE_SHARE * _t_density(squares, WIDENING))
        return roots, np.where(np.isfinite(logs), logs, -np.inf)


def fit_proposal(log_likelihood: LogLikelihood, effort: int, random: np.random.Generator) -> Proposal:
    """Return a proposal with the posterior's mean and covariance, by tempered adaptive importance sampling."""
    typical = np.sqrt(list(SCALES.values()))
    proposal = Proposal(typical, np.diag(typical / 2))
    settled = 0
    for _ in range(MOST_ROUNDS):
        roots, logs = proposal.weighted_draws(POINTS * effort * (1 + settled), log_likelihood, random)
        weights, power = _tempered(logs)
        # Some of the old spread is kept, or it could shrink before it arrives.
        covariance = 0.9 * np.cov(roots.T, aweights=weights) + 0.1 * proposal.factor @ proposal.factor.T
        proposal = Proposal(weights @ roots, np.linalg.cholesky(covariance).astype(float))
        settled = settled + (power > 0.5)
        if settled == SETTLED_ROUNDS:
            break
    return proposal


def sample_scales(
    proposal: Proposal, log_likelihood: LogLikelihood, draws: int, thin: int, random: np.random.Generator
) -> Floats:
    """Return one chain's (draws, 4) scales, each after ``thin`` more proposals."""
    warm_up = 50 * thin
    roots, logs = proposal.weighted_draws(warm_up + draws * thin, log_likelihood, random)
    weights = logs.tolist()
    current = 0
    states = []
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
    power = 1.0
    enough = EFFECTIVE_SHARE * np.isfinite(logs).sum()
    while True:
        weights = np.exp(power * (logs - logs.max()))
        weights /= weights.sum()
        if 1 / (weights @ weights) >= enough:
            return weights, power
        power *= 0.8


# Values in a batch of draws: few enough to stay in the processor's cache.
BATCH = 200_000
# Small tables leave the scales' posterior least normal, and cost least to solve. So they get more proposals for
# each draw: as many as make up this number of sites times years, within a limit.
EFFORT, MOST_EFFORT = 3000, 6


def sample(model: SitesModel, *, chains: int, draws: int, seed: int, jobs: int, progress: Progress) -> SitesDraws:
    """Keep ``draws`` in each chain. Each has its own random numbers, so ``jobs`` changes no draw."""
    compile_kernels(quiet=not progress)
    tuning, *streams = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(chains + 1))
    with progress_bar("Sampling", chains * draws, progress) as advance:
        proposal = fit_proposal(partial(_log_likelihood, kernels.workspace(model)), _effort(model), tuning)
        every = model.thinning_of_sites(chains * draws)
        tasks = [partial(_chain, model, proposal, draws, every, random, advance) for random in streams]
        totals, scales, sites = zip(*run_in_threads(tasks, jobs), strict=True)
    return SitesDraws(
        log_total=np.stack(totals, axis=1), scales=np.stack(scales, axis=1), log_sites=np.concatenate(sites, axis=-1)
    )


def _effort(model: SitesModel) -> int:
    return min(max(EFFORT // model.log_observed.size, 1), MOST_EFFORT)


def _log_likelihood(sites: kernels.Sites, scales: Floats) -> Floats:
    result = np.empty(len(scales))
    kernels.log_likelihoods(sites, np.ascontiguousarray(scales), result)
    return result


def _chain(
    model: SitesModel,
    proposal: Proposal,
    draws: int,
    every: int,
    random: np.random.Generator,
    advance: Callable[[int], None],
) -> tuple[Floats, Floats, Floats]:
    """Return the log total (T, draws), the scales (4, draws), and the sites (I, T, ...) in one draw in ``every``."""
    sites = kernels.workspace(model)
    count, years = model.log_observed.shape
    scales = sample_scales(proposal, partial(_log_likelihood, sites), draws, _effort(model), random)
    totals = []
    kept = []
    size = max(BATCH // (count * years), 8)
    for start in range(0, draws, size):
        batch = scales[start : start + size]
        log_sizes = np.empty((len(batch), count, years))
        kernels.draw_sites(sites, batch, random.standard_normal((len(batch), *kernels.normals_shape(model))), log_sizes)
        np.clip(log_sizes, -LOG_LIMIT, LOG_LIMIT, out=log_sizes)
        kept.append(log_sizes[-start % every :: every].copy())
        totals.append(np.log(np.exp(log_sizes, out=log_sizes).sum(axis=1)))
        advance(len(batch))
    return np.concatenate(totals).T, scales.T, np.moveaxis(np.concatenate(kept), 0, -1)
