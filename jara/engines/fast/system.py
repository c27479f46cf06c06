"""From a model to the arrays that the kernels read, and what the samplers of one chain share."""

import math
from dataclasses import dataclass

import numpy as np

from jara.core.errors import FitError
from jara.core.intervals import Floats, Integers
from jara.engines.fast.kernels.lanes import WIDTH, LaneArray
from jara.engines.fast.kernels.layout import (
    BLOCK,
    DRIFT,
    Observations,
    PathPrior,
    ScalePrior,
    System,
    Workspace,
)
from jara.engines.fast.kernels.scales import weigh
from jara.engines.model import TrendModel

# --- From a model to the arrays that the kernels read.

STAND_IN_PRECISION = 1e-4  # of log q; wide enough that correcting it costs almost no efficiency


@dataclass(frozen=True)
class Priors:
    """The model's fixed priors. They are too vague to simulate from, so calibration tests narrow them."""

    rate_variance: float = 1000.0  # of r̄ and δ
    observation: tuple[float, float] = (0.001, 0.001)  # shape and rate of 1/τ²
    catchability: tuple[float, float] = (0.001, 0.001)  # shape and rate of 1/q


PRIORS = Priors()


def build_system(model: TrendModel) -> System:
    """Return the model's fitted years as the flat arrays that the kernels read."""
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
    years = model.fitted_years
    trends = len(model.first_level)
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


# --- What the samplers of one chain share: its random numbers, its scratch space and the form of its draws.

NO_PATHS = np.empty((0, 0, 0)), np.empty((0, 0, 0, 0))


class Chain:
    """A *trace* has a column for each draw: the scales, then if `bounded` the coefficients and the path."""

    def __init__(self, system: System, fixed_scales: Floats, seed: np.random.SeedSequence) -> None:
        self.system = system
        self.fixed_scales = fixed_scales
        self.generator = np.random.Generator(np.random.SFC64(seed))
        # The kernels' generators: three random words and a counter for each lane.
        self.stream = LaneArray.zeros(4)
        self.stream.values.view(np.uint64)[:3] = self.generator.bit_generator.random_raw((3, WIDTH))
        self.work = _workspace(system)
        # A relative model's path is sampled along with the scales; a census's can be drawn afterwards.
        self.bounded = bool(system.path_prior.upper < np.inf)

    def scales_with(self, free: Floats) -> Floats:
        """All the scales, (rows, n), from the free ones."""
        scales = self.fixed_scales[:, None].repeat(free.shape[1], axis=1)
        scales[self.system.scale_prior.free] = free
        return scales

    def dispersed_scales(self) -> Floats:
        """A starting point for each lane, with σ and every τ anywhere from 0.02 to 1."""
        shape = len(self.system.scale_prior.free), WIDTH
        return self.scales_with(self.generator.uniform(np.log(0.02), 0, shape))

    def split(self, trace: Floats) -> tuple[Floats, Floats, Floats]:
        rows = len(self.fixed_scales)
        path = rows + len(self.work.coefficients)
        return trace[:rows], trace[rows:path], trace[path:]

    def weigh(self, scales: Floats, into: tuple[Floats, Floats] = NO_PATHS, number: int = 0) -> Floats:
        """The log density of each column, drawing coefficients and paths `into` chain `number` if given."""
        log_density = np.empty(scales.shape[1])
        weigh(self.system, self.work, self.stream, scales, log_density, *into, number)
        return log_density

    def candidates(self, scales: Floats) -> tuple[Floats, Floats]:
        """A trace with these scales, and each column's log density over that of drawing its path."""
        if not self.bounded:
            return scales, self.weigh(scales)
        trace = np.empty((len(scales) + len(self.work.coefficients) + len(self.work.path), scales.shape[1]))
        head, coefficients, paths = self.split(trace)
        head[:] = scales
        return trace, self.weigh(scales, (coefficients[:, None], paths[:, None, None]))


def _workspace(system: System) -> Workspace:
    start = system.observations.start
    zeros = LaneArray.zeros
    columns, years = len(system.path_prior.mean), len(system.path_prior.block)
    return Workspace(
        variances=zeros(len(system.scale_prior.shape)),
        loading=zeros(columns),
        innovation=zeros(columns),
        products=zeros(columns, columns),
        level_variance=zeros(years),
        gain=zeros(years),
        share=zeros(years, int(np.diff(start).max())),
        noise=zeros(years + columns - 1),
        coefficients=zeros(columns),
        path=zeros(years),
    )
