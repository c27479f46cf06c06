"""The relative model's walkers: collapsed jumps, then Gibbs sweeps, which work where the bounds bind."""

import math

from jara.engines.fast.kernels.collapsed import jump, nudge
from jara.engines.fast.kernels.compiler import helper, kernel
from jara.engines.fast.kernels.densities import scale_log_prior
from jara.engines.fast.kernels.elementary import exp, log_product, multiply
from jara.engines.fast.kernels.lanes import Lanes, where
from jara.engines.fast.kernels.layout import (
    BLOCK,
    DRIFT,
    Directions,
    LaneMatrix,
    Observations,
    PathPrior,
    State,
    Stream,
    System,
    Vector,
    Workspace,
)
from jara.engines.fast.kernels.lines import ripple, slide
from jara.engines.fast.kernels.variates import exponential


@helper
def _refresh(data: Observations, prior: PathPrior, state: State) -> None:
    path, coefficients = state.path, state.coefficients
    drift, effect = coefficients[DRIFT], coefficients[BLOCK if prior.has_block else 0]
    for year in range(len(path) - 1):
        state.deviation[year] = path[year + 1] - path[year] - drift - prior.block[year] * effect
    for index in range(len(data.value)):
        state.residual[index] = data.value[index] - path[data.year[index]]
        if data.column[index] > 0:
            state.residual[index] -= coefficients[data.column[index]]


@helper
def _move_scale(system: System, stream: Stream, state: State, row: int, width: float) -> None:
    """Metropolis steps of one scale given the path and its coefficients."""
    data, path_prior, scale_prior = system
    deviations: Lanes = 0.0
    if row == 0:
        for year in range(len(state.deviation)):
            deviations += state.deviation[year] * state.deviation[year]
    current: Lanes = -math.inf
    scale = state.scales[row]
    # The first pass weighs the current value.
    for attempt in range(3):
        variance = exp(2 * scale)
        if row == 0:
            count = len(state.deviation)
            mean_rate = state.coefficients[DRIFT] + variance / 2
            misfit = deviations / variance + 2 * count * scale + path_prior.precision[DRIFT] * mean_rate * mean_rate
        else:
            count, misfit = 0, 0.0
            mantissa: Lanes = 1.0
            power: Lanes = 0.0
            for index in range(len(data.row)):
                if data.row[index] == row:
                    total = data.known_variance[index] + variance
                    misfit += state.residual[index] * state.residual[index] / total
                    mantissa, power = multiply(mantissa, power, total)
                    count += 1
            misfit += log_product(mantissa, power)
        trial = scale_log_prior(scale_prior, row, scale) - misfit / 2
        accepted = trial + exponential(stream) > current
        current = where(accepted, trial, current)
        state.scales[row] = where(accepted, scale, state.scales[row])
        # The scale's spread given the path lies between its marginal one and that of `count` normal values.
        scale = nudge(stream, state.scales[row], width / 2 if attempt == 0 else 2.5 / math.sqrt(count + 1))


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
    trace: LaneMatrix,
) -> None:
    """Fill each row of `trace` with the scales, coefficients and path, one after the other."""
    data, path_prior, scale_prior = system
    for draw in range(len(trace)):
        for sweep in range(thinning * sweeps):
            if sweep % sweeps == 0:
                jump(system, work, stream, state, widths)
                _refresh(data, path_prior, state)
            for row in range(len(state.scales)):
                work.variances[row] = exp(2 * state.scales[row])
            for index in range(len(data.row)):
                state.weight[index] = 1 / (data.known_variance[index] + work.variances[data.row[index]])
            slide(path_prior, stream, state, directions)
            ripple(data, path_prior, stream, state)
            _refresh(data, path_prior, state)
            for row in scale_prior.free:
                _move_scale(system, stream, state, row, widths[row])
        position = 0
        for part in (state.scales, state.coefficients, state.path):
            for index in range(len(part)):
                trace[draw, position] = part[index]
                position += 1
