"""What the draws imply about observations: new ones, and the deviance of the real ones."""

import math

from jara.engines.fast.kernels.compiler import kernel
from jara.engines.fast.kernels.densities import log_product, multiply
from jara.engines.fast.kernels.layout import Matrix, Observations, Output, Stream, Vector
from jara.engines.fast.kernels.variates import fill_normal

LARGEST_LOG = 700.0  # its exponential is still a float


@kernel
def draw_log_predicted(
    stream: Stream,
    paths: Output,
    trend: int,
    chain: int,
    log_catchability: Vector,
    known_variance: Vector,
    estimated_variance: Vector,
    spread: Vector,
    predicted: Matrix,
) -> None:
    """One series' new log observations, (T, draws). `spread` is scratch."""
    draws = len(spread)
    for year in range(len(predicted)):
        known = known_variance[year]
        if year == 0 or known != known_variance[year - 1]:
            for draw in range(draws):
                spread[draw] = math.sqrt(known + estimated_variance[draw])
        values, level = predicted[year], paths[year, trend, chain]
        fill_normal(stream, values, draws)
        for draw in range(draws):
            value = level[draw] + log_catchability[draw] + spread[draw] * values[draw]
            values[draw] = (
                LARGEST_LOG if value > LARGEST_LOG else -LARGEST_LOG if value < -LARGEST_LOG else value
            )


@kernel
def observation_deviance(
    data: Observations,
    paths: Output,
    chain: int,
    log_catchability: Matrix,
    variances: Matrix,
    scratch: Matrix,
    deviance: Vector,
) -> None:
    """−2 × the log density of the observed log values. `scratch` is (2, draws)."""
    product, overflows = scratch[0], scratch[1]
    for draw in range(len(deviance)):
        deviance[draw], product[draw], overflows[draw] = len(data.value) * math.log(2 * math.pi), 1.0, 0.0
    for trend in range(len(data.start)):
        for index in range(data.start[trend, 0], data.start[trend, -1]):
            level, offset = paths[data.year[index], trend, chain], log_catchability[data.series[index]]
            value, known, estimated = (
                data.value[index],
                data.known_variance[index],
                variances[data.row[index]],
            )
            for draw in range(len(deviance)):
                residual = value - level[draw] - offset[draw]
                deviance[draw] += residual * residual / (known + estimated[draw])
            for draw in range(len(deviance)):
                product[draw], overflows[draw] = multiply(
                    product[draw], overflows[draw], known + estimated[draw]
                )
    for draw in range(len(deviance)):
        deviance[draw] += log_product(product[draw], overflows[draw])
