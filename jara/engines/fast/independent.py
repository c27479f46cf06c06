"""The quick sampler: independence Metropolis-Hastings, of scales from the grid and paths from the filter."""

import math

import numpy as np

from jara.engines.fast.chain import Chain
from jara.engines.fast.grid import Grid
from jara.engines.fast.kernels.candidates import accept_in_turn, draw_paths, weigh_scales
from jara.engines.fast.kernels.layout import Workspace
from jara.engines.fast.system import new_workspace
from jara.intervals import Floats

PILOT = 256  # candidates that measure how well the proposal fits
WARM_UP = 50
MOST_TRIES = 25  # candidates for each kept draw, beyond which the general sampler is quicker
BATCH = 4096


def sample_independent(chain: Chain, grid: Grid, draws: int) -> Floats | None:
    """A trace, or None if too few candidates would be accepted."""
    work = new_workspace(chain.system)
    _, log_weight = _propose(chain, work, grid, PILOT)
    log_weight = log_weight[np.isfinite(log_weight)]
    if len(log_weight) == 0:
        return None
    weight = np.exp(log_weight - log_weight.max())
    # The chain leaves its heaviest candidates with about this probability, and they decide its mixing.
    leaving = weight.mean() / np.sort(weight)[int(0.98 * len(weight))]
    evenness = weight.mean() ** 2 / (weight**2).mean()
    thinning = 1 if evenness > 0.85 else math.ceil(1.5 / min(leaving, evenness))
    valid_share = len(weight) / PILOT
    if thinning / valid_share > MOST_TRIES:
        return None

    held, _ = _weigh(chain, work, chain.dispersed_scales())
    held_weight = -math.inf  # the start may be out of bounds
    trace = np.empty((len(held), draws))
    kept, ahead = 0, WARM_UP * thinning  # `ahead` steps come before the next kept one
    for _ in range(100 + 10 * MOST_TRIES * draws // BATCH):
        needed = ahead + (draws - kept) * thinning
        candidates, log_weight = _propose(
            chain, work, grid, min(BATCH, int(1.03 * needed / valid_share) + 16)
        )
        # Dropping impossible candidates conditions the proposal, whose new constant cancels in every ratio.
        valid = np.flatnonzero(np.isfinite(log_weight))
        visited = np.empty(len(valid), dtype=np.int64)
        accept_in_turn(chain.stream, log_weight[valid], held_weight, visited)
        chosen = visited[ahead::thinning][: draws - kept]
        batch = trace[:, kept : kept + len(chosen)]
        batch[:] = candidates.take(valid[chosen], axis=1)
        batch[:, chosen < 0] = held
        kept, ahead = kept + len(chosen), ahead + len(chosen) * thinning - len(valid)
        if kept == draws:
            return trace
        if len(valid) > 0 and visited[-1] >= 0:
            last = valid[visited[-1]]
            held, held_weight = candidates[:, [last]], log_weight[last]
    return None


def _propose(chain: Chain, work: Workspace, grid: Grid, count: int) -> tuple[Floats, Floats]:
    free, log_proposal = grid.draw(chain.generator, count)
    candidates, log_density = _weigh(chain, work, chain.scales_with(free))
    return candidates, log_density - log_proposal


def _weigh(chain: Chain, work: Workspace, scales: Floats) -> tuple[Floats, Floats]:
    log_density = np.empty(scales.shape[1])
    if not chain.bounded:
        weigh_scales(chain.system, work, scales, log_density)
        return scales, log_density
    candidates = np.empty((len(scales) + len(work.coefficients) + len(work.path), scales.shape[1]))
    head, coefficients, paths = chain.split(candidates)
    head[:] = scales
    draw_paths(
        chain.system, work, chain.stream, scales, log_density, coefficients[:, None], paths[:, None, None], 0
    )
    return candidates, log_density
