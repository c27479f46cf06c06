"""What follows from one chain's draws: projected years, new observations, and the deviance."""

import math

from jara.engines.fast.kernels.compiler import kernel
from jara.engines.fast.kernels.elementary import exp, fill_normal, log_product, multiply
from jara.engines.fast.kernels.lanes import WIDTH, at_least, at_most, load, sqrt, store, where
from jara.engines.fast.kernels.layout import Indices, LaneMatrix, Matrix, Observations, Output, Stream, Vector

LARGEST_BRAKE_EXPONENT = 50.0


@kernel
def project_year(
    paths: Output, chain: int, year: int, rate: Matrix, capacity: Matrix, theta: float, noise: Matrix, limit: float
) -> None:
    """Step from `year` to the next, as `jara.engines.model` does. `noise` may be empty."""
    for trend in range(len(rate)):
        for start in range(0, rate.shape[1], WIDTH):
            level = load(paths[year, trend, chain], start)
            excess = level - load(capacity[trend], start)
            if theta < math.inf:
                brake = 1 - exp(at_most(theta * excess, LARGEST_BRAKE_EXPONENT))
            else:
                brake = where(excess > 0, 0.0, 1.0)
            level += load(rate[trend], start) * brake
            if len(noise) > 0:
                level += load(noise[trend], start)
            store(paths[year + 1, trend, chain], start, at_least(at_most(level, limit), -limit))


@kernel
def draw_predicted(
    stream: Stream,
    paths: Output,
    chain: int,
    log_catchability: Matrix,
    known_variance: Matrix,
    variances: Matrix,
    rows: Indices,
    scratch: LaneMatrix,
    limit: float,
    predicted: Output,
) -> None:
    """`rows` gives each series' row of `variances`. `scratch` has two rows, with a lane for each draw."""
    noise, spread = scratch[0], scratch[1]
    for series in range(len(rows)):
        trend = series if paths.shape[1] > 1 else 0
        for year in range(len(paths)):
            known = known_variance[year, series]
            if year == 0 or known != known_variance[year - 1, series]:
                for block in range(len(spread)):
                    spread[block] = sqrt(known + load(variances[rows[series]], block * WIDTH))
            fill_normal(stream, noise)
            levels, offsets, target = (
                paths[year, trend, chain],
                log_catchability[series],
                predicted[year, series, chain],
            )
            for block in range(len(noise)):
                start = block * WIDTH
                value = load(levels, start) + load(offsets, start) + spread[block] * noise[block]
                store(target, start, exp(at_least(at_most(value, limit), -limit)))


@kernel
def observation_deviance(
    data: Observations,
    paths: Output,
    chain: int,
    log_catchability: Matrix,
    variances: Matrix,
    deviance: Vector,
) -> None:
    """Add −2 × the log density of the observed log values."""
    for trend in range(len(data.start)):
        for start in range(0, len(deviance), WIDTH):
            total, mantissa, power = load(deviance, start), 1.0, 0.0
            for index in range(data.start[trend, 0], data.start[trend, -1]):
                level = load(paths[data.year[index], trend, chain], start)
                residual = data.value[index] - level - load(log_catchability[data.series[index]], start)
                variance = data.known_variance[index] + load(variances[data.row[index]], start)
                total += residual * residual / variance
                mantissa, power = multiply(mantissa, power, 2 * math.pi * variance)
            store(deviance, start, total + log_product(mantissa, power))
