"""The quick sampler: independence Metropolis-Hastings, of scales from the grid and paths from the filter."""

import math

import numpy as np

from jara.core.intervals import Floats
from jara.engines.fast.chain import Chain
from jara.engines.fast.grid import Grid
from jara.engines.fast.kernels.candidates import accept_in_turn

PILOT = 256  # candidates that measure how well the proposal fits
WARM_UP = 50
MOST_TRIES = 25  # candidates for each kept draw, beyond which the general sampler is quicker
BATCH = 4040  # not a power of two, whose rows would compete for the same cache lines


def sample_independent(chain: Chain, grid: Grid, draws: int) -> Floats | None:
    """A trace, or None if too few candidates would be accepted."""
    pilot = _propose(chain, grid, PILOT)[1]
    pilot = pilot[np.isfinite(pilot)]
    if len(pilot) == 0:
        return None
    thinning, valid_share = _thinning(pilot), len(pilot) / PILOT
    if thinning / valid_share > MOST_TRIES:
        return None
    held, (held_weight,) = _propose(chain, grid, 1, dispersed=True)
    if not np.isfinite(held_weight):
        held_weight = -math.inf
    trace = np.empty((len(held), draws))
    kept, ahead = 0, WARM_UP * thinning  # `ahead` steps come before the next kept one
    for _ in range(100 + 10 * MOST_TRIES * draws // BATCH):
        needed = ahead + (draws - kept) * thinning
        candidates, log_weight = _propose(chain, grid, min(BATCH, int(1.03 * needed / valid_share) + 16))
        # Dropping impossible candidates conditions the proposal, whose new constant cancels in every ratio.
        valid = np.flatnonzero(np.isfinite(log_weight))
        visited = np.empty(len(valid), dtype=np.int64)
        accept_in_turn(log_weight[valid], chain.generator.standard_exponential(len(valid)), held_weight, visited)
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


def _thinning(log_weight: Floats) -> int:
    """Steps between kept draws, for these to be nearly independent."""
    weight = np.exp(log_weight - log_weight.max())
    evenness = weight.mean() ** 2 / (weight**2).mean()
    # The chain leaves its heaviest candidates with about this probability, and they decide its mixing.
    leaving = weight.mean() / np.sort(weight)[int(0.98 * len(weight))]
    return 1 if evenness > 0.85 else math.ceil(1.5 / min(leaving, evenness))


def _propose(chain: Chain, grid: Grid, count: int, dispersed: bool = False) -> tuple[Floats, Floats]:
    free, log_proposal = grid.draw(chain.generator, count, dispersed)
    candidates, log_density = chain.candidates(chain.scales_with(free))
    return candidates, log_density - log_proposal
