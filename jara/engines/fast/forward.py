"""From one chain's trace to everything that an engine returns."""

import math

import numpy as np

from jara.engines.fast import system as systems
from jara.engines.fast.chain import Chain
from jara.engines.fast.kernels.candidates import draw_paths
from jara.engines.fast.kernels.densities import PENALTY_VARIANCE
from jara.engines.fast.kernels.layout import BLOCK, DRIFT
from jara.engines.fast.kernels.observed import draw_log_predicted, observation_deviance
from jara.engines.fast.projection import project
from jara.engines.model import Draws, TrendModel
from jara.errors import FitError
from jara.intervals import Floats

UNUSED_BLOCK_VARIANCE = 0.001
REFERENCE_CATCHABILITY_SHAPE = 1000.0
LARGEST_LOG_PRIOR_DRAW = 200.0  # the vague priors of a series without data reach beyond the floats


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
    """Fill in chain `number` of the result."""
    own = Draws(**{name: values[..., number, :] for name, values in result.arrays().items()})
    system, generator, count = chain.system, chain.generator, trace.shape[1]
    scales, coefficients, path = chain.split(trace)
    if chain.bounded:
        own.log_abundance[: model.fitted_years, 0] = path
        coefficients = coefficients[:, None]
    else:
        coefficients = np.empty((len(system.path_prior.mean), len(model.first_level), count))
        work = systems.new_workspace(system)
        draw_paths(
            system, work, chain.stream, scales, np.empty(count), coefficients, result.log_abundance, number
        )
    if model.estimate_variance:
        for row in sorted(set(range(1, len(scales))) - set(system.scale_prior.free.tolist())):
            scales[row] = _log_inverse_gamma(generator, *systems.PRIORS.observation, count) / 2
    own.process_error[:] = np.exp(scales[0]) if model.process_error is None else model.process_error + 1e-13
    own.observation_error[:] = np.exp(scales[1:])
    own.mean_rate[:] = coefficients[DRIFT] + own.process_error**2 / 2
    if system.path_prior.has_block:
        own.block_effect[:] = coefficients[BLOCK]
    else:
        own.block_effect[:] = generator.normal(0, math.sqrt(UNUSED_BLOCK_VARIANCE), own.block_effect.shape)
    log_catchability = _log_catchability(model, chain, coefficients[:, 0])
    own.catchability[:] = np.exp(log_catchability)
    if model.kind == "relative":
        shape = REFERENCE_CATCHABILITY_SHAPE
        own.catchability[0] = shape / generator.standard_gamma(shape, count)
    project(model, chain, own)

    variances, paths = np.exp(2 * scales), result.log_abundance
    scratch = np.empty((2, count))
    observation_deviance(
        system.observations, paths, number, log_catchability, variances, scratch, own.deviance
    )
    excess = np.maximum(scales[0] - system.scale_prior.log_penalty_start, 0)
    own.deviance[:] += math.log(2 * math.pi * PENALTY_VARIANCE) + excess**2 / PENALTY_VARIANCE
    # A NaN anywhere in a path spreads to its first year, or to its last.
    checked = own.deviance, own.mean_rate, own.catchability, own.log_abundance[0], own.log_abundance[-1]
    if not all(np.isfinite(values).all() for values in checked):
        raise FitError(
            "The fast engine's draws are not finite. Check for extreme values, and for a process error "
            "and observation errors that are all close to zero."
        )
    logs = np.empty((len(paths), count))
    for series, known in enumerate(np.array(model.known_variance.T, dtype=float, order="C")):
        trend = series if model.kind == "census" else 0
        offset, estimated = log_catchability[series], variances[1 + model.variance_group[series]]
        draw_log_predicted(chain.stream, paths, trend, number, offset, known, estimated, scratch[0], logs)
        np.exp(logs, out=own.predicted[:, series])


def _log_catchability(model: TrendModel, chain: Chain, coefficients: Floats) -> Floats:
    """As the likelihood takes it, (I, draws): zero for the reference, and throughout a census."""
    data, count = chain.system.observations, coefficients.shape[1]
    values = np.zeros((model.log_observed.shape[1], count))
    if model.kind == "relative":
        column_of = dict(zip(data.series.tolist(), data.column.tolist(), strict=True))
        for series in range(1, len(values)):
            if series in column_of:
                values[series] = coefficients[column_of[series]]
            else:
                values[series] = _log_inverse_gamma(chain.generator, *systems.PRIORS.catchability, count)
    return values


def _log_inverse_gamma(generator: np.random.Generator, shape: float, rate: float, count: int) -> Floats:
    """Gamma(a) is Gamma(a + 1) × U^(1/a), whose logarithm does not underflow."""
    log_gamma = (
        np.log(generator.standard_gamma(shape + 1, count)) - generator.standard_exponential(count) / shape
    )
    return np.minimum(math.log(rate) - log_gamma, LARGEST_LOG_PRIOR_DRAW)
