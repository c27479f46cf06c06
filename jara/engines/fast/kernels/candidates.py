"""Weighing many values of the scales, and drawing a path for each. Each column of `scales` is one value."""

import math

from jara.engines.fast.kernels.compiler import kernel
from jara.engines.fast.kernels.densities import path_correction, scale_log_prior
from jara.engines.fast.kernels.elementary import exp
from jara.engines.fast.kernels.kalman import draw_trend, filter_trend
from jara.engines.fast.kernels.lanes import WIDTH, Lanes, load, store
from jara.engines.fast.kernels.layout import Cube, Indices, Matrix, Output, Stream, System, Vector, Workspace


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
