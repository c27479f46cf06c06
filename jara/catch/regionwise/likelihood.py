"""The count model's likelihood, summed by region. Draws run along the last axis."""

import numpy as np
from scipy import sparse, special

from jara.catch import priors
from jara.catch.model import CountModel, Scales
from jara.core.intervals import Floats


class RegionLikelihood:
    """A row's expected catch is its offset, times a factor for its year and gear, times one for its region."""

    def __init__(self, model: CountModel) -> None:
        self._model, self._region = model, model.positions["region"]
        rows, fixed = np.arange(len(model.catch)), model.design.shape[1] - len(model.regions)
        pairs = model.positions["year"] * len(model.gears) + model.positions["gear"]
        _, first_rows, pair = np.unique(pairs, return_index=True, return_inverse=True)
        self._pair_design = model.design[first_rows][:, :fixed]
        self._offsets = sparse.csr_array((np.exp(model.offset), (rows, pair)))
        self._sums = sparse.csr_array((np.ones(len(rows)), (self._region, rows)))
        self._catches = sparse.csr_array((model.catch, (self._region, rows)))
        self._catches.eliminate_zeros()
        self._catch_by_coefficient = model.design.T @ model.catch
        self._fixed = fixed
        self.catch = self._catch_by_coefficient[fixed:, None]
        self.is_empty = self.catch[:, 0] == 0
        self._empty_offsets = (self._sums @ self._offsets)[self.is_empty]
        self._empty_rows = np.bincount(self._region)[self.is_empty, None]

    def costs(self, coefficients: Floats, scales: Scales) -> Floats:
        """Return, as (regions, draws), minus the part of the log likelihood that is not linear in the coefficients."""
        size, factors = self._size(scales), self._factors(coefficients)
        means = self._offsets @ (factors if self._model.family == "poisson" else factors / size)
        means *= np.exp(coefficients[self._fixed :]).take(self._region, axis=0)
        if self._model.family == "poisson":
            return self._sums @ means
        # log1p takes twice as long. Even at the largest θ, this rounds a row's log likelihood by only 1e-8.
        means += 1
        excess = np.log(means, out=means)
        return self._catches @ excess + size * (self._sums @ excess)

    def log_posterior(self, coefficients: Floats, scales: Scales, costs: Floats) -> Floats:
        """Return `CountModel.log_posterior`, (draws,), from `costs` that are already known."""
        total = self._model.log_prior(coefficients, scales) + self._catch_by_coefficient @ coefficients
        if self._model.family != "poisson":
            total += self._model.dispersion_terms(scales["dispersion"])
        return total - costs.sum(axis=0)

    def carry_empty(
        self, coefficients: Floats, scales: Scales, shift: Floats, spread: Floats, random: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Carry the regions that caught nothing along with a ``shift`` of all the levels, and a new ``spread``.

        Returns their new effects, (empty regions, draws), and the log Hastings correction, (draws,).

        Such a region's data say only that its effect is under some ceiling. One is drawn as in slice sampling, from a
        likelihood that takes the region's rows as alike. The effect then keeps its quantile in the prior under it.
        """
        effects, old_spread = coefficients[self._fixed :][self.is_empty], scales["region_spread"]
        size = self._empty_rows * self._size(scales)
        rate = self._empty_offsets @ self._factors(coefficients) / size
        cost = size * np.log1p(rate * np.exp(effects))
        ceiling = np.log(np.expm1((cost + random.exponential(size=cost.shape)) / size) / rate)
        gain = special.log_ndtr((ceiling - shift) / spread) - special.log_ndtr(ceiling / old_spread)
        before = effects / old_spread
        after = special.ndtri_exp(special.log_ndtr(before) + gain)
        log_jacobian = gain + (after**2 - before**2) / 2 + np.log(spread / old_spread)
        new_cost = size * np.log1p(rate * np.exp(spread * after + shift))
        return spread * after, (log_jacobian + new_cost - cost).sum(axis=0)

    def _factors(self, coefficients: Floats) -> Floats:
        return np.exp(self._pair_design @ coefficients[: self._fixed])

    @staticmethod
    def _size(scales: Scales) -> Floats | float:
        return priors.size_of(scales["dispersion"]) if "dispersion" in scales else priors.LARGEST_SIZE
