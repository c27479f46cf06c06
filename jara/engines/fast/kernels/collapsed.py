"""Random-walk Metropolis moves of the scales, with the path integrated out."""

from jara.engines.fast.kernels.compiler import helper, inlined, kernel
from jara.engines.fast.kernels.densities import catchability_correction, path_correction, scale_log_prior
from jara.engines.fast.kernels.elementary import exp
from jara.engines.fast.kernels.kalman import draw_trend, filter_trend
from jara.engines.fast.kernels.lanes import Lanes, first_lane, uniform, where
from jara.engines.fast.kernels.layout import LaneMatrix, LaneVector, State, Stream, System, Vector, Workspace
from jara.engines.fast.kernels.variates import exponential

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
