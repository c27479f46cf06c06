"""The relative model's general chain: a collapsed jump, then Gibbs sweeps, which work where bounds bind."""

import math

from jara.engines.fast.kernels.collapsed import jump
from jara.engines.fast.kernels.compiler import helper, inlined, kernel
from jara.engines.fast.kernels.densities import log_product, multiply, scale_log_prior
from jara.engines.fast.kernels.layout import (
    BLOCK,
    DRIFT,
    Directions,
    Matrix,
    Observations,
    PathPrior,
    State,
    Stream,
    System,
    Vector,
    Workspace,
)
from jara.engines.fast.kernels.lines import ripple, slide
from jara.engines.fast.kernels.variates import exponential, uniform

SLICE_WIDTH = 2.0


@helper
def _refresh(data: Observations, prior: PathPrior, state: State) -> None:
    path, coefficients = state.path, state.coefficients
    effect = coefficients[BLOCK] if prior.has_block else 0.0
    for year in range(len(path) - 1):
        state.deviation[year] = path[year + 1] - path[year] - coefficients[DRIFT] - prior.block[year] * effect
    for index in range(len(data.value)):
        offset = coefficients[data.column[index]] if data.column[index] > 0 else 0.0
        state.residual[index] = data.value[index] - path[data.year[index]] - offset


@inlined
def _conditional(system: System, state: State, row: int, scale: float) -> float:
    """The log density of a scale given the path and its coefficients."""
    data, path_prior, scale_prior = system
    variance = math.exp(2 * scale)
    squares = 0.0
    if row == 0:
        for deviation in state.deviation:
            squares += deviation * deviation
        mean_rate = state.coefficients[DRIFT] + variance / 2
        squares = squares / variance + path_prior.precision[DRIFT] * mean_rate * mean_rate
        log_determinant = 2 * scale * len(state.deviation)
    else:
        product, overflows = 1.0, 0.0
        for index in range(len(data.row)):
            if data.row[index] == row:
                total = data.known_variance[index] + variance
                squares += state.residual[index] * state.residual[index] / total
                product, overflows = multiply(product, overflows, total)
        log_determinant = log_product(product, overflows)
    return scale_log_prior(scale_prior, row, scale) - (squares + log_determinant) / 2


@helper
def _slice_scales(system: System, stream: Stream, state: State) -> None:
    """Neal's (2003) slice sampler, shrinking from a fixed width."""
    for row in system.scale_prior.free:
        current = state.scales[row]
        level = _conditional(system, state, row, current) - exponential(stream)
        low = current - SLICE_WIDTH * uniform(stream)
        high = low + SLICE_WIDTH
        for _ in range(100):
            scale = low + (high - low) * uniform(stream)
            if _conditional(system, state, row, scale) >= level:
                state.scales[row] = scale
                break
            low, high = (scale, high) if scale < current else (low, scale)


@helper
def _reweigh(data: Observations, state: State) -> None:
    row, variance = -1, 0.0
    for index in range(len(data.row)):
        if data.row[index] != row:
            row = data.row[index]
            variance = math.exp(2 * state.scales[row])
        state.weight[index] = 1 / (data.known_variance[index] + variance)


@kernel
def advance_relative(
    system: System,
    work: Workspace,
    stream: Stream,
    state: State,
    directions: Directions,
    widths: Vector,
    sweeps: int,
    thinning: int,
    trace: Matrix,
) -> None:
    """Fill each column of `trace` with the scales, coefficients and path, one after the other."""
    data, prior, _ = system
    for draw in range(trace.shape[1]):
        for _step in range(thinning):
            jump(system, work, stream, state, widths)
            _refresh(data, prior, state)
            for _sweep in range(sweeps):
                _reweigh(data, state)
                slide(prior, stream, state, directions)
                ripple(data, prior, stream, state)
                _refresh(data, prior, state)
                _slice_scales(system, stream, state)
        position = 0
        for part in (state.scales, state.coefficients, state.path):
            for value in part:
                trace[position, draw] = value
                position += 1
