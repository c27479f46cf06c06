"""One trend given the scales, without bounds: its marginal likelihood, and a draw of its path.

The filter carries the level's mean as a linear function of the coefficients, which are integrated out at the
end. It works with variances, not precisions, so it stays accurate when σ or an observation error is almost 0.
"""

from jara.engines.fast.kernels.compiler import helper, inlined
from jara.engines.fast.kernels.elementary import fill_normal, log_product, multiply
from jara.engines.fast.kernels.lanes import Lanes, sqrt
from jara.engines.fast.kernels.layout import BLOCK, DRIFT, Observations, PathPrior, Stream, Workspace


@helper
def filter_trend(data: Observations, prior: PathPrior, work: Workspace, trend: int) -> Lanes:
    """The trend's log marginal likelihood at `work.variances`, up to a constant."""
    loading, innovation, products = work.loading, work.innovation, work.products
    for column in range(len(loading)):
        loading[column] = 0.0
        for other in range(column + 1):
            products[column, other] = 0.0
        products[column, 0] = -prior.precision[column] * prior.mean[column]
        products[column, column] = prior.precision[column]
    # Every model has the first two columns, so their terms stay in registers. The second is r̄ here, because
    # a prior mean of −σ²/2 for the drift would swamp the sums at a huge σ.
    level: Lanes = prior.first_level[trend]
    level_variance: Lanes = prior.first_variance
    elapsed: Lanes = 0.0
    squares: Lanes = 0.0
    cross: Lanes = 0.0
    rate_precision: Lanes = prior.precision[DRIFT]
    mantissa: Lanes = 1.0
    power: Lanes = 0.0
    process = work.variances[0]
    for year in range(len(prior.block)):
        first, end = data.start[trend, year], data.start[trend, year + 1]
        if first < end:
            value: Lanes = data.value[first]
            variance = data.known_variance[first] + work.variances[data.row[first]]
            work.share[year, 0] = 1.0
            if end - first > 1:
                value, variance, scatter, mantissa, power = _pool(data, work, year, first, end, mantissa, power)
                squares += scatter
            inverse = 1 / (level_variance + variance)
            work.gain[year] = gain = level_variance * inverse
            level_variance = gain * variance
            mantissa, power = multiply(mantissa, power, inverse)
            surprise = value - level
            squares += surprise * surprise * inverse
            cross -= elapsed * surprise * inverse
            rate_precision += elapsed * elapsed * inverse
            columns = data.columns_seen[end - 1]
            if columns > DRIFT + 1:
                for column in range(DRIFT + 1, columns):
                    innovation[column] = 0 - loading[column]
                for index in range(first, end):  # the reference's share lands in the unused column 0
                    innovation[data.column[index]] -= work.share[year, index - first]
            for column in range(DRIFT + 1, columns):
                loading[column] += gain * innovation[column]
                weighted = innovation[column] * inverse
                products[column, 0] += weighted * surprise
                products[column, DRIFT] -= weighted * elapsed
                for other in range(DRIFT + 1, column + 1):
                    products[column, other] += weighted * innovation[other]
            level += gain * surprise
            elapsed -= gain * elapsed
        work.level_variance[year] = level_variance
        level_variance += process
        level -= process / 2
        elapsed += 1
        if prior.block[year] != 0:
            loading[BLOCK] += 1
    products[0, 0], products[DRIFT, 0], products[DRIFT, DRIFT] = squares, cross, rate_precision
    # Eliminating from the last column leaves in each row that coefficient's law given the earlier ones.
    for column in range(len(loading) - 1, 0, -1):
        inverse = 1 / products[column, column]
        mantissa, power = multiply(mantissa, power, inverse)
        for row in range(column):
            weighted = products[column, row] * inverse
            for other in range(row + 1):
                products[row, other] -= weighted * products[column, other]
    return (log_product(mantissa, power) - products[0, 0]) / 2


@inlined
def _pool(
    data: Observations, work: Workspace, year: int, first: int, end: int, mantissa: Lanes, power: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """Reduce a year's indices to their weighted mean and its variance. Their scatter informs only q and τ."""
    products, share = work.products, work.share[year]
    precision: Lanes = 0.0
    mean: Lanes = 0.0
    scatter: Lanes = 0.0
    for index in range(first, end):
        share[index - first] = weight = 1 / (data.known_variance[index] + work.variances[data.row[index]])
        mantissa, power = multiply(mantissa, power, weight)
        precision += weight
        mean += weight * data.value[index]
    variance = 1 / precision
    mean *= variance
    for index in range(first, end):
        weight, distance, column = share[index - first], data.value[index] - mean, data.column[index]
        share[index - first] *= variance
        scatter += weight * distance * distance
        if column > 0:
            products[column, 0] -= weight * distance
            products[column, column] += weight
            for earlier in range(first, index + 1):
                other = data.column[earlier]
                if other > 0:
                    products[max(column, other), min(column, other)] -= weight * share[earlier - first]
    mantissa, power = multiply(mantissa, power, variance)
    return mean, variance, scatter, mantissa, power


@helper
def draw_trend(data: Observations, prior: PathPrior, work: Workspace, stream: Stream, trend: int) -> None:
    """After `filter_trend`, draw `work.coefficients`, then `work.path` from its last year back."""
    products, coefficients, path, noise = work.products, work.coefficients, work.path, work.noise
    process, last = work.variances[0], len(path) - 1
    fill_normal(stream, noise)
    coefficients[0] = 1.0
    for column in range(1, len(coefficients)):
        total = noise[last + column] * sqrt(products[column, column])
        for other in range(column):
            total -= products[column, other] * coefficients[other]
        coefficients[column] = total / products[column, column]
    coefficients[DRIFT] -= process / 2
    drift, effect = coefficients[DRIFT], coefficients[BLOCK if prior.has_block else 0]
    level: Lanes = prior.first_level[trend]
    for year in range(len(path)):
        first, end = data.start[trend, year], data.start[trend, year + 1]
        if first < end:
            mean: Lanes = 0.0
            for index in range(first, end):
                value: Lanes = data.value[index]
                if data.column[index] > 0:
                    value -= coefficients[data.column[index]]
                mean += work.share[year, index - first] * value
            level += work.gain[year] * (mean - level)
        path[year] = level
        level += drift + prior.block[year] * effect
    path[last] = level = path[last] + sqrt(work.level_variance[last]) * noise[last]
    for year in range(last - 1, -1, -1):
        variance = work.level_variance[year]
        share = variance / (variance + process)
        gap = level - (path[year] + drift + prior.block[year] * effect)
        path[year] = level = path[year] + sqrt(share * process) * noise[year] + share * gap
