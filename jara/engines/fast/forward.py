"""From one chain's trace to everything that an engine returns."""

import math

import numpy as np

from jara.core.errors import FitError
from jara.core.intervals import Floats
from jara.engines.fast import system as systems
from jara.engines.fast.chain import Chain
from jara.engines.fast.kernels.densities import PENALTY_VARIANCE
from jara.engines.fast.kernels.lanes import WIDTH, LaneArray
from jara.engines.fast.kernels.layout import BLOCK, DRIFT
from jara.engines.fast.kernels.outputs import draw_predicted, observation_deviance
from jara.engines.fast.projection import project
from jara.engines.model import LOG_LIMIT, Draws, TrendModel

UNUSED_BLOCK_VARIANCE = 0.001
REFERENCE_CATCHABILITY_SHAPE = 1000.0
# With one value or none in a series, its q and 1/τ² can follow their vague priors far beyond the floats.
LARGEST_LOG = 150.0


def empty_draws(model: TrendModel, chains: int, draws: int) -> Draws:
    (years, series), trends = model.log_observed.shape, len(model.first_level)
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
    system, paths = chain.system, result.log_abundance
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
    data, count = chain.system.observations, coefficients.shape[1]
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
