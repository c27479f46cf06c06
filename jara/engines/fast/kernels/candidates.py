"""Weighing many values of the scales at once, with or without a path drawn for each."""

import math

from jara.engines.fast.kernels.compiler import helper, kernel
from jara.engines.fast.kernels.densities import catchability_correction, scale_log_prior
from jara.engines.fast.kernels.kalman import draw_trend, filter_trend
from jara.engines.fast.kernels.layout import (
    BLOCK,
    DRIFT,
    Cube,
    Indices,
    Matrix,
    Output,
    PathPrior,
    ScalePrior,
    Stream,
    System,
    Vector,
    Workspace,
)
from jara.engines.fast.kernels.variates import exponential


@helper
def _load(prior: ScalePrior, work: Workspace, scales: Matrix, first: int) -> int:
    lanes = min(len(work.log_density), scales.shape[1] - first)
    for lane in range(lanes):
        for row in range(len(scales)):
            work.variances[row, lane] = math.exp(2 * scales[row, first + lane])
        work.log_density[lane] = 0
        for row in prior.free:
            work.log_density[lane] += scale_log_prior(prior, row, scales[row, first + lane])
    return lanes


@helper
def correct_paths(prior: PathPrior, work: Workspace, lanes: int) -> None:
    """Add to `work.log_density` what the Gaussian left out: the bounds, and the gamma prior of 1/q."""
    path, coefficients, density = work.path, work.coefficients, work.log_density
    drift, effect = coefficients[DRIFT], coefficients[BLOCK if prior.has_block else 0]
    if prior.upper - prior.lower < math.inf:
        for year in range(len(path) - 1):
            level, following, block = path[year], path[year + 1], prior.block[year]
            for lane in range(lanes):
                deviation = following[lane] - level[lane] - drift[lane] - block * effect[lane]
                inside = (deviation >= prior.lower) & (deviation <= prior.upper)
                density[lane] += 0.0 if inside else -math.inf
    for column in range(prior.first_catchability, len(coefficients)):
        for lane in range(lanes):
            density[lane] += catchability_correction(prior, column, coefficients[column, lane])


@kernel
def weigh_scales(system: System, work: Workspace, scales: Matrix, log_density: Vector) -> None:
    """The log marginal posterior of each column of `scales`, before `correct_paths`."""
    data, path_prior, scale_prior = system
    for first in range(0, len(log_density), len(work.log_density)):
        lanes = _load(scale_prior, work, scales, first)
        for trend in range(len(data.start)):
            filter_trend(data, path_prior, work, trend, lanes)
        for lane in range(lanes):
            log_density[first + lane] = work.log_density[lane]


@kernel
def draw_paths(
    system: System,
    work: Workspace,
    stream: Stream,
    scales: Matrix,
    log_density: Vector,
    coefficients: Cube,
    paths: Output,
    chain: int,
) -> None:
    """Draw every trend for each column of `scales`, and weigh it all. `coefficients` is (columns, S, n)."""
    data, path_prior, scale_prior = system
    for first in range(0, len(log_density), len(work.log_density)):
        lanes = _load(scale_prior, work, scales, first)
        for trend in range(len(data.start)):
            filter_trend(data, path_prior, work, trend, lanes)
            draw_trend(data, path_prior, work, stream, trend, lanes)
            correct_paths(path_prior, work, lanes)
            for year in range(len(work.path)):
                target = paths[year, trend, chain, first:]
                for lane in range(lanes):
                    target[lane] = work.path[year, lane]
            for column in range(len(coefficients)):
                for lane in range(lanes):
                    coefficients[column, trend, first + lane] = work.coefficients[column, lane]
        for lane in range(lanes):
            log_density[first + lane] = work.log_density[lane]


@kernel
def accept_in_turn(stream: Stream, log_weight: Vector, current: float, visited: Indices) -> None:
    """Independence Metropolis-Hastings: the candidate held after each step, or −1 for the starting one."""
    held = -1
    for index in range(len(log_weight)):
        if log_weight[index] >= current or log_weight[index] + exponential(stream) > current:
            held, current = index, log_weight[index]
        visited[index] = held
