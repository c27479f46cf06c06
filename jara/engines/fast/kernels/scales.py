"""Weighing and moving the scales, with the path integrated out."""

import math

from jara.engines.fast.kernels.compiler import helper, inlined, kernel
from jara.engines.fast.kernels.elementary import exp, exponential, log
from jara.engines.fast.kernels.kalman import draw_trend, filter_trend
from jara.engines.fast.kernels.lanes import WIDTH, Lanes, at_least, erf, first_lane, load, store, uniform, where
from jara.engines.fast.kernels.layout import (
    BLOCK,
    DRIFT,
    Cube,
    Indices,
    LaneMatrix,
    LaneVector,
    Matrix,
    Output,
    PathPrior,
    ScalePrior,
    State,
    Stream,
    System,
    Vector,
    Workspace,
)

# --- The parts of the log posterior that are not Gaussian, each up to a constant.

PENALTY_VARIANCE = 0.2**2
LARGEST_SCALE = 50.0  # beyond e^50, or below its inverse, products of variances could leave the floats


@helper
def scale_log_prior(prior: ScalePrior, row: int, scale: Lanes) -> Lanes:
    """The density of log τ, or of log σ with its penalty and the deviations' normalising constants."""
    inverse = exp(0 - scale)
    density = -2 * prior.shape[row] * scale - prior.rate[row] * inverse * inverse
    if row == 0:
        excess = at_least(scale - prior.log_penalty_start, 0.0)
        density -= excess * excess * (0.5 / PENALTY_VARIANCE)
        if prior.truncated_deviations > 0:
            inverse *= math.sqrt(0.5)
            above = erf(prior.upper * inverse)
            below = above if prior.lower == -prior.upper else erf(-prior.lower * inverse)
            density -= prior.truncated_deviations * log((above + below) / 2)
    return where(scale * scale < LARGEST_SCALE**2, density, -math.inf)


@helper
def catchability_correction(prior: PathPrior, coefficients: LaneVector) -> Lanes:
    """The log ratio of the true prior of every log q to the normal that stands in for it."""
    total: Lanes = 0.0
    for column in range(prior.first_catchability, len(coefficients)):
        value = coefficients[column]
        distance = value - prior.mean[column]
        total += prior.precision[column] * distance * distance / 2
        total -= prior.catchability_shape * value + prior.catchability_rate * exp(0 - value)
    return total


@helper
def path_correction(prior: PathPrior, coefficients: LaneVector, path: LaneVector) -> Lanes:
    """What the Kalman filter leaves out of a relative model's log density: the bounds, and the prior of q."""
    total = catchability_correction(prior, coefficients)
    drift, effect = coefficients[DRIFT], coefficients[BLOCK if prior.has_block else 0]
    for year in range(len(path) - 1):
        deviation = path[year + 1] - path[year] - drift - prior.block[year] * effect
        total = where((deviation >= prior.lower) & (deviation <= prior.upper), total, -math.inf)
    return total


# --- Weighing many values of the scales, and drawing a path for each. Each column of `scales` is one value.


@kernel
def weigh(
    system: System,
    work: Workspace,
    stream: Stream,
    scales: Matrix,
    log_density: Vector,
    coefficients: Cube,
    paths: Output,
    chain: int,
) -> None:
    """The log marginal posterior of the scales, were there no bounds and a normal prior on log q.

    Unless `paths` is empty, also draw them and their `coefficients` (columns, S, n) under those assumptions,
    and correct the density for the draw.
    """
    data, path_prior, scale_prior = system
    for start in range(0, len(log_density), WIDTH):
        total: Lanes = 0.0
        for row in scale_prior.free:
            total += scale_log_prior(scale_prior, row, load(scales[row], start))
        store(log_density, start, total)
    for trend in range(len(data.start)):
        first, end = data.start[trend, 0], data.start[trend, -1]
        # A site needs only σ and its own τ.
        step = data.row[first] if len(data.start) > 1 and first < end else 1
        for start in range(0, len(log_density), WIDTH):
            for row in range(0, step + 1 if len(data.start) > 1 else len(scales), step):
                work.variances[row] = exp(2 * load(scales[row], start))
            total = load(log_density, start) + filter_trend(data, path_prior, work, trend)
            if len(paths) > 0:
                draw_trend(data, path_prior, work, stream, trend)
                if path_prior.upper < math.inf:
                    total += path_correction(path_prior, work.coefficients, work.path)
                for year in range(len(work.path)):
                    store(paths[year, trend, chain], start, work.path[year])
                for column in range(len(coefficients)):
                    store(coefficients[column, trend], start, work.coefficients[column])
            store(log_density, start, total)


@kernel
def accept_in_turn(log_weight: Vector, exponentials: Vector, current: float, visited: Indices) -> None:
    """Independence Metropolis-Hastings: the candidate held after each step, or −1 for the starting one."""
    held = -1
    for index in range(len(log_weight)):
        if log_weight[index] + exponentials[index] > current:
            held, current = index, log_weight[index]
        visited[index] = held


# --- Random-walk Metropolis moves of the scales, with the path integrated out.

JUMPS = 3


@inlined
def nudge(stream: Stream, scale: Lanes, width: float) -> Lanes:
    return scale + width * (2 * uniform(stream) - 1)


@kernel
def advance_census(
    system: System,
    work: Workspace,
    stream: Stream,
    scales: LaneVector,
    scratch: LaneMatrix,
    widths: Vector,
    thinning: int,
    trace: LaneMatrix,
) -> None:
    """Move σ, then every τ at once: given σ, each group of sites accepts or rejects on its own."""
    data, path_prior, scale_prior = system
    # Likelihoods are summed by group. `scratch` is (3, rows).
    trial, trial_likelihood, likelihood = scratch[0], scratch[1], scratch[2]
    for move in range(-1, 2 * thinning * len(trace)):
        process = move % 2 == 0
        for row in range(len(scales)):
            trial[row], trial_likelihood[row] = scales[row], 0.0
        for row in scale_prior.free:
            if move >= 0 and process == (row == 0):
                trial[row] = nudge(stream, scales[row], widths[row])
        for row in range(len(scales)):
            work.variances[row] = exp(2 * trial[row])
        for trend in range(len(data.start)):
            if data.start[trend, 0] < data.start[trend, -1]:
                trial_likelihood[data.row[data.start[trend, 0]]] += filter_trend(data, path_prior, work, trend)
        if move < 0:  # nothing moved: this pass found the current likelihoods
            for row in range(len(scales)):
                likelihood[row] = trial_likelihood[row]
            continue
        for row in scale_prior.free:
            if process == (row == 0):
                groups = range(1, len(scales)) if process else range(row, row + 1)
                ratio = scale_log_prior(scale_prior, row, trial[row]) - scale_log_prior(scale_prior, row, scales[row])
                for group in groups:
                    ratio += trial_likelihood[group] - likelihood[group]
                accepted = ratio + exponential(stream) > 0
                scales[row] = where(accepted, trial[row], scales[row])
                for group in groups:
                    likelihood[group] = where(accepted, trial_likelihood[group], likelihood[group])
        for row in range(len(scales)):
            trace[move // (2 * thinning), row] = scales[row]


@helper
def jump(system: System, work: Workspace, stream: Stream, state: State, widths: Vector) -> None:
    """Relative model: propose σ and one τ together with a new path, which is rejected if out of bounds."""
    data, path_prior, scale_prior = system
    scales, free, trend = state.scales, scale_prior.free, len(data.start) - 1
    moves_process = len(free) > 0 and free[0] == 0
    groups = len(free) - moves_process
    for row in range(len(scales)):
        work.variances[row] = exp(2 * scales[row])
    current = filter_trend(data, path_prior, work, trend) + catchability_correction(path_prior, state.coefficients)
    for _ in range(JUMPS):
        row = free[moves_process + int(first_lane(uniform(stream)) * groups)] if groups > 0 else 1
        process, error = scales[0], scales[row]
        ratio = exponential(stream)
        if moves_process:
            process = nudge(stream, process, widths[0])
            ratio += scale_log_prior(scale_prior, 0, process) - scale_log_prior(scale_prior, 0, scales[0])
        if groups > 0:
            error = nudge(stream, error, widths[row])
            ratio += scale_log_prior(scale_prior, row, error) - scale_log_prior(scale_prior, row, scales[row])
        work.variances[0], work.variances[row] = exp(2 * process), exp(2 * error)
        trial = filter_trend(data, path_prior, work, trend)
        draw_trend(data, path_prior, work, stream, trend)
        trial += path_correction(path_prior, work.coefficients, work.path)
        accepted = ratio + trial > current
        current = where(accepted, trial, current)
        scales[0], scales[row] = where(accepted, process, scales[0]), where(accepted, error, scales[row])
        work.variances[row] = exp(2 * scales[row])
        for column in range(len(state.coefficients)):
            state.coefficients[column] = where(accepted, work.coefficients[column], state.coefficients[column])
        for year in range(len(state.path)):
            state.path[year] = where(accepted, work.path[year], state.path[year])
