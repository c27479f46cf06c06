"""Moves of the relative model's path, which work where bounds bind."""

import math

from jara.engines.fast.kernels.compiler import helper, inlined, kernel
from jara.engines.fast.kernels.elementary import exp, exponential, log, log_product, multiply, slice_step
from jara.engines.fast.kernels.lanes import Lanes, at_least, at_most, first_lane, uniform, where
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
from jara.engines.fast.kernels.scales import jump, nudge, scale_log_prior

# --- Moves of the relative model's path along straight lines.
#
#     Along any line the path's law is a truncated normal, so these moves stay in bounds and are never rejected.


@inlined
def _narrow(low: Lanes, high: Lanes, below: Lanes, above: Lanes, change: float) -> tuple[Lanes, Lanes]:
    """Keep the steps for which step × change lies from `below` to `above`."""
    inverse = 1 / change
    if change < 0:
        below, above = above, below
    return at_least(low, below * inverse), at_most(high, above * inverse)


@helper
def slide(prior: PathPrior, stream: Stream, state: State, directions: Directions) -> None:
    """Move along each direction in turn."""
    process_variance = exp(2 * state.scales[0])
    process_precision = 1 / process_variance
    for line in range(len(directions.path)):
        change = directions.path[line, 0]
        precision: Lanes = change * change / prior.first_variance
        pull = change / prior.first_variance * (prior.first_level[0] - state.path[0])
        low: Lanes = -math.inf
        high: Lanes = math.inf
        for year in range(len(state.deviation)):
            change, deviation = directions.deviation[line, year], state.deviation[year]
            if change != 0:
                precision += process_precision * (change * change)
                pull -= process_precision * change * deviation
                low, high = _narrow(low, high, prior.lower - deviation, prior.upper - deviation, change)
        for index in range(len(state.residual)):
            change = directions.residual[line, index]
            if change != 0:
                precision += state.weight[index] * (change * change)
                pull -= state.weight[index] * change * state.residual[index]
        for column in range(1, len(state.coefficients)):
            change, value = directions.coefficients[line, column], state.coefficients[column]
            if column < prior.first_catchability:
                if column == DRIFT:
                    value += process_variance / 2
                precision += prior.precision[column] * change * change
                pull -= prior.precision[column] * change * value
            elif change != 0:
                # A slice under the prior's factor exp(−rate / q) is one more bound, from below on log q.
                pull -= prior.catchability_shape * change
                floor = 0 - log(exp(0 - value) + exponential(stream) / prior.catchability_rate)
                low, high = _narrow(low, high, floor - value, floor + math.inf, change)
        step = slice_step(stream, precision, pull, low, high)
        for column in range(len(state.coefficients)):
            state.coefficients[column] += step * directions.coefficients[line, column]
        for year in range(len(state.path)):
            state.path[year] += step * directions.path[line, year]
        for year in range(len(state.deviation)):
            state.deviation[year] += step * directions.deviation[line, year]
        for index in range(len(state.residual)):
            state.residual[index] += step * directions.residual[line, index]


@helper
def ripple(data: Observations, prior: PathPrior, stream: Stream, state: State) -> None:
    """Move single years, then runs of years. Leaves `state.residual` out of date."""
    years = len(state.path)
    for year in range(years):
        state.year_precision[year] = state.year_pull[year] = 0.0
    state.year_precision[0] = 1 / prior.first_variance
    state.year_pull[0] = (prior.first_level[0] - state.path[0]) / prior.first_variance
    for index in range(len(state.residual)):
        state.year_precision[data.year[index]] += state.weight[index]
        state.year_pull[data.year[index]] += state.weight[index] * state.residual[index]
    # A flat run keeps the deviations inside it, even those at a bound. A peaked one bends the path gently.
    for shape in range(3):
        stretch = (years / 2 + 1) ** (first_lane(uniform(stream)) ** 2)
        width = 1 if shape == 0 else int((1 + shape) * stretch)
        offset = int(first_lane(uniform(stream)) * width)
        # Every other run first: those do not wait for each other's results, so the processor overlaps them.
        for parity in range(2):
            _move_runs(prior, stream, state, parity * width - offset, width, width if shape == 2 else 1)


@inlined
def _move_runs(prior: PathPrior, stream: Stream, state: State, origin: int, width: int, top: int) -> None:
    years = len(state.path)
    process_precision = exp(-2 * state.scales[0])
    for start in range(origin, years, 2 * width):
        first, end = max(start, 0), min(start + width, years)
        precision: Lanes = 0.0
        pull: Lanes = 0.0
        low: Lanes = -math.inf
        high: Lanes = math.inf
        previous = 0.0
        for year in range(first, min(end + 1, years)):
            height = float(min(year - start + 1, start + width - year, top))
            precision += state.year_precision[year] * (height * height)
            pull += state.year_pull[year] * height
            change, previous = height - previous, height
            if year > 0 and change != 0:
                deviation = state.deviation[year - 1]
                precision += process_precision * (change * change)
                pull -= process_precision * change * deviation
                low, high = _narrow(low, high, prior.lower - deviation, prior.upper - deviation, change)
        step = slice_step(stream, precision, pull, low, high)
        for year in range(first, end):
            shift = step * min(year - start + 1, start + width - year, top)
            state.path[year] += shift
            state.year_pull[year] -= state.year_precision[year] * shift
            if year > 0:
                state.deviation[year - 1] += shift
            if year < years - 1:
                state.deviation[year] -= shift


# --- The relative model's walkers: collapsed jumps, then Gibbs sweeps, which work where the bounds bind.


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
