"""The arrays that kernels work on.

A *scale* is log σ (row 0) or a group's log τ (later rows). A *path* is one trend's log abundance in the
fitted years. Its *coefficients* are, by column: the constant 1, the drift r̄ − σ²/2, δ if there is a time
block, then each log q. Each *lane* holds a separate draw of all these.
"""

from typing import Annotated, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from jara.engines.fast.kernels.lanes import LANES, LaneArray

Vector = Annotated[NDArray[np.float64], numba.float64[::1]]
Matrix = Annotated[NDArray[np.float64], numba.float64[:, ::1]]
Cube = Annotated[NDArray[np.float64], numba.float64[:, :, ::1]]
Output = Annotated[NDArray[np.float64], numba.float64[:, :, :, ::1]]  # year, trend or series, chain, draw
Indices = Annotated[NDArray[np.int64], numba.int64[::1]]
IndexMatrix = Annotated[NDArray[np.int64], numba.int64[:, ::1]]
LaneVector = Annotated[LaneArray, numba.types.Array(LANES, 1, "C")]
LaneMatrix = Annotated[LaneArray, numba.types.Array(LANES, 2, "C")]
Stream = LaneVector  # the four words of each lane's generator

DRIFT = 1
BLOCK = 2


class Observations(NamedTuple):
    """Observed log values, ordered by trend and then year."""

    start: IndexMatrix  # (S, N + 1) where each year's observations begin
    value: Vector
    known_variance: Vector
    year: Indices
    series: Indices
    row: Indices  # the scale that is its τ
    column: Indices  # the coefficient that is its log q, or 0 for none
    columns_seen: Indices  # later columns are still untouched by the data


class PathPrior(NamedTuple):
    first_level: Vector  # (S,)
    first_variance: float
    block: Vector  # (N,)
    has_block: bool
    mean: Vector  # (columns,) for log q, a wide normal that stands in for the gamma prior
    precision: Vector
    first_catchability: int  # column
    catchability_shape: float
    catchability_rate: float
    lower: float  # bounds of a deviation, infinite in a census
    upper: float


class ScalePrior(NamedTuple):
    free: Indices  # the rows that are sampled
    shape: Vector  # (rows,) of the gamma prior on each precision
    rate: Vector
    log_penalty_start: float
    truncated_deviations: int  # how many carry the normalising constant
    lower: float
    upper: float


class System(NamedTuple):
    """The posterior of the fitted years."""

    observations: Observations
    path_prior: PathPrior
    scale_prior: ScalePrior


class Workspace(NamedTuple):
    """One chain's scratch arrays for the Kalman filter."""

    variances: LaneVector  # (rows,) σ² and τ²
    loading: LaneVector  # (columns,) the filtered mean is this times the coefficients
    innovation: LaneVector  # (columns,)
    products: LaneMatrix  # (columns, columns) lower triangle of the coefficients' quadratic form
    level_variance: LaneVector  # (N,)
    gain: LaneVector  # (N,)
    share: LaneMatrix  # (N, most observations in a year) of each in its year's weighted mean
    noise: LaneVector  # (N + columns − 1,)
    coefficients: LaneVector  # (columns,)
    path: LaneVector  # (N,)


class State(NamedTuple):
    """Where the walkers of the relative model are, one a lane."""

    scales: LaneVector
    coefficients: LaneVector
    path: LaneVector
    # These follow from the above.
    deviation: LaneVector  # (N − 1,)
    residual: LaneVector  # (observations,)
    weight: LaneVector  # (observations,) 1 / v
    year_precision: LaneVector  # (N,) the weights summed by year
    year_pull: LaneVector  # (N,) the weighted residuals summed by year


class Directions(NamedTuple):
    """Lines through the state, one a row: how much each part changes in a unit step."""

    coefficients: Matrix
    path: Matrix
    deviation: Matrix
    residual: Matrix
