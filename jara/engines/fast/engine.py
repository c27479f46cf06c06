"""Run the chains, and work out from their traces all that an engine returns."""

import math
from functools import partial

import numpy as np

from jara.core.errors import FitError
from jara.core.intervals import Floats
from jara.core.parallel import run_in_threads
from jara.engines.fast import system as systems
from jara.engines.fast.general import sample_general
from jara.engines.fast.independent import Grid, sample_independent
from jara.engines.fast.kernels.compiler import compile_kernels
from jara.engines.fast.kernels.lanes import WIDTH, LaneArray
from jara.engines.fast.kernels.layout import BLOCK, DRIFT
from jara.engines.fast.kernels.outputs import draw_predicted, observation_deviance, project_year
from jara.engines.fast.kernels.scales import PENALTY_VARIANCE
from jara.engines.fast.system import Chain, build_system, fixed_scales
from jara.engines.model import LOG_LIMIT, Draws, TrendModel

# --- The years after the data, calculated forward from one chain's draws.

LAST_DEVIATION_SPREAD = 0.01


def project(model: TrendModel, generator: np.random.Generator, result: Draws, number: int) -> None:
    """Fill in the projection rate, the capacity and the projected years of chain `number`."""
    path = result.log_abundance[:, :, number]
    process_error = result.process_error[number]
    last = model.fitted_years - 1
    # The last fitted year's deviation enters the projection rate, and a stochastic projection's first step too.
    if model.stochastic_projection:
        deviation = _deviations(model, generator, process_error)
    else:
        deviation = generator.normal(0, LAST_DEVIATION_SPREAD, path.shape[1:])
    rate = _projection_rate(model, deviation, result, number)
    if model.ceiling is None:
        depletion = generator.normal(0, model.depletion_spread, rate.shape)
        depletion += np.log(model.depletion_median)[:, None]
        capacity = _peak(path, model.depletion_rows.tolist()) - depletion
        theta = float(model.theta)
    else:
        capacity = _peak(path, list(range(max(last, 1)))) + np.log(np.reshape(model.ceiling, (-1, 1)))
        theta = math.inf
    result.projection_rate[:, number] = rate
    result.log_capacity[:, number] = capacity
    noise = np.empty((0, 0))
    for year in range(last, len(path) - 1):
        if model.stochastic_projection:
            deviation = deviation if year == last else _deviations(model, generator, process_error)
            noise = deviation - process_error**2 / 2
        project_year(result.log_abundance, number, year, rate, capacity, theta, noise, LOG_LIMIT)


def _projection_rate(model: TrendModel, last_deviation: Floats, result: Draws, number: int) -> Floats:
    last = model.fitted_years - 1
    share = np.bincount(model.rate_rows, minlength=last + 1) / len(model.rate_rows)
    rate = result.mean_rate[:, number] + result.block_effect[:, number] * model.block[last]
    rate += last_deviation - result.process_error[number] ** 2 / 2
    rate *= share[last]
    # Earlier rates are differences of the path, so a run of them needs only its two ends.
    weights = -np.diff(share[:last], prepend=0, append=0)
    for year in np.flatnonzero(weights):
        rate += weights[year] * result.log_abundance[year, :, number]
    return rate


def _peak(path: Floats, rows: list[int]) -> Floats:
    peak = path[rows[0]].copy()
    for row in rows[1:]:
        np.maximum(peak, path[row], out=peak)
    return peak


def _deviations(model: TrendModel, generator: np.random.Generator, process_error: Floats) -> Floats:
    lower, upper = (limit * model.structure.projection_bounds for limit in model.process_limits[1:])
    spread = 1 / process_error**2 if model.uniform_projection_noise else process_error
    trends = len(model.first_level)
    return truncated_normal(generator, np.tile(spread, trends), lower, upper).reshape(trends, -1)


def truncated_normal(generator: np.random.Generator, spread: Floats, lower: float, upper: float) -> Floats:
    """Draws about 0, which must lie inside the bounds. Each round of rejection keeps about half or more."""
    values = np.empty(len(spread))
    pending = np.arange(len(spread))
    while len(pending) > 0:
        scale = spread[pending]
        trial = scale * generator.standard_normal(len(pending))
        rejected = (trial < lower) | (trial > upper)
        flat = np.flatnonzero(scale > (upper - lower) / 2)
        trial[flat] = generator.uniform(lower, upper, len(flat))
        rejected[flat] = 2 * generator.standard_exponential(len(flat)) < (trial[flat] / scale[flat]) ** 2
        values[pending] = trial
        pending = pending[rejected]
    return values


# --- From one chain's trace to everything that an engine returns.

UNUSED_BLOCK_VARIANCE = 0.001
REFERENCE_CATCHABILITY_SHAPE = 1000.0
# With one value or none in a series, its q and 1/τ² can follow their vague priors far beyond the floats.
LARGEST_LOG = 150.0


def empty_draws(model: TrendModel, chains: int, draws: int) -> Draws:
    """Return arrays for the chains to fill, each ending in (chain, draw)."""
    years, series = model.log_observed.shape
    trends = len(model.first_level)
    leading = {
        "log_abundance": (years, trends),
        "predicted": (years, series),
        "mean_rate": (trends,),
        "block_effect": (trends,),
        "process_error": (),
        "observation_error": (model.group_count,),
        "catchability": (series,),
        "projection_rate": (trends,),
        "log_capacity": (trends,),
        "deviance": (),
    }
    return Draws(**{name: np.empty((*shape, chains, draws)) for name, shape in leading.items()})


def complete(model: TrendModel, chain: Chain, trace: Floats, result: Draws, number: int) -> None:
    """Fill in chain `number` of the result from its trace."""
    # Views of this chain's part, without the chain axis.
    draws = Draws(**{name: values[..., number, :] for name, values in result.arrays().items()})
    system = chain.system
    paths = result.log_abundance
    scales, coefficients, path = chain.split(trace)
    if chain.bounded:
        draws.log_abundance[: model.fitted_years, 0] = path
        coefficients = coefficients[:, None]
    else:
        coefficients = np.empty((len(system.path_prior.mean), *draws.mean_rate.shape))
        chain.weigh(scales, (coefficients, paths), number)
    log_catchability = _log_catchability(model, chain, coefficients[:, 0])
    _fill_errors(model, chain, scales, draws)
    _fill_coefficients(model, chain, coefficients, log_catchability, draws)
    project(model, chain.generator, result, number)

    variances = np.exp(2 * scales)
    excess = np.maximum(scales[0] - system.scale_prior.log_penalty_start, 0)
    draws.deviance[:] = math.log(2 * math.pi * PENALTY_VARIANCE) + excess**2 / PENALTY_VARIANCE
    observation_deviance(system.observations, paths, number, log_catchability, variances, draws.deviance)
    _check_finite(draws)
    law = log_catchability, np.array(model.known_variance, dtype=float, order="C"), variances
    rows = 1 + model.variance_group.astype(np.int64)
    scratch = LaneArray.zeros(2, math.ceil(len(draws.deviance) / WIDTH))
    draw_predicted(chain.stream, paths, number, *law, rows, scratch, LOG_LIMIT, result.predicted)


def _fill_errors(model: TrendModel, chain: Chain, scales: Floats, draws: Draws) -> None:
    """A group without observations was not sampled, and gets its row of `scales` from the prior."""
    if model.estimate_variance:
        for row in sorted(set(range(1, len(scales))) - set(chain.system.scale_prior.free.tolist())):
            scales[row] = _log_inverse_gamma(chain.generator, *systems.PRIORS.observation, scales.shape[1]) / 2
    draws.process_error[:] = np.exp(scales[0]) if model.process_error is None else model.process_error + 1e-13
    draws.observation_error[:] = np.exp(scales[1:])


def _fill_coefficients(
    model: TrendModel, chain: Chain, coefficients: Floats, log_catchability: Floats, draws: Draws
) -> None:
    draws.mean_rate[:] = coefficients[DRIFT] + draws.process_error**2 / 2
    if chain.system.path_prior.has_block:
        draws.block_effect[:] = coefficients[BLOCK]
    else:
        draws.block_effect[:] = chain.generator.normal(0, math.sqrt(UNUSED_BLOCK_VARIANCE), draws.mean_rate.shape)
    draws.catchability[:] = np.exp(np.minimum(log_catchability, LARGEST_LOG))
    if model.structure.shares_trend:
        shape = REFERENCE_CATCHABILITY_SHAPE
        draws.catchability[0] = shape / chain.generator.standard_gamma(shape, len(draws.deviance))


def _check_finite(draws: Draws) -> None:
    # A NaN anywhere in a path spreads to its first year, or to its last.
    checked = draws.deviance, draws.mean_rate, draws.catchability, draws.log_abundance[0], draws.log_abundance[-1]
    if not all(np.isfinite(values).all() for values in checked):
        raise FitError(
            "The fast engine's draws are not finite. Check for extreme values, and for a process error "
            "and observation errors that are all close to zero."
        )


def _log_catchability(model: TrendModel, chain: Chain, coefficients: Floats) -> Floats:
    """As the likelihood takes it, (I, draws): zero for the reference, and throughout a census."""
    data = chain.system.observations
    count = coefficients.shape[1]
    values = np.zeros((model.log_observed.shape[1], count))
    if model.structure.shares_trend:
        column_of = dict(zip(data.series.tolist(), data.column.tolist(), strict=True))
        for series in range(1, len(values)):
            if series in column_of:
                values[series] = coefficients[column_of[series]]
            else:
                values[series] = _log_inverse_gamma(chain.generator, *systems.PRIORS.catchability, count)
    return values


def _log_inverse_gamma(generator: np.random.Generator, shape: float, rate: float, count: int) -> Floats:
    """Gamma(a) is Gamma(a + 1) × U^(1/a), whose logarithm does not underflow."""
    log_gamma = np.log(generator.standard_gamma(shape + 1, count)) - generator.standard_exponential(count) / shape
    return np.minimum(math.log(rate) - log_gamma, LARGEST_LOG)


# --- Running the chains.

MOST_GRID_AXES = 2


def sample(model: TrendModel, *, chains: int, draws: int, seed: int, jobs: int = 1, quiet: bool = False) -> Draws:
    """Draw from the model's posterior, keeping `draws` in each chain after its own warm-up and thinning.

    Chains run on up to `jobs` threads. Each has its own random numbers, so `jobs` does not change the draws.
    """
    compile_kernels(quiet)
    system = build_system(model)
    fixed = fixed_scales(model)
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
