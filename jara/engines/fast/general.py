"""The general sampler, for many variances or bounds that bind."""

import math
from collections.abc import Callable

import numpy as np

from jara.core.intervals import Floats
from jara.engines.fast.kernels.lanes import WIDTH, LaneArray
from jara.engines.fast.kernels.layout import BLOCK, DRIFT, Directions, State, System
from jara.engines.fast.kernels.scales import advance_census
from jara.engines.fast.kernels.sweeps import advance_relative
from jara.engines.fast.system import Chain

# --- Setting up the relative model's walkers: where they start, and the lines they move along.


def starting_state(chain: Chain) -> State:
    """Dispersed scales, and paths drawn for them without bounds and then pulled inside."""
    system = chain.system
    prior = chain.system.path_prior
    scales, coefficients, path = chain.split(chain.candidates(chain.dispersed_scales())[0])
    for year, rate in enumerate(_expected_rates(system, coefficients.T).T):
        expected = path[year] + rate
        path[year + 1] = np.minimum(
            np.maximum(path[year + 1], expected + 0.9 * prior.lower), expected + 0.9 * prior.upper
        )
    years, count = len(path), len(system.observations.value)
    sizes = len(scales), len(coefficients), years, years - 1, count, count, years, years
    state = State(*map(LaneArray.zeros, sizes))
    state.scales.values[:] = scales
    state.coefficients.values[:] = coefficients
    state.path.values[:] = path
    return state


def line_directions(system: System) -> Directions:
    """Moves of whole paths and their coefficients, which single years would take long to add up to."""
    data = system.observations
    prior = system.path_prior
    years, columns = len(prior.block), len(prior.mean)
    unit = np.eye(columns)
    flat = np.zeros(years)
    lines = [(np.zeros(columns), flat + 1)]
    for column in range(DRIFT, prior.first_catchability):
        # A rate moves once with the path held, and once with the deviations held.
        elapsed = np.concatenate([[0], _expected_rates(system, unit[column]).cumsum()])
        pivot = round(elapsed[data.year].mean()) if len(data.year) else 0
        lines += [(unit[column], flat), (unit[column], elapsed - pivot)]
    for column in range(prior.first_catchability, columns):
        # An index's q moves once alone, and once against the path in the years it covers.
        covered = data.year[data.column == column]
        outside = np.maximum(covered[0] - np.arange(years), np.arange(years) - covered[-1])
        lines += [(unit[column], flat), (-unit[column], np.clip(1 - outside / 4, 0, 1))]
    if columns > prior.first_catchability:
        lines.append((-unit[prior.first_catchability :].sum(axis=0), flat + 1))
    coefficients, paths = (np.array(part) for part in zip(*lines, strict=True))
    rates = _expected_rates(system, coefficients)
    # Column 0 stands for "no q", and no line changes it.
    residual = -paths[:, data.year] - coefficients[:, data.column]
    return Directions(coefficients, paths, np.diff(paths) - rates, np.ascontiguousarray(residual))


def _expected_rates(system: System, coefficients: Floats) -> Floats:
    """From (..., columns) to (..., N − 1)."""
    prior = system.path_prior
    effect = coefficients[..., BLOCK, None] if prior.has_block else 0
    return coefficients[..., DRIFT, None] + prior.block[:-1] * effect


# --- The general sampler, for many variances or bounds that bind: local moves, tuned and thinned in warm-up.
#
#     A chain runs eight *walkers*, one in each lane. They start apart and never exchange values, and the chain is their
#     draws end to end, so that walkers that disagree show up in R-hat and the effective sample size.

WALKERS = 8
TUNING_STAGES = (10, 20)
MEASURED_STEPS = 48
SPACING = 2.5  # a thinned walker's autocorrelation time
MOST_THINNING = 64
SWEEPS = 2  # for each round of collapsed jumps
WIDTH_IN_SPREADS = 2.5
BATCH = 1000  # steps in one call of a kernel, which cannot be interrupted

Advance = Callable[[Floats, int, LaneArray], None]


def sample_general(chain: Chain, draws: int) -> Floats:
    """Return the chain's trace (see `Chain`), with a column for each of the ``draws``."""
    # With fewer lanes than walkers, they take turns.
    groups = [(_relative_moves if chain.bounded else _census_moves)(chain) for _ in range(WALKERS // WIDTH)]
    free = chain.system.scale_prior.free
    widths = np.ones(len(chain.fixed_scales))

    def run(count: int, thinning: int) -> Floats:
        """Return every walker's next draws, (rows of a trace, walkers, count)."""
        traces = []
        batch = BATCH // thinning
        for advance, size in groups:
            trace = LaneArray.zeros(count, size)
            for done in range(0, count, batch):
                advance(widths, thinning, trace[done : done + batch].view(LaneArray))
            traces.append(trace.values)
        return np.concatenate(traces, axis=-1).transpose(1, 2, 0)

    def tune(count: int, thinning: int) -> Floats:
        trace = run(count, thinning)
        spread = trace[free, :, count // 2 :].std(axis=(1, 2))
        widths[free] = np.maximum(WIDTH_IN_SPREADS * spread, widths[free] / 8)
        return trace

    for count in TUNING_STAGES:
        tune(count, 1)
    # Warm-up ends with a stage several times as long as the walkers' memory, or when it is too slow to go on.
    thinning = 1
    while True:
        memory = autocorrelation_time(tune(MEASURED_STEPS, thinning))
        if memory < MEASURED_STEPS / 5 or thinning >= MOST_THINNING:
            break
        thinning *= 2
    thinning = min(math.ceil(thinning * memory / SPACING), MOST_THINNING)
    kept = run(math.ceil(draws / WALKERS), thinning)
    return np.ascontiguousarray(kept.reshape(len(kept), -1)[:, :draws])


def autocorrelation_time(trace: Floats) -> float:
    """The longest among the rows of (rows, walkers, steps). Walkers that stay apart count as a long memory."""
    steps = trace.shape[-1]
    trace = trace[np.ptp(trace, axis=(1, 2)) > 0]
    spectrum = np.fft.rfft(trace - trace.mean(axis=(1, 2), keepdims=True), 2 * steps)
    covariance = np.fft.irfft((spectrum.real**2 + spectrum.imag**2).sum(axis=1))[:, : steps // 2]
    covariance /= steps - np.arange(steps // 2)
    correlation = covariance / covariance[:, :1]
    above_noise = np.logical_and.accumulate(correlation > 0.1, axis=1)
    return float((2 * correlation.sum(axis=1, where=above_noise) - 1).max(initial=1))


def _census_moves(chain: Chain) -> tuple[Advance, int]:
    rows = len(chain.fixed_scales)
    scales, scratch = LaneArray.zeros(rows), LaneArray.zeros(3, rows)
    scales.values[:] = chain.dispersed_scales()

    def advance(widths: Floats, thinning: int, trace: LaneArray) -> None:
        advance_census(chain.system, chain.work, chain.stream, scales, scratch, widths, thinning, trace)

    return advance, rows


def _relative_moves(chain: Chain) -> tuple[Advance, int]:
    state = starting_state(chain)
    directions = line_directions(chain.system)

    def advance(widths: Floats, thinning: int, trace: LaneArray) -> None:
        advance_relative(chain.system, chain.work, chain.stream, state, directions, widths, SWEEPS, thinning, trace)

    return advance, len(state.scales) + len(state.coefficients) + len(state.path)
