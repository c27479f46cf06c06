"""The arrays that kernels work on.

A *scale* is log σ (row 0) or a group's log τ (later rows). A *path* is one trend's log abundance in the
fitted years. Its *coefficients* are, by column: the constant 1, the drift r̄ − σ²/2, δ if there is a time
block, then each log q. A *lane* holds one value of the scales. The innermost loops run over lanes, so they
become vector instructions.
"""

from typing import Annotated, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

Vector = Annotated[NDArray[np.float64], numba.float64[::1]]
Matrix = Annotated[NDArray[np.float64], numba.float64[:, ::1]]
Cube = Annotated[NDArray[np.float64], numba.float64[:, :, ::1]]
Output = Annotated[NDArray[np.float64], numba.float64[:, :, :, ::1]]  # year, trend or series, chain, draw
Indices = Annotated[NDArray[np.int64], numba.int64[::1]]
IndexMatrix = Annotated[NDArray[np.int64], numba.int64[:, ::1]]
Stream = Annotated[NDArray[np.uint64], numba.uint64[::1]]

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
    """One chain's scratch arrays for the Kalman filter. The last axis is the lane."""

    variances: Matrix  # (rows,) σ² and τ²
    log_density: Vector
    loading: Matrix  # (columns,) the filtered mean is this times the coefficients
    innovation: Matrix  # (columns,)
    products: Cube  # (columns, columns) lower triangle of the coefficients' quadratic form
    level_variance: Matrix  # (N,)
    gain: Matrix  # (observations of a trend,)
    inverse: Vector
    determinant: Vector
    overflows: Vector
    noise: Vector
    coefficients: Matrix  # (columns,)
    path: Matrix  # (N,)


class State(NamedTuple):
    """Where a chain of the relative model is."""

    scales: Vector
    coefficients: Vector
    path: Vector
    # These follow from the above.
    deviation: Vector  # (N − 1,)
    residual: Vector  # (observations,)
    weight: Vector  # (observations,) 1 / v
    # Scratch, (N,) each.
    year_precision: Vector
    year_pull: Vector
    bump: Vector


class Directions(NamedTuple):
    """Lines through the state, one a row: how much each part changes in a unit step."""

    coefficients: Matrix
    path: Matrix
    deviation: Matrix
    residual: Matrix
