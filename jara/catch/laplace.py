"""A normal approximation of the coefficients, for any value of the scales at once.

The log likelihood is taken as quadratic. Each block of coefficients is then turned to axes along which
both that and the block's prior are diagonal, so new scales need no new factorisation.
"""

from typing import Self

import numpy as np
from scipy import linalg

from jara.catch.model import CountModel, Scales, inverse_size
from jara.catch.priors import BROAD_VARIANCE
from jara.core.intervals import Floats


def quadratic(model: CountModel, log_means: Floats, scales: Scales) -> tuple[Floats, Floats]:
    """Return the log likelihood, with the broad priors, as pull·x − x·precision·x / 2 in the coefficients x.

    It is expanded around ``log_means``, (rows, draws). Averaging over the draws allows for skew.
    """
    inverse, years = inverse_size(scales), len(model.years)
    weights = model.curvatures(log_means, inverse).mean(axis=1)
    pulls = model.slopes(log_means, inverse).mean(axis=1) + weights * (log_means.mean(axis=1) - model.offset)
    precision = (model.design.T @ model.design.multiply(weights[:, None])).toarray()
    broad = [0, *range(years, years + len(model.gears) - 1)]
    precision[broad, broad] += 1 / BROAD_VARIANCE
    return model.design.T @ pulls, precision


class Laplace:
    def __init__(self, model: CountModel, log_means: Floats, scales: Scales) -> None:
        """``log_means`` and ``scales`` are draws to expand the likelihood around, as for `quadratic`."""
        (pull, precision), years = quadratic(model, log_means, scales), len(model.years)
        steps = np.diff(np.eye(years), axis=0)
        self.level_axes, self.level_prior = diagonalise(precision[:years, :years], steps.T @ steps)
        level_pull = self.level_axes.T @ pull[:years, None]
        coupling, among_effects = self.level_axes.T @ precision[:years, years:], precision[years:, years:]

        # The axes and centre of the gears and regions are those at typical scales, with the levels integrated out.
        typical = {name: np.median(draws) for name, draws in scales.items()}
        absorbed = coupling / blend(self.level_prior, 1.0, typical["process_error"])
        is_region = np.arange(len(pull) - years) >= len(model.gears) - 1
        axes, shares = diagonalise(among_effects - coupling.T @ absorbed, np.diag(is_region.astype(float)))
        self.centre = axes.T @ (pull[years:, None] - absorbed.T @ level_pull)
        self.centre /= blend(shares, 1.0, typical.get("region_spread", 1.0))
        self.effect_axes, self.effect_prior, self.coupling = axes, shares, coupling @ axes
        self.effect_data = (axes * (among_effects @ axes)).sum(axis=0)[:, None]
        self.effect_pull = axes.T @ (pull[years:, None] - among_effects @ axes @ self.centre)
        self.level_pull = level_pull - self.coupling @ self.centre
        self.poisson_variance = 1 / model.catch.mean()
        self.variance = self.poisson_variance + inverse_size(scales).mean()

    @classmethod
    def at_mode(cls, model: CountModel, scales: Scales) -> Self:
        """Newton's method, in steps short enough never to overflow. ``scales`` holds one draw."""
        log_means, centre = np.log(model.catch[:, None] + 0.5), np.zeros((model.design.shape[1], 1))
        for _ in range(40):
            laplace = cls(model, log_means, scales)
            step = model.log_means(Normal(laplace, scales).coefficients(centre)) - log_means
            if np.abs(step).max() < 0.05:
                break
            log_means += np.clip(step, -1, 1)
        return laplace


class Normal:
    """The approximation at given scales, as a map from standard normal noise to coefficients."""

    def __init__(self, laplace: Laplace, scales: Scales) -> None:
        self._laplace = laplace
        # The more catches scatter, the less they say.
        weight = laplace.variance / (laplace.poisson_variance + inverse_size(scales))
        precision = blend(laplace.level_prior, weight, scales["process_error"])
        self._level_spread, self._response = precision**-0.5, weight / precision

        # Where regions cover different years, a freer trend leaves less known about them.
        data = weight * np.maximum(laplace.effect_data - (laplace.coupling**2).T @ self._response, 0)
        pull = weight * (laplace.effect_pull - laplace.coupling.T @ (self._response * laplace.level_pull))
        prior = laplace.effect_prior / scales.get("region_spread", 1.0) ** 2
        self._effect_spread = (data + prior) ** -0.5
        self._effect_shift = (pull - prior * laplace.centre) / (data + prior)

    @property
    def log_volume(self) -> Floats:
        """The log determinant of the map, up to a constant."""
        return np.log(self._level_spread).sum(axis=0) + np.log(self._effect_spread).sum(axis=0)

    def coefficients(self, noise: Floats) -> Floats:
        laplace, years = self._laplace, len(self._level_spread)
        shift = self._effect_shift + self._effect_spread * noise[years:]
        level = self._response * (laplace.level_pull - laplace.coupling @ shift) + self._level_spread * noise[:years]
        return np.concatenate([laplace.level_axes @ level, laplace.effect_axes @ (laplace.centre + shift)])

    def noise_gradient(self, gradient: Floats) -> Floats:
        """Turn a gradient in the coefficients into one in the noise."""
        laplace, years = self._laplace, len(self._level_spread)
        by_level = laplace.level_axes.T @ gradient[:years]
        by_effect = laplace.effect_axes.T @ gradient[years:] - laplace.coupling.T @ (self._response * by_level)
        return np.concatenate([self._level_spread * by_level, self._effect_spread * by_effect])


def diagonalise(data: Floats, prior: Floats) -> tuple[Floats, Floats]:
    """Return axes along which two precisions are diagonal and sum to 1, with the prior's share on each."""
    shares, axes = linalg.eigh(prior, data + prior)
    return axes, np.clip(shares, 0, 1)[:, None]


def blend(prior_share: Floats, weight: Floats | float, scale: Floats | float) -> Floats:
    """Return the precision along each axis of `diagonalise`, for this weight of the data and scale of the prior."""
    return weight * (1 - prior_share) + prior_share / scale**2
