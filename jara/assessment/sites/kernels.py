"""The compiled part: given the four scales the model is Gaussian, so it is solved exactly.

Given the shared path, each site is a local-level model with a drift. A Kalman filter integrates the site out, and
leaves what it says about the shared path as a precision matrix and a linear term. Their sums give the marginal
likelihood and draws of the shared path. Each site is then drawn by forward filtering and backward sampling.
That matrix is dense unless the series are long, when `long_series` holds it.
"""

import math
from typing import NamedTuple

import numpy as np

from jara.assessment.sites.long_series import Semiseparable, draw_path, explain_drifts, factorise, semiseparable
from jara.assessment.sites.model import SHARED_DRIFT_SPREAD, SitesModel
from jara.engines.fast.kernels.compiler import helper, kernel
from jara.engines.fast.kernels.layout import Cube, IndexMatrix, Matrix, Vector

# Keeps every precision finite as a scale nears zero.
LEAST_VARIANCE = 1e-9
# With this many years for each site, the semiseparable form is the quicker.
LONG = 3


class Sites(NamedTuple):
    """The data, and room to work in. Matrices are (sites, years) unless said otherwise."""

    log_observed: Matrix  # 0 without a count
    known_variance: Matrix  # infinite without a count
    sudden_variance: Matrix
    shared_sudden_variance: Vector  # (years,)
    counted_rows: IndexMatrix  # (sites, 2)
    error_factor: Vector
    departure_factor: Vector
    weight: Vector
    precision: Matrix  # of each observation
    filtered_variance: Matrix
    smoother_gain: Matrix
    drift_loading: Matrix  # its product with a site's data, over drift_precision, is the drift's posterior mean
    drift_precision: Vector  # (sites,)
    drift: Vector  # (sites,)
    factor: Matrix  # (years, years) the shared path's precision, then its upper Cholesky factor
    linear: Vector  # (years,) the linear term, then that solved against the factor
    scratch: Matrix  # (3, years)
    is_long: bool  # then ``long`` has the path's precision, and ``factor`` and ``drift_linear`` are of the drifts
    long: Semiseparable
    drift_linear: Vector


def workspace(model: SitesModel) -> Sites:
    """Return the arrays that the kernels take. Each thread needs its own."""
    seen = ~np.isnan(model.log_observed)
    sites, years = seen.shape
    is_long = _is_long(model)
    # Each site has a drift, and so has the shared path.
    drifts = sites + 1 if is_long else 0
    return Sites(
        np.ascontiguousarray(np.where(seen, model.log_observed, 0)),
        np.ascontiguousarray(np.where(seen, model.known_variance, np.inf)),
        np.ascontiguousarray(model.sudden_variance * model.has_departures),
        np.ascontiguousarray(model.shared_sudden_variance),
        model.counted_rows,
        model.variability,
        model.variability * model.has_departures,
        model.weight,
        precision=np.zeros((sites, years)),
        filtered_variance=np.zeros((sites, years)),
        smoother_gain=np.zeros((sites, years)),
        drift_loading=np.zeros((sites, years)),
        drift_precision=np.zeros(sites),
        drift=np.zeros(sites),
        factor=np.zeros((drifts, drifts) if is_long else (years, years)),
        linear=np.zeros(years),
        scratch=np.zeros((3, years)),
        is_long=is_long,
        long=semiseparable(years if is_long else 0, drifts),
        drift_linear=np.zeros(drifts),
    )


def normals_shape(model: SitesModel) -> tuple[int, int]:
    """Return the shape of the standard normals that one draw takes."""
    sites, years = model.log_observed.shape
    return sites + (2 if _is_long(model) else 1), years + 1


def _is_long(model: SitesModel) -> bool:
    sites, years = model.log_observed.shape
    return years > LONG * (sites + 1)


@kernel
def log_likelihoods(sites: Sites, scales: Matrix, result: Vector) -> None:
    """Fill in the log marginal likelihood, up to a constant, of each row of (count, 4) scales."""
    for row in range(len(scales)):
        result[row] = _solve(sites, scales[row])


@kernel
def draw_sites(sites: Sites, scales: Matrix, normals: Cube, log_sizes: Cube) -> None:
    """Fill in (count, sites, years) log abundance: one exact draw for each row of scales.

    ``normals`` are standard normal, with `normals_shape` for each row.
    """
    shared = sites.scratch[2]
    for row in range(len(scales)):
        # A rejected proposal leaves the scales as they were, and the solution with them.
        if row == 0 or scales[row, 0] != scales[row - 1, 0]:
            _solve(sites, scales[row])
        if sites.is_long:
            drifts = sites.scratch[1, : len(sites.drift_linear)]
            _draw(sites.factor, sites.drift_linear, normals[row, -2], drifts)
            draw_path(sites.long, drifts, normals[row, -1], shared)
        else:
            _draw(sites.factor, sites.linear, normals[row, -1], shared)
        mean_drift = 0.0
        for site in range(len(sites.weight)):
            _draw_counted_years(sites, site, shared, normals[row, site], log_sizes[row, site])
            mean_drift += sites.weight[site] * sites.drift[site]
        for site in range(len(sites.weight)):
            step = scales[row, 1] * math.sqrt(sites.departure_factor[site])
            _draw_other_years(sites, site, shared, mean_drift, step, normals[row, site], log_sizes[row, site])


@helper
def _solve(sites: Sites, scales: Vector) -> float:
    """Leave the shared path's posterior in ``factor`` and ``linear``, and return the log marginal likelihood."""
    step_variance = scales[0] ** 2 + LEAST_VARIANCE
    deviance = _set_long_prior(sites, step_variance) if sites.is_long else _set_shared_prior(sites, step_variance)
    for site in range(len(sites.weight)):
        factor = sites.departure_factor[site]
        deviance += _filter(sites, site, scales[1] ** 2 * factor, scales[3] ** 2 * sites.error_factor[site])
        deviance += _add_site(sites, site, scales[2] ** 2 * factor + LEAST_VARIANCE**2)
    deviance += _factorise_long(sites) if sites.is_long else _factorise(sites.factor, sites.linear)
    return -deviance / 2


@helper
def _set_shared_prior(sites: Sites, usual_variance: float) -> float:
    """A random walk with its drift integrated out. Return the log determinant of its covariance."""
    factor, years = sites.factor, len(sites.linear)
    step_precision, loading = sites.scratch[0], sites.scratch[1]
    drift_precision = SHARED_DRIFT_SPREAD**-2
    log_determinant = 0.0
    loading[0] = 0
    for year in range(years - 1):
        variance = usual_variance + sites.shared_sudden_variance[year]
        step_precision[year] = 1 / variance
        loading[year] -= 1 / variance
        loading[year + 1] = 1 / variance
        drift_precision += 1 / variance
        log_determinant += math.log(variance)
    for year in range(years):
        sites.linear[year] = 0
        row, loads = factor[year, year:], loading[year:]
        drift_share = loading[year] / drift_precision
        for other in range(len(row)):
            row[other] = -drift_share * loads[other]
    for year in range(years - 1):
        factor[year, year] += step_precision[year]
        factor[year + 1, year + 1] += step_precision[year]
        factor[year, year + 1] -= step_precision[year]
    # The sites' levels absorb its start, so any prior will do there.
    factor[0, 0] += 1
    return log_determinant + math.log(drift_precision * SHARED_DRIFT_SPREAD**2)


@helper
def _filter(sites: Sites, site: int, step_variance: float, extra_variance: float) -> float:
    """The Kalman filter's variances, from a flat prior on the level. Return the log determinant of the data's."""
    first, last = sites.counted_rows[site, 0], sites.counted_rows[site, 1]
    variance, product, logs = 0.0, 1.0, 0.0
    for year in range(first, last + 1):
        error = sites.known_variance[site, year] + extra_variance + LEAST_VARIANCE
        sites.precision[site, year] = 1 / error
        if year == first:
            variance = error
        elif error < math.inf:
            product *= variance + error
            variance *= error / (variance + error)
        # A logarithm for each count would take most of the time.
        if not 1e-200 < product < 1e200:
            product, logs = 1.0, logs + math.log(product)
        sites.filtered_variance[site, year] = variance
        predicted = variance + step_variance + sites.sudden_variance[site, year]
        sites.smoother_gain[site, year] = variance / predicted
        variance = predicted
    return logs + math.log(product)


@helper
def _weighted_residuals(sites: Sites, site: int, values: Vector, result: Vector) -> None:
    """Multiply by the inverse covariance of a site without drift: the smoother's residuals times their precision."""
    first, last = sites.counted_rows[site, 0], sites.counted_rows[site, 1]
    level = values[first]
    for year in range(first, last + 1):
        level += sites.filtered_variance[site, year] * sites.precision[site, year] * (values[year] - level)
        result[year] = level
    for year in range(last, first - 1, -1):
        level = result[year] + sites.smoother_gain[site, year] * (level - result[year])
        result[year] = sites.precision[site, year] * (values[year] - level)


@helper
def _add_site(sites: Sites, site: int, drift_variance: float) -> float:
    """Add what one site says about the shared path. Return its part of the deviance, beyond the filter's."""
    first, last = sites.counted_rows[site, 0], sites.counted_rows[site, 1]
    data, loading, work = sites.log_observed[site], sites.drift_loading[site], sites.scratch[0]
    for year in range(first, last + 1):
        work[year] = year - first
    _weighted_residuals(sites, site, work, loading)
    _weighted_residuals(sites, site, data, work)
    precision, along_drift, squares = 1 / drift_variance, 0.0, 0.0
    for year in range(first, last + 1):
        precision += loading[year] * (year - first)
        along_drift += loading[year] * (data[year] - data[first])
        squares += work[year] * (data[year] - data[first])
    sites.drift_precision[site] = precision
    for year in range(first, last + 1):
        sites.linear[year] += work[year] - loading[year] * along_drift / precision
    if sites.is_long:
        _add_long_precision(sites, site)
    else:
        _add_precision(sites, site)
    return squares - along_drift**2 / precision + math.log(precision * drift_variance)


@helper
def _add_precision(sites: Sites, site: int) -> None:
    """Each row of the smoother's covariance is the next row times a gain. The drift takes off one outer product."""
    first, last = sites.counted_rows[site, 0], sites.counted_rows[site, 1]
    loading, covariances = sites.drift_loading[site], sites.scratch[1]
    variance, gains = sites.filtered_variance[site, last], 1.0
    for year in range(last, first - 1, -1):
        if year < last:
            gain = sites.smoother_gain[site, year]
            variance = sites.filtered_variance[site, year] * (1 - gain) + gain * gain * variance
            gains *= gain
        precision = sites.precision[site, year]
        covariances[year] = 0
        if precision == 0:
            continue
        row, later, loads = sites.factor[year, year : last + 1], covariances[year : last + 1], loading[year : last + 1]
        drift_share = loading[year] / sites.drift_precision[site]
        for other in range(len(row)):
            later[other] *= gains
            row[other] -= precision * later[other] + drift_share * loads[other]
        covariances[year], gains = variance * precision, 1.0
        row[0] += precision * (1 - covariances[year])


@helper
def _factorise(matrix: Matrix, linear: Vector) -> float:
    """Cholesky's method in place, on the upper triangle. Return the log determinant less the explained squares."""
    total = 0.0
    for pivot in range(len(linear)):
        root = math.sqrt(matrix[pivot, pivot])
        for column in range(pivot, len(linear)):
            matrix[pivot, column] /= root
        linear[pivot] /= root
        total += 2 * math.log(root) - linear[pivot] ** 2
        for row in range(pivot + 1, len(linear)):
            share, source, target = matrix[pivot, row], matrix[pivot, row:], matrix[row, row:]
            linear[row] -= share * linear[pivot]
            for column in range(len(target)):
                target[column] -= share * source[column]
    return total


@helper
def _draw(factor: Matrix, linear: Vector, normals: Vector, result: Vector) -> None:
    """One draw from the normal distribution that `_factorise` left."""
    for row in range(len(result) - 1, -1, -1):
        value = linear[row] + normals[row]
        for later in range(row + 1, len(result)):
            value -= factor[row, later] * result[later]
        result[row] = value / factor[row, row]


@helper
def _draw_counted_years(sites: Sites, site: int, shared: Vector, normals: Vector, path: Vector) -> None:
    """From the site's first count to its last: its drift, and then its departure by backward sampling."""
    first, last = sites.counted_rows[site, 0], sites.counted_rows[site, 1]
    data, along_drift = sites.log_observed[site], 0.0
    for year in range(first, last + 1):
        along_drift += sites.drift_loading[site, year] * (data[year] - shared[year] - data[first])
    drift = (along_drift + normals[-1] * math.sqrt(sites.drift_precision[site])) / sites.drift_precision[site]
    sites.drift[site], level = drift, data[first] - shared[first]
    for year in range(first, last + 1):
        residual = data[year] - shared[year] - drift * (year - first) - level
        level += sites.filtered_variance[site, year] * sites.precision[site, year] * residual
        path[year] = level
    for year in range(last, first - 1, -1):
        gain = sites.smoother_gain[site, year] if year < last else 0.0
        spread = math.sqrt(sites.filtered_variance[site, year] * (1 - gain))
        level = path[year] + gain * (level - path[year]) + spread * normals[year]
        path[year] = level + shared[year] + drift * (year - first)


@helper
def _draw_other_years(
    sites: Sites, site: int, shared: Vector, mean_drift: float, step: float, normals: Vector, path: Vector
) -> None:
    """Outwards from its counts, a site follows the shared trend, without a drift of its own."""
    for year in range(sites.counted_rows[site, 0] - 1, -1, -1):
        path[year] = path[year + 1] + shared[year] - shared[year + 1] - mean_drift + step * normals[year]
    for year in range(sites.counted_rows[site, 1] + 1, len(path)):
        path[year] = path[year - 1] + shared[year] - shared[year - 1] + mean_drift + step * normals[year]


# --- The same sums for long series. Each drift stays an unknown of its own, with the shared path's last.


@helper
def _set_long_prior(sites: Sites, usual_variance: float) -> float:
    """As `_set_shared_prior`."""
    matrix, years, last = sites.long, len(sites.linear), len(sites.weight)
    for year in range(years):
        sites.linear[year] = matrix.diagonal[year] = 0
        for term in range(last + 1):
            matrix.earlier[year, term] = matrix.sides[year, term] = 0
        matrix.later[year, last] = 1
    for term in range(last + 1):
        for other in range(last + 1):
            sites.factor[term, other] = 0
    drift_precision = SHARED_DRIFT_SPREAD**-2
    log_determinant = 0.0
    for year in range(years - 1):
        variance = usual_variance + sites.shared_sudden_variance[year]
        matrix.diagonal[year] += 1 / variance
        matrix.diagonal[year + 1] += 1 / variance
        matrix.earlier[year, last] = -1 / variance
        matrix.sides[year, last] -= 1 / variance
        matrix.sides[year + 1, last] += 1 / variance
        drift_precision += 1 / variance
        log_determinant += math.log(variance)
    matrix.diagonal[0] += 1
    sites.factor[last, last] = drift_precision
    return log_determinant + math.log(drift_precision * SHARED_DRIFT_SPREAD**2)


@helper
def _add_long_precision(sites: Sites, site: int) -> None:
    """As `_add_precision`."""
    matrix = sites.long
    first, last = sites.counted_rows[site, 0], sites.counted_rows[site, 1]
    variance = 0.0
    for year in range(last, first - 1, -1):
        gain = sites.smoother_gain[site, year] if year < last else 0.0
        variance = sites.filtered_variance[site, year] * (1 - gain) + gain * gain * variance
        precision = sites.precision[site, year]
        matrix.diagonal[year] += precision * (1 - variance * precision)
        matrix.earlier[year, site] = precision * gain
        matrix.decay[year, site] = gain
        matrix.later[year, site] = -precision * variance
        matrix.sides[year, site] = sites.drift_loading[site, year]
    sites.factor[site, site] = sites.drift_precision[site]


@helper
def _factorise_long(sites: Sites) -> float:
    """As `_factorise`, by the matrix determinant lemma and Woodbury's identity."""
    drifts = len(sites.drift_linear)
    for year in range(len(sites.linear)):
        sites.long.sides[year, drifts] = sites.linear[year]
    total = factorise(sites.long)
    for drift in range(drifts):
        total -= math.log(sites.factor[drift, drift])
    total -= explain_drifts(sites.long, sites.factor, sites.drift_linear)
    return total + _factorise(sites.factor, sites.drift_linear)
