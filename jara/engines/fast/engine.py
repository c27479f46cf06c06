"""Running the chains."""

from functools import partial

import numpy as np

from jara.core.processes import run_in_threads
from jara.engines.fast.chain import Chain
from jara.engines.fast.forward import complete, empty_draws
from jara.engines.fast.general import sample_general
from jara.engines.fast.grid import Grid
from jara.engines.fast.independent import sample_independent
from jara.engines.fast.kernels.compiler import compile_kernels
from jara.engines.fast.system import build_system, fixed_scales
from jara.engines.model import Draws, TrendModel

MOST_GRID_AXES = 2


def sample(model: TrendModel, *, chains: int, draws: int, seed: int, jobs: int = 1, quiet: bool = False) -> Draws:
    """Draw from the model's posterior, keeping `draws` in each chain after its own warm-up and thinning.

    Chains run on up to `jobs` threads. Each has its own random numbers, so `jobs` does not change the draws.
    """
    compile_kernels(quiet)
    system, fixed = build_system(model), fixed_scales(model)
    members = [Chain(system, fixed, child) for child in np.random.SeedSequence(seed).spawn(chains)]
    grid = Grid(members[0]) if len(system.scale_prior.free) <= MOST_GRID_AXES else None
    result = empty_draws(model, chains, draws)

    def run(number: int) -> None:
        chain = members[number]
        # Overflow on the way is harmless or ends in `complete`, which raises a FitError.
        with np.errstate(all="ignore"):
            trace = None if grid is None else sample_independent(chain, grid, draws)
            complete(model, chain, sample_general(chain, draws) if trace is None else trace, result, number)

    run_in_threads([partial(run, number) for number in range(chains)], jobs)
    return result
