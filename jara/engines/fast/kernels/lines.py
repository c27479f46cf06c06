"""Gibbs moves of the relative model's path along straight lines.

Along any line the path's law is a truncated normal, so these moves stay in bounds and are never rejected.
"""

import math

from jara.engines.fast.kernels.compiler import helper, inlined
from jara.engines.fast.kernels.layout import DRIFT, Directions, Observations, PathPrior, State, Stream
from jara.engines.fast.kernels.variates import exponential, truncated_normal, uniform


@inlined
def _narrow(low: float, high: float, below: float, above: float, change: float) -> tuple[float, float]:
    """Keep the steps for which step × change lies from `below` to `above`."""
    inverse = 1 / change
    first, second = below * inverse, above * inverse
    return max(low, min(first, second)), min(high, max(first, second))


@inlined
def _draw_step(stream: Stream, precision: float, pull: float, low: float, high: float) -> float:
    # Rounding can leave a deviation a hair outside its bounds; staying put must remain possible.
    variance = 1 / precision
    return truncated_normal(stream, pull * variance, math.sqrt(variance), min(low, 0.0), max(high, 0.0))


@helper
def slide(prior: PathPrior, stream: Stream, state: State, directions: Directions) -> None:
    """Move along each direction in turn."""
    process_variance = math.exp(2 * state.scales[0])
    for line in range(len(directions.path)):
        precision, pull, low, high = 0.0, 0.0, -math.inf, math.inf
        for year in range(len(state.deviation)):
            change, deviation = directions.deviation[line, year], state.deviation[year]
            if change != 0:
                precision += change * change
                pull -= change * deviation
                low, high = _narrow(low, high, prior.lower - deviation, prior.upper - deviation, change)
        change = directions.path[line, 0]
        precision = precision / process_variance + change * change / prior.first_variance
        pull = (
            pull / process_variance + change * (prior.first_level[0] - state.path[0]) / prior.first_variance
        )
        for index in range(len(state.residual)):
            change = directions.residual[line, index]
            precision += state.weight[index] * change * change
            pull -= state.weight[index] * change * state.residual[index]
        for column in range(1, len(state.coefficients)):
            change, value = directions.coefficients[line, column], state.coefficients[column]
            if column < prior.first_catchability:
                mean = -process_variance / 2 if column == DRIFT else 0.0
                precision += prior.precision[column] * change * change
                pull += prior.precision[column] * change * (mean - value)
            elif change != 0:
                # A slice under the prior's factor exp(−rate / q) is one more bound, from below on log q.
                pull -= prior.catchability_shape * change
                floor = -math.log(math.exp(-value) + exponential(stream) / prior.catchability_rate)
                low, high = _narrow(low, high, floor - value, math.inf, change)
        step = _draw_step(stream, precision, pull, low, high)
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
        state.year_precision[year] = state.year_pull[year] = 0
    state.year_precision[0] = 1 / prior.first_variance
    state.year_pull[0] = (prior.first_level[0] - state.path[0]) / prior.first_variance
    for index in range(len(state.residual)):
        state.year_precision[data.year[index]] += state.weight[index]
        state.year_pull[data.year[index]] += state.weight[index] * state.residual[index]
    # A flat run keeps the deviations inside it, even those at a bound. A peaked one bends the path gently.
    for shape in range(3):
        width = (
            1 if shape == 0 else int((1 + shape) * math.exp(uniform(stream) ** 2 * math.log(years / 2 + 1)))
        )
        width = min(width, years)
        for offset in range(width):
            state.bump[offset] = min(offset + 1, width - offset) if shape == 2 else 1
        _move_runs(prior, stream, state, width)


@inlined
def _move_runs(prior: PathPrior, stream: Stream, state: State, width: int) -> None:
    years, bump = len(state.path), state.bump
    process_precision = math.exp(-2 * state.scales[0])
    for start in range(-int(uniform(stream) * width), years, width):
        first, end = max(start, 0), min(start + width, years)
        precision, pull, low, high = 0.0, 0.0, -math.inf, math.inf
        previous = 0.0
        for year in range(first, min(end + 1, years)):
            height = bump[year - start] if year < end else 0.0
            precision += state.year_precision[year] * height * height
            pull += state.year_pull[year] * height
            change, previous = height - previous, height
            if year > 0 and change != 0:
                deviation = state.deviation[year - 1]
                precision += process_precision * change * change
                pull -= process_precision * change * deviation
                low, high = _narrow(low, high, prior.lower - deviation, prior.upper - deviation, change)
        step = _draw_step(stream, precision, pull, low, high)
        for year in range(first, end):
            change = step * bump[year - start]
            state.path[year] += change
            state.year_pull[year] -= state.year_precision[year] * change
            if year > 0:
                state.deviation[year - 1] += change
            if year < years - 1:
                state.deviation[year] -= change
