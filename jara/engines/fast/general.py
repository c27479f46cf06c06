"""The general sampler, for many variances or bounds that bind: local moves, tuned and thinned in warm-up."""

import math
from collections.abc import Callable

import numpy as np

from jara.engines.fast.chain import Chain
from jara.engines.fast.kernels.collapsed import advance_census
from jara.engines.fast.kernels.sweeps import advance_relative
from jara.engines.fast.start import line_directions, starting_state
from jara.engines.fast.system import new_workspace
from jara.intervals import Floats

WARM_UP_STAGES = (40, 60, 100, 300)
MOST_THINNING = 16
TRIES = 8
SWEEPS = 2  # for each collapsed jump
BATCH = 500  # draws in one call of a kernel, which cannot be interrupted

Advance = Callable[[Floats, int, Floats], None]


def sample_general(chain: Chain, draws: int) -> Floats:
    advance, size = _relative_moves(chain) if chain.bounded else _census_moves(chain)
    free = chain.system.scale_prior.free
    widths = np.full(len(chain.fixed_scales), 0.5)

    def run(count: int, thinning: int) -> Floats:
        trace = np.empty((size, count))
        advance(widths, thinning, trace)
        return trace

    for count in WARM_UP_STAGES:
        trace = run(count, 1)
        spread = trace[free, count // 4 :].std(axis=1)
        widths[free] = np.maximum(1.2 * spread, widths[free] / 8)
    memory = autocorrelation_time(trace[np.isfinite(trace).all(axis=1)])
    thinning = min(math.ceil(memory / 2.5), MOST_THINNING)
    return np.hstack([run(min(BATCH, draws - done), thinning) for done in range(0, draws, BATCH)])


def autocorrelation_time(trace: Floats) -> float:
    """The longest among the rows, from autocorrelations summed until they fade into noise."""
    trace = trace[np.ptp(trace, axis=1) > 0]
    count = trace.shape[1]
    spectrum = np.fft.rfft(trace - trace.mean(axis=1, keepdims=True), 2 * count)
    covariance = np.fft.irfft(spectrum.real**2 + spectrum.imag**2)[:, : count // 2]
    correlation = covariance / covariance[:, :1]
    clear = np.logical_and.accumulate(correlation > 0.1, axis=1)
    return float((2 * (correlation * clear).sum(axis=1) - 1).max(initial=1))


def _census_moves(chain: Chain) -> tuple[Advance, int]:
    work, scales = new_workspace(chain.system, TRIES), chain.dispersed_scales().ravel()

    def advance(widths: Floats, thinning: int, trace: Floats) -> None:
        advance_census(chain.system, work, chain.stream, scales, widths, thinning, trace)

    return advance, len(scales)


def _relative_moves(chain: Chain) -> tuple[Advance, int]:
    work = new_workspace(chain.system, TRIES)
    state, directions = starting_state(chain), line_directions(chain.system)

    def advance(widths: Floats, thinning: int, trace: Floats) -> None:
        advance_relative(chain.system, work, chain.stream, state, directions, widths, SWEEPS, thinning, trace)

    return advance, len(state.scales) + len(state.coefficients) + len(state.path)
