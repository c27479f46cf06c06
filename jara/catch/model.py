"""The count model: its priors, its data and its densities. Draws run along the last axis."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse, special

from jara.core.intervals import Floats, Integers

# --- The priors of the count model. Densities are of the logarithm of a scale, up to a constant.

TAIL = 0.025
BROAD_VARIANCE = 100.0
VAGUE_RATE = 1e-5
DISPERSION_RATE = 7.0

# Beyond this size a negative binomial is a Poisson, and its density starts to lose digits.
LARGEST_SIZE = 1e8

# The dispersion √(2 (log θ − digamma θ)) has no inverse in closed form. θ times its square only
# creeps from 1 to 2, so that is what both engines interpolate.
_SIZES = np.geomspace(1e4, 1e-3, 200)
DISPERSIONS = np.sqrt(2 * (np.log(_SIZES) - special.digamma(_SIZES)))
SIZE_FACTORS = _SIZES * DISPERSIONS**2


def size_of(dispersion: Floats) -> Floats:
    """The negative binomial's θ."""
    return np.minimum(np.interp(dispersion, DISPERSIONS, SIZE_FACTORS) / dispersion**2, LARGEST_SIZE)


def process_rate(limit: float) -> float:
    """The rate of the exponential prior under which P(σ > limit) is TAIL."""
    return -math.log(TAIL) / limit


def process_density(scale: Floats, limit: float | None) -> Floats:
    """Return the log prior density of log σ: exponential in σ, or vague without a ``limit``."""
    return vague_density(scale) if limit is None else exponential_density(scale, process_rate(limit))


def exponential_density(scale: Floats, rate: float) -> Floats:
    """Return the log density of log(scale), where scale ~ Exponential(rate)."""
    return np.log(scale) - rate * scale


def vague_density(scale: Floats) -> Floats:
    """Return the log density of log(scale), where 1 / scale² ~ Gamma(1, VAGUE_RATE)."""
    return -2 * np.log(scale) - VAGUE_RATE / scale**2


def process_curve(scale: Floats, limit: float | None) -> Floats:
    """The prior density of the process error itself, which integrates to 1."""
    constant = 2 * VAGUE_RATE if limit is None else process_rate(limit)
    return constant * np.exp(process_density(scale, limit)) / scale


def typical_step(limit: float | None) -> float:
    """The median size of a year's change in log abundance, under the prior alone."""
    shares = (np.arange(200) + 0.5) / 200
    scales = np.sqrt(VAGUE_RATE / -np.log(shares)) if limit is None else -np.log(shares) / process_rate(limit)
    return float(np.median(np.outer(scales, special.ndtri((1 + shares) / 2))))


# --- The count model: its data and its densities. Draws run along the last axis.
#
#     The coefficients are the log level of each year, the effect of each gear but the first, and, where there are
#     several regions, the effect of each. The scales are the process error, the regions' spread and the dispersion, as
#     far as the model has them.

Scales = Mapping[str, Floats]

# So many rows' draws fit in the processor's cache. Taken all at once, the rows of a large table would each cost more.
ROWS_IN_BLOCK = 1000


@dataclass(frozen=True, eq=False)
class CountModel:
    """``rows`` has year, region, gear, catch and effort. ``limit`` is None for the vague prior."""

    rows: pd.DataFrame
    years: Integers
    limit: float | None
    family: str

    @cached_property
    def regions(self) -> list[str]:
        return list(self.rows["region"].unique())

    @cached_property
    def gears(self) -> list[str]:
        return list(self.rows["gear"].unique())

    @cached_property
    def positions(self) -> dict[str, Integers]:
        """Where each row stands among the years, the gears and the regions."""
        found = {name: pd.factorize(self.rows[name])[0] for name in ("gear", "region")}
        return {"year": self.rows["year"].to_numpy() - self.years[0], **found}

    @cached_property
    def catch(self) -> Floats:
        return self.rows["catch"].to_numpy(dtype=float)

    @cached_property
    def offset(self) -> Floats:
        """The log catch at the table's overall catch rate, so that the unit of effort never matters."""
        effort = self.rows["effort"].to_numpy(dtype=float)
        return np.log(effort / effort.sum() * self.catch.sum())

    @cached_property
    def scale_names(self) -> list[str]:
        has = {"process_error": True, "region_spread": len(self.regions) > 1, "dispersion": self.family != "poisson"}
        return [name for name in has if has[name]]

    @property
    def vague_scales(self) -> list[str]:
        is_vague = {"process_error": self.limit is None, "region_spread": len(self.regions) > 1}
        return [name for name in is_vague if is_vague[name]]

    @cached_property
    def design(self) -> sparse.csr_array:
        def columns(name: str, count: int) -> sparse.csr_array:
            return sparse.eye_array(count, format="csr")[self.positions[name]]

        blocks = [columns("year", len(self.years)), columns("gear", len(self.gears))[:, 1:]]
        if len(self.regions) > 1:
            blocks.append(columns("region", len(self.regions)))
        return sparse.hstack(blocks, format="csr")

    def split(self, coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the levels (years), gear effects (gears − 1) and region effects, cut along the first axis."""
        years = len(self.years)
        fixed = len(self.years) + len(self.gears) - 1
        return coefficients[:years], coefficients[years:fixed], coefficients[fixed:]

    def log_means(self, coefficients: Floats) -> Floats:
        """Return each row's log expected catch, as (rows, draws), from (coefficients, draws)."""
        log_means = self.design @ coefficients
        log_means += self.offset[:, None]
        return log_means

    def log_prior(self, coefficients: Floats, scales: Scales) -> Floats:
        """Return the terms of `log_posterior`, (draws,), that involve neither the catches nor the dispersion."""
        level, gear, region = self.split(coefficients)
        total = _normal(level[1:] - level[:-1], scales["process_error"])
        total += process_density(scales["process_error"], self.limit)
        total -= (level[0] ** 2 + (gear**2).sum(axis=0)) / (2 * BROAD_VARIANCE)
        if len(region):
            total += _normal(region, scales["region_spread"]) + vague_density(scales["region_spread"])
        return total

    def log_posterior(self, coefficients: Floats, scales: Scales) -> Floats:
        """Return the log density, (draws,), of the coefficients and the scales' logarithms, up to a constant."""
        total = self.log_prior(coefficients, scales)
        size = size_of(scales["dispersion"]) if "dispersion" in scales else None
        for rows, log_means in self._log_means_in_blocks(coefficients):
            total += self.catch[rows] @ log_means
            means = np.exp(log_means, out=log_means)
            if size is None:
                total -= means.sum(axis=0)
            else:
                means *= 1 / size
                excess = np.log1p(means, out=means)
                total -= self.catch[rows] @ excess + size * excess.sum(axis=0)
        return total if size is None else total + self.dispersion_terms(scales["dispersion"])

    def dispersion_terms(self, dispersion: Floats) -> Floats:
        """Return the terms of `log_posterior`, (draws,), that depend on the dispersion alone."""
        catches, repeats = self._distinct_catches
        prior = exponential_density(dispersion, DISPERSION_RATE)
        return prior + repeats @ _rising(catches[:, None], size_of(dispersion))

    def gradient(self, coefficients: Floats, scales: Scales) -> Floats:
        """Return the gradient of `log_posterior` in the coefficients, as (coefficients, draws)."""
        slopes = np.empty((len(self.catch), coefficients.shape[1]))
        inverse = inverse_size(scales)
        for rows, log_means in self._log_means_in_blocks(coefficients):
            slopes[rows] = self.slopes(log_means, inverse, rows)
        gradient = self.design.T @ slopes
        (level, gear, region), (by_level, by_gear, by_region) = map(self.split, (coefficients, gradient))
        pull = (level[1:] - level[:-1]) / scales["process_error"] ** 2
        by_level[:-1] += pull
        by_level[1:] -= pull
        by_level[0] -= level[0] / BROAD_VARIANCE
        by_gear -= gear / BROAD_VARIANCE
        by_region -= region / scales.get("region_spread", 1.0) ** 2
        return gradient

    def slopes(self, log_means: Floats, inverse_size: Floats, rows: slice = slice(None)) -> Floats:
        """Return the derivative of each row's log likelihood in its log mean, as (rows, draws)."""
        means = np.exp(log_means)
        return (self.catch[rows, None] - means) / (1 + means * inverse_size)

    def curvatures(self, log_means: Floats, inverse_size: Floats) -> Floats:
        """Return minus the second derivative of the same, as (rows, draws)."""
        means = np.exp(log_means)
        return means * (1 + self.catch[:, None] * inverse_size) / (1 + means * inverse_size) ** 2

    def log_likelihoods(self, coefficients: Floats, scales: Scales, rows: slice) -> Floats:
        """Return the log likelihood of each of these rows, constants included, as (rows, draws)."""
        catch = self.catch[rows, None]
        log_means = self.design[rows] @ coefficients + self.offset[rows, None]
        shared = catch * log_means - special.gammaln(catch + 1)
        if self.family == "poisson":
            return shared - np.exp(log_means)
        size = size_of(scales["dispersion"])
        catches, positions = np.unique_inverse(catch[:, 0])
        rising = _rising(catches[:, None], size)[positions]
        return shared + rising - (catch + size) * np.log1p(np.exp(log_means) / size)

    def _log_means_in_blocks(self, coefficients: Floats) -> Iterator[tuple[slice, Floats]]:
        for rows, design in self._blocks:
            log_means = design @ coefficients
            log_means += self.offset[rows, None]
            yield rows, log_means

    @cached_property
    def _blocks(self) -> list[tuple[slice, sparse.csr_array]]:
        blocks = [slice(first, first + ROWS_IN_BLOCK) for first in range(0, len(self.catch), ROWS_IN_BLOCK)]
        return [(rows, self.design[rows]) for rows in blocks]

    @cached_property
    def _distinct_catches(self) -> tuple[Floats, Integers]:
        return np.unique(self.catch, return_counts=True)


def inverse_size(scales: Scales) -> Floats:
    """1 / θ, which is 0 for Poisson counts."""
    if "dispersion" in scales:
        return 1 / size_of(scales["dispersion"])
    return np.zeros_like(scales["process_error"])


def _normal(values: Floats, scale: Floats) -> Floats:
    return -len(values) * np.log(scale) - (values**2).sum(axis=0) / (2 * scale**2)


def _rising(catch: Floats, size: Floats) -> Floats:
    return special.gammaln(catch + size) - special.gammaln(size) - catch * np.log(size)
