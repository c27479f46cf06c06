"""One trend given the scales, without bounds: its marginal likelihood, and draws of its path.

The filter carries the level's mean as a linear function of the coefficients, which are integrated out at the
end. It works with variances, not precisions, so it stays accurate when σ or an observation error is almost 0.
"""

import math

from jara.engines.fast.kernels.compiler import helper, inlined
from jara.engines.fast.kernels.densities import log_product, multiply
from jara.engines.fast.kernels.layout import BLOCK, DRIFT, Observations, PathPrior, Stream, Workspace
from jara.engines.fast.kernels.variates import fill_normal


@helper
def filter_trend(data: Observations, prior: PathPrior, work: Workspace, trend: int, lanes: int) -> None:
    """Add the trend's log marginal likelihood at `work.variances` to `work.log_density`."""
    _begin(prior, work, trend, lanes)
    level_variance, loading, variances = work.level_variance, work.loading, work.variances
    for year in range(len(prior.block)):
        if year > 0:
            for lane in range(lanes):
                level_variance[year, lane] = level_variance[year - 1, lane] + variances[0, lane]
                loading[0, lane] -= variances[0, lane] / 2
                loading[DRIFT, lane] += 1
            if prior.block[year - 1] != 0:
                for lane in range(lanes):
                    loading[BLOCK, lane] += 1
        for index in range(data.start[trend, year], data.start[trend, year + 1]):
            _observe(data, work, index, index - data.start[trend, 0], year, lanes)
    _integrate_coefficients(work, lanes)


@inlined
def _begin(prior: PathPrior, work: Workspace, trend: int, lanes: int) -> None:
    products, loading = work.products, work.loading
    for column in range(len(loading)):
        for lane in range(lanes):
            loading[column, lane] = 0
        for other in range(column + 1):
            for lane in range(lanes):
                products[column, other, lane] = 0
    for lane in range(lanes):
        loading[0, lane] = prior.first_level[trend]
        work.level_variance[0, lane] = prior.first_variance
        work.determinant[lane] = 1
        work.overflows[lane] = 0
    for column in range(1, len(loading)):
        precision, mean = prior.precision[column], prior.mean[column]
        for lane in range(lanes):
            products[column, column, lane] = precision
            products[column, 0, lane] = -precision * mean
            products[0, 0, lane] += precision * mean * mean


@inlined
def _observe(data: Observations, work: Workspace, index: int, position: int, year: int, lanes: int) -> None:
    level_variance, gain, inverse = work.level_variance[year], work.gain[position], work.inverse
    known, estimated = data.known_variance[index], work.variances[data.row[index]]
    for lane in range(lanes):
        variance = known + estimated[lane]
        inverse[lane] = reciprocal = 1 / (level_variance[lane] + variance)
        gain[lane] = share = level_variance[lane] * reciprocal
        level_variance[lane] = share * variance
    determinant, overflows = work.determinant, work.overflows
    for lane in range(lanes):
        determinant[lane], overflows[lane] = multiply(determinant[lane], overflows[lane], inverse[lane])
    for column in range(data.columns_seen[index]):
        target = data.value[index] if column == 0 else -1.0 if column == data.column[index] else 0.0
        innovation, loading = work.innovation[column], work.loading[column]
        for lane in range(lanes):
            innovation[lane] = surprise = target - loading[lane]
            loading[lane] += gain[lane] * surprise
        for other in range(column + 1):
            products, earlier = work.products[column, other], work.innovation[other]
            for lane in range(lanes):
                products[lane] += innovation[lane] * earlier[lane] * inverse[lane]


@inlined
def _integrate_coefficients(work: Workspace, lanes: int) -> None:
    """Eliminate from the last column down, leaving in each row that coefficient's law given earlier ones."""
    products, inverse, determinant, overflows = work.products, work.inverse, work.determinant, work.overflows
    for column in range(len(products) - 1, 0, -1):
        for lane in range(lanes):
            inverse[lane] = 1 / products[column, column, lane]
            determinant[lane], overflows[lane] = multiply(determinant[lane], overflows[lane], inverse[lane])
        for first in range(column):
            for second in range(first + 1):
                target, left, right = (
                    products[first, second],
                    products[column, first],
                    products[column, second],
                )
                for lane in range(lanes):
                    target[lane] -= left[lane] * right[lane] * inverse[lane]
    for lane in range(lanes):
        work.log_density[lane] += (log_product(determinant[lane], overflows[lane]) - products[0, 0, lane]) / 2


@helper
def draw_trend(
    data: Observations, prior: PathPrior, work: Workspace, stream: Stream, trend: int, lanes: int
) -> None:
    """After `filter_trend`, draw `work.coefficients` and then `work.path`."""
    _draw_coefficients(work, stream, lanes)
    _filtered_means(data, prior, work, trend, lanes)
    path, noise, process = work.path, work.noise, work.variances[0]
    drift, effect = work.coefficients[DRIFT], work.coefficients[BLOCK if prior.has_block else 0]
    last = len(path) - 1
    fill_normal(stream, noise, lanes)
    for lane in range(lanes):
        path[last, lane] += math.sqrt(work.level_variance[last, lane]) * noise[lane]
    for year in range(last - 1, -1, -1):
        fill_normal(stream, noise, lanes)
        level, following, variance, block = (
            path[year],
            path[year + 1],
            work.level_variance[year],
            prior.block[year],
        )
        for lane in range(lanes):
            share = variance[lane] / (variance[lane] + process[lane])
            gap = following[lane] - drift[lane] - block * effect[lane] - level[lane]
            level[lane] += share * gap + math.sqrt(share * process[lane]) * noise[lane]


@inlined
def _draw_coefficients(work: Workspace, stream: Stream, lanes: int) -> None:
    products, coefficients, noise = work.products, work.coefficients, work.noise
    for lane in range(lanes):
        coefficients[0, lane] = 1
    for column in range(1, len(coefficients)):
        fill_normal(stream, noise, lanes)
        precision, drawn = products[column, column], coefficients[column]
        for lane in range(lanes):
            drawn[lane] = noise[lane] * math.sqrt(precision[lane])
        for other in range(column):
            for lane in range(lanes):
                drawn[lane] -= products[column, other, lane] * coefficients[other, lane]
        for lane in range(lanes):
            drawn[lane] /= precision[lane]
    # The filter's own coefficient is r̄: a prior mean of −σ²/2 for the drift would swamp its sums at a huge σ.
    for lane in range(lanes):
        coefficients[DRIFT, lane] -= work.variances[0, lane] / 2


@inlined
def _filtered_means(data: Observations, prior: PathPrior, work: Workspace, trend: int, lanes: int) -> None:
    drift, effect = work.coefficients[DRIFT], work.coefficients[BLOCK if prior.has_block else 0]
    for year in range(len(work.path)):
        level = work.path[year]
        if year == 0:
            for lane in range(lanes):
                level[lane] = prior.first_level[trend]
        else:
            previous, block = work.path[year - 1], prior.block[year - 1]
            for lane in range(lanes):
                level[lane] = previous[lane] + drift[lane] + block * effect[lane]
        for index in range(data.start[trend, year], data.start[trend, year + 1]):
            gain, value = work.gain[index - data.start[trend, 0]], data.value[index]
            offset, scaled = work.coefficients[data.column[index]], 1.0 if data.column[index] > 0 else 0.0
            for lane in range(lanes):
                level[lane] += gain[lane] * (value - scaled * offset[lane] - level[lane])
