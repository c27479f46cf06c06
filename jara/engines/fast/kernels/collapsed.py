"""Moves of the scales with the path integrated out, by multiple tries.

Lane 0 holds the current value. A centre is drawn about it and the other lanes about the centre, so the lanes
are exchangeable, and picking one in proportion to its density preserves the posterior (Tjelmeland 2004).
"""

import math

from jara.engines.fast.kernels.candidates import correct_paths
from jara.engines.fast.kernels.compiler import helper, kernel
from jara.engines.fast.kernels.densities import catchability_correction, scale_log_prior
from jara.engines.fast.kernels.kalman import draw_trend, filter_trend
from jara.engines.fast.kernels.layout import Matrix, ScalePrior, State, Stream, System, Vector, Workspace
from jara.engines.fast.kernels.variates import normal, uniform


@helper
def _hold(work: Workspace, row: int, scale: float) -> None:
    variance = math.exp(2 * scale)
    for lane in range(len(work.log_density)):
        work.variances[row, lane] = variance


@helper
def _scatter(
    prior: ScalePrior, work: Workspace, stream: Stream, row: int, scale: float, width: float
) -> None:
    centre = scale + width * normal(stream)
    for lane in range(len(work.log_density)):
        value = centre + width * normal(stream) if lane > 0 else scale
        work.variances[row, lane] = math.exp(2 * value)
        work.log_density[lane] += scale_log_prior(prior, row, value)


@helper
def _pick(log_density: Vector, stream: Stream) -> int:
    """Choose a lane, and clear the densities for the next move."""
    peak = -math.inf
    for value in log_density:
        if value > peak:
            peak = value
    chosen, total = 0, 0.0
    for lane in range(len(log_density)):
        if log_density[lane] > -math.inf:
            weight = math.exp(log_density[lane] - peak)
            total += weight
            if uniform(stream) * total < weight:
                chosen = lane
        log_density[lane] = 0
    return chosen


@kernel
def advance_census(
    system: System,
    work: Workspace,
    stream: Stream,
    scales: Vector,
    widths: Vector,
    thinning: int,
    trace: Matrix,
) -> None:
    """Update each free scale in turn. A τ needs only the sites of its own group."""
    data, path_prior, scale_prior = system
    lanes = len(work.log_density)
    for row in range(len(scales)):
        _hold(work, row, scales[row])
    for draw in range(trace.shape[1]):
        for _ in range(thinning):
            for row in scale_prior.free:
                _scatter(scale_prior, work, stream, row, scales[row], widths[row])
                for trend in range(len(data.start)):
                    first = data.start[trend, 0]
                    if row == 0 or (first < data.start[trend, -1] and data.row[first] == row):
                        filter_trend(data, path_prior, work, trend, lanes)
                scales[row] = math.log(work.variances[row, _pick(work.log_density, stream)]) / 2
                _hold(work, row, scales[row])
        for row in range(len(scales)):
            trace[row, draw] = scales[row]


@helper
def jump(system: System, work: Workspace, stream: Stream, state: State, widths: Vector) -> None:
    """Relative model: try σ and one τ together, each try with a new path. One out of bounds weighs 0."""
    data, path_prior, scale_prior = system
    lanes, free, trend = len(work.log_density), scale_prior.free, len(data.start) - 1
    for row in range(len(state.scales)):
        _hold(work, row, state.scales[row])
    first_group = 1 if len(free) > 0 and free[0] == 0 else 0
    group = first_group + int(uniform(stream) * (len(free) - first_group))
    for position in range(len(free)):
        row = free[position]
        if row == 0 or position == group:
            _scatter(scale_prior, work, stream, row, state.scales[row], widths[row])
    filter_trend(data, path_prior, work, trend, lanes)
    current = work.log_density[0]
    for column in range(path_prior.first_catchability, len(state.coefficients)):
        current += catchability_correction(path_prior, column, state.coefficients[column])
    draw_trend(data, path_prior, work, stream, trend, lanes)
    correct_paths(path_prior, work, lanes)
    work.log_density[0] = current
    lane = _pick(work.log_density, stream)
    if lane > 0:
        for row in free:
            state.scales[row] = math.log(work.variances[row, lane]) / 2
        for column in range(len(state.coefficients)):
            state.coefficients[column] = work.coefficients[column, lane]
        for year in range(len(state.path)):
            state.path[year] = work.path[year, lane]
