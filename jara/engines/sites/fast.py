"""The fast sampler of the many-sites model."""

from collections.abc import Callable
from functools import partial

import numpy as np

from jara.core.intervals import Floats
from jara.core.processes import run_in_threads
from jara.core.progress import Progress, progress_bar
from jara.engines.fast.kernels.compiler import compile_kernels
from jara.engines.model import LOG_LIMIT
from jara.engines.sites import kernels
from jara.engines.sites.model import SitesDraws, SitesModel
from jara.engines.sites.scales import Proposal, fit_proposal, sample_scales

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
    sites, (count, years) = kernels.workspace(model), model.log_observed.shape
    scales = sample_scales(proposal, partial(_log_likelihood, sites), draws, _effort(model), random)
    totals, kept, size = [], [], max(BATCH // (count * years), 8)
    for start in range(0, draws, size):
        batch = scales[start : start + size]
        log_sizes = np.empty((len(batch), count, years))
        kernels.draw_sites(sites, batch, random.standard_normal((len(batch), count + 1, years + 1)), log_sizes)
        np.clip(log_sizes, -LOG_LIMIT, LOG_LIMIT, out=log_sizes)
        kept.append(log_sizes[-start % every :: every].copy())
        totals.append(np.log(np.exp(log_sizes, out=log_sizes).sum(axis=1)))
        advance(len(batch))
    return np.concatenate(totals).T, scales.T, np.moveaxis(np.concatenate(kept), 0, -1)
