"""From a model to the arrays that the kernels read."""

import math
from dataclasses import dataclass

import numpy as np

from jara.core.errors import FitError
from jara.core.intervals import Floats, Integers
from jara.engines.fast.kernels.layout import (
    BLOCK,
    DRIFT,
    Observations,
    PathPrior,
    ScalePrior,
    System,
)
from jara.engines.model import TrendModel

STAND_IN_PRECISION = 1e-4  # of log q; wide enough that correcting it costs almost no efficiency


@dataclass(frozen=True)
class Priors:
    """The model's fixed priors. They are too vague to simulate from, so calibration tests narrow them."""

    rate_variance: float = 1000.0  # of r̄ and δ
    observation: tuple[float, float] = (0.001, 0.001)  # shape and rate of 1/τ²
    catchability: tuple[float, float] = (0.001, 0.001)  # shape and rate of 1/q


PRIORS = Priors()


def build_system(model: TrendModel) -> System:
    _, lower, upper = model.process_limits if model.structure.bounds_deviations else (0, -math.inf, math.inf)
    if not lower < 0 < upper:
        raise FitError(f"The bounds of a yearly deviation, {lower:g} and {upper:g}, must lie either side of 0.")
    block = np.array(model.block[: model.fitted_years], dtype=float)
    first_catchability = BLOCK + 1 if model.block.any() else DRIFT + 1
    data = _observations(model, first_catchability)
    columns = max(first_catchability, int(data.column.max(initial=0)) + 1)
    mean = np.zeros(columns)
    for column in range(first_catchability, columns):
        mean[column] = data.value[data.column == column].mean() - model.first_level[0]
    path_prior = PathPrior(
        first_level=np.array(model.first_level, dtype=float),
        first_variance=model.structure.first_variance,
        block=block,
        has_block=first_catchability > BLOCK,
        mean=mean,
        precision=np.where(np.arange(columns) < first_catchability, 1 / PRIORS.rate_variance, STAND_IN_PRECISION),
        first_catchability=first_catchability,
        catchability_shape=PRIORS.catchability[0],
        catchability_rate=PRIORS.catchability[1],
        lower=float(lower),
        upper=float(upper),
    )
    return System(data, path_prior, _scale_prior(model, data, path_prior))


def _observations(model: TrendModel, first_catchability: int) -> Observations:
    years, trends = model.fitted_years, len(model.first_level)
    present = ~np.isnan(model.log_observed[:years])
    column_of = np.zeros(present.shape[1], dtype=np.int64)
    if not model.structure.shares_trend:
        series, year = np.nonzero(present.T)
        cell = series * years + year
    else:
        year, series = np.nonzero(present)
        cell = year
        # In order of first appearance, so that the filter can skip the columns of indices yet to start.
        scaled = [index for index in dict.fromkeys(series.tolist()) if index > 0]
        column_of[scaled] = first_catchability + np.arange(len(scaled))
    return Observations(
        start=_integers(np.searchsorted(cell, years * np.arange(trends)[:, None] + np.arange(years + 1))),
        value=model.log_observed[year, series].astype(float),
        known_variance=model.known_variance[year, series].astype(float),
        year=_integers(year),
        series=_integers(series),
        row=_integers(1 + model.variance_group[series]),
        column=column_of[series],
        columns_seen=np.maximum(np.maximum.accumulate(column_of[series]) + 1, first_catchability),
    )


def _scale_prior(model: TrendModel, data: Observations, path_prior: PathPrior) -> ScalePrior:
    free = [0] if model.process_error is None else []
    if model.estimate_variance:
        free += sorted(set(data.row.tolist()))
    shape, rate = np.array([model.process_prior, *[PRIORS.observation] * model.group_count], dtype=float).T
    return ScalePrior(
        free=np.array(free, dtype=np.int64),
        shape=shape.copy(),
        rate=rate.copy(),
        log_penalty_start=math.log(model.process_limits[0]),
        truncated_deviations=model.fitted_years - 1 if model.structure.bounds_deviations else 0,
        lower=path_prior.lower,
        upper=path_prior.upper,
    )


def _integers(values: Integers) -> Integers:
    return np.ascontiguousarray(values, dtype=np.int64)


def fixed_scales(model: TrendModel) -> Floats:
    """The scales before the free ones are filled in: log σ if it is fixed, and log 0 for every τ."""
    scales = np.full(1 + model.group_count, -np.inf)
    if model.process_error is not None:
        scales[0] = math.log(model.process_error + 1e-13)
    return scales
