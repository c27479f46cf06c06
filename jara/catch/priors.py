"""The priors of the count model. Densities are of the logarithm of a scale, up to a constant."""

import math

import numpy as np
from scipy import special

from jara.core.intervals import Floats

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
