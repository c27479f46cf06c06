"""The draws of a count model, whichever engine made them."""

from dataclasses import dataclass

import numpy as np

from jara.catch import priors
from jara.catch.model import CountModel, Scales
from jara.catch.settings import CountSettings
from jara.core.intervals import Floats
from jara.diagnostics.convergence import CHANGE, Convergence

# A normal approximation that is accepted less often than this may lead the sampler past part of the posterior.
POOR_ACCEPTANCE = 0.25


@dataclass(frozen=True, eq=False)
class Posterior:
    """Arrays end in (chain, draw). ``acceptance`` is that of the fast engine's approximation."""

    model: CountModel
    coefficients: Floats
    scales: Scales
    acceptance: float | None = None
    is_regionwise: bool = False  # whether the fast engine updated the regions one by one

    @property
    def is_poorly_approximated(self) -> bool:
        return self.acceptance is not None and self.acceptance < POOR_ACCEPTANCE

    @property
    def level(self) -> Floats:
        """(years, chain, draw) log abundance, up to a constant."""
        return self.model.split(self.coefficients)[0]

    @property
    def fitted(self) -> Floats:
        """(rows,) each row's expected catch, as the geometric mean of its draws."""
        return np.exp(self.model.log_means(self.coefficients.mean(axis=(1, 2))[:, None])[:, 0])

    def change(self, start: int) -> Floats:
        """Return the change in percent from the year ``start`` to the last, as (chain, draw)."""
        return 100 * np.expm1(self._log_change(start))

    def echoes_prior(self, start: int) -> bool:
        """Whether the data have neither moved the change nor narrowed it much."""
        typical = priors.typical_step(self.model.limit) * np.sqrt(self.model.years[-1] - start)
        lower, middle, upper = np.percentile(self._log_change(start), [25, 50, 75])
        return bool(abs(middle) < typical / 2 and (upper - lower) / 2 > 0.75 * typical)

    def convergence(self, start: int, settings: CountSettings) -> Convergence:
        """Return the diagnostics of the change since the year ``start``, and of each scale."""
        chains = {CHANGE: self.change(start)} | {name.replace("_", " "): draws for name, draws in self.scales.items()}
        remedy = f"Run longer, with --iterations {4 * settings.iterations} --burn-in {4 * settings.burn_in}"
        if settings.engine == "jags":
            return Convergence(chains, settings.thin, settings, f"{remedy}, or use --engine fast.")
        return Convergence(chains, 1, settings, f"{remedy}.")

    def _log_change(self, start: int) -> Floats:
        return self.level[-1] - self.level[start - self.model.years[0]]
