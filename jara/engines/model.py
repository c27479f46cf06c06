"""The trend model as an engine is given it, and the draws that come back. Rows and groups count from 0."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np
import psutil

from jara.core.errors import InputError
from jara.core.intervals import Floats, Integers

# --- What an engine is given and what it returns. Rows and groups count from 0.

LOG_LIMIT = 500.0  # log abundance is held within ± this, so that sums and ratios stay finite


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """How long each chain runs. ``draws`` are kept, one every ``thin`` iterations after the warm-up."""

    chains: int
    adaptation: int
    burn_in: int
    draws: int
    thin: int


@dataclass(frozen=True, kw_only=True)
class Structure:
    """All that sets the two state-space models apart."""

    shares_trend: bool  # one trend that every series follows with its own catchability, or a trend for each
    bounds_deviations: bool  # in the fitted years
    first_variance: float  # of the prior on the first year's log abundance
    projection_bounds: float  # those of a stochastic projection's noise, as a share of the process limits
    level_nodes: tuple[str, str]  # JAGS's names for log abundance and abundance


STRUCTURES = {
    "relative": Structure(
        shares_trend=True,
        bounds_deviations=True,
        first_variance=1.0,
        projection_bounds=0.5,
        level_nodes=("logY.est", "Y.est"),
    ),
    "census": Structure(
        shares_trend=False,
        bounds_deviations=False,
        first_variance=0.25,
        projection_bounds=1.0,
        level_nodes=("logN.est", "N.est"),
    ),
}


@dataclass(frozen=True, kw_only=True)
class TrendModel:
    """The state-space model with its data: T modelled years, I series and S trends.

    The relative model has one trend, and its first series is the reference. A census has one a series.
    """

    kind: str  # its name in STRUCTURES, and that of its JAGS file
    log_observed: Floats  # (T, I); NaN where there is no observation
    known_variance: Floats  # (T, I)
    fitted_years: int  # N, below T; later years are projected
    first_level: Floats  # (S,) prior mean of log abundance in the first year
    initial_catchability: Floats  # (I,) where chains start; ones in a census
    variance_group: Integers  # (I,)
    estimate_variance: bool
    process_error: float | None  # None when it is estimated
    process_prior: tuple[float, float]  # shape and rate of the process precision
    process_limits: tuple[float, float, float]  # where the penalty starts, then the bounds of a deviation
    block: Floats  # (T,) 1 inside the time block, else 0
    rate_rows: Integers  # the years whose rates drive the projection
    depletion_median: Floats  # (S,)
    depletion_spread: float
    depletion_rows: Integers  # the years whose peak sets the carrying capacity
    theta: float
    ceiling: float | tuple[float, ...] | None  # one, or one a trend; replaces the theta-logistic projection
    stochastic_projection: bool  # the noise of year N is then also the deviation e[N] in the projection rate
    uniform_projection_noise: bool  # R-JARA's fault: in the relative model the noise has precision σ⁴

    @property
    def structure(self) -> Structure:
        return STRUCTURES[self.kind]

    @property
    def group_count(self) -> int:
        return int(self.variance_group.max()) + 1


@dataclass(frozen=True, kw_only=True)
class Draws:
    """Posterior draws. The last two axes of each array are chain and draw, in C order."""

    log_abundance: Floats  # (T, S, ...)
    predicted: Floats  # (T, I, ...) new observations, on the natural scale
    mean_rate: Floats  # (S, ...)
    block_effect: Floats  # (S, ...)
    process_error: Floats  # (...) σ
    observation_error: Floats  # (groups, ...) τ; zeros when no variance is estimated
    catchability: Floats  # (I, ...) q; ones in a census
    projection_rate: Floats  # (S, ...)
    log_capacity: Floats  # (S, ...) log K, or the log of the ceiling
    deviance: Floats  # (...)

    def arrays(self) -> dict[str, Floats]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def thinned(self, step: int) -> "Draws":
        return Draws(**{name: np.ascontiguousarray(array[..., ::step]) for name, array in self.arrays().items()})

    @classmethod
    def join(cls, parts: Sequence["Draws"]) -> "Draws":
        """Append later draws of the same chains."""
        names = parts[0].arrays()
        return cls(**{name: np.concatenate([getattr(part, name) for part in parts], axis=-1) for name in names})


# --- The process model's yearly step and its brake on growth, in log abundance.
#
#     Besides the JAGS text, this is their one home. `fast.kernels.outputs.project_year` is a compiled twin of
#     `next_log_size`, and a test holds the two together.

# A θ so steep that growth is free up to the capacity and stops there: R-JARA's ceiling.
CEILING = math.inf
LARGEST_EXPONENT = 50.0


def brake(log_size: Floats, log_capacity: Floats, theta: float) -> Floats:
    """Return the share of its rate that a population keeps: the theta-logistic 1 − (size / capacity)^θ."""
    excess = log_size - log_capacity
    if theta == CEILING:
        return np.where(excess > 0, 0.0, 1.0)
    return -np.expm1(np.minimum(theta * excess, LARGEST_EXPONENT))


def next_log_size(log_size: Floats, rate: Floats, deviation: Floats) -> Floats:
    """Return next year's log abundance, from this year's, the braked rate and the year's process deviation."""
    return np.clip(log_size + rate + deviation, -LOG_LIMIT, LOG_LIMIT)


# --- Refuse draws that would not fit in memory.

# Draws are copied while they are collected, summarised and stored.
_BYTES_PER_VALUE = 8 * 3


def fits_in_memory(values_per_draw: int, draws: int) -> bool:
    return values_per_draw * draws * _BYTES_PER_VALUE <= _memory()


def check_memory(values_per_draw: int, draws: int) -> None:
    """Raise an `InputError` that says how to keep fewer draws, unless they fit."""
    if not fits_in_memory(values_per_draw, draws):
        raise InputError(
            f"{draws:,} draws would need about {values_per_draw * draws * _BYTES_PER_VALUE / 1e9:,.1f} GB of memory, "
            f"and this run can have {_memory() / 1e9:.1f} GB. Keep fewer draws with a larger --thin."
        )


def _memory() -> int:
    """The machine's memory, or what a container or ulimit leaves of it."""
    limits = [int(psutil.virtual_memory().total)]
    with suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    if hasattr(psutil, "RLIMIT_AS") and (allowed := psutil.Process().rlimit(psutil.RLIMIT_AS)[0]) > 0:
        limits.append(max(allowed - psutil.Process().memory_info().vms, 0))
    return min(limits)


def first_and_last_counts(observed: Floats) -> Integers:
    """Return, as (I, 2), the rows of each site's first and last count. ``observed`` is (I, T), NaN where uncounted."""
    seen = ~np.isnan(observed)
    return np.column_stack([seen.argmax(axis=1), seen.shape[1] - 1 - seen[:, ::-1].argmax(axis=1)])
