"""The versions of JARA, and a fit's tables as each would have written them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jara.core.intervals import Floats, median
from jara.trend.kinds.base import ModelKind
from jara.trend.outputs import RATE_COLUMNS
from jara.trend.posterior import Posterior, pooled

# R-JARA's tables, under the words that begin the names of their files.
Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Version:
    name: str
    difference: str = ""
    rates_end_early: bool = False
    rates_start_alike: bool = False  # the relative model's last generation does not start a year early
    rates_lack_half_variance: bool = False
    change_of_plain_sum: bool = False  # though its trajectory of a census is discounted
    decimals: int = 4  # of its estimates
    lists_indices: bool = True  # among its trajectories

    def change(self, posterior: Posterior) -> Floats:
        """Return the change in percent as this version measured it: (draws,), in R's order."""
        draws = posterior.window.change(posterior.paths.total) if self.change_of_plain_sum else posterior.change
        return draws[posterior.order]

    def tables(self, posterior: Posterior, current: Tables) -> Tables:
        """Return the posterior's five tables as this version wrote them. ``current`` are those of `r_tables`."""
        draws, trajectories = (
            current["Posteriors"].assign(**{"pop.change": self.change(posterior)}),
            current["Trajectories"],
        )
        if self.rates_end_early:
            draws = draws.assign(**self._early_rates(posterior))
        if self.rates_lack_half_variance:
            halves = pooled(posterior.draws.process_error)[posterior.order] ** 2 / 2
            draws = draws.assign(**{name: draws[name] + halves for name in draws.columns[1:]})
        if not (self.lists_indices or posterior.kind.has_sites):
            trajectories = trajectories.query("name == 'global'")
        return current | {"Posteriors": draws, "Trajectories": trajectories}

    def _early_rates(self, posterior: Posterior) -> dict[str, np.ndarray]:
        fitted, length, rates = posterior.prepared.model.fitted_years, posterior.prepared.generation_length, {}
        yearly = np.diff(posterior.kind.rate_levels(posterior.paths, fitted), axis=0).T[posterior.order]
        for generations in (1, 2, 3):
            if span := posterior.kind.rate_years(fitted, length, generations):
                span = round(generations * length) if self.rates_start_alike else span
                rates[RATE_COLUMNS[generations]] = median(yearly[:, max(fitted - max(span, 2), 0) :])
        return rates


OURS = Version("jara")
CURRENT = Version("R-JARA 1.1.3")
_BEFORE_2025 = Version("R-JARA from before April 2025", "its rates lack the −σ²/2", rates_lack_half_variance=True)
_BEFORE_2020 = Version(
    "R-JARA from before October 2020", "its rates of the last generations end a year earlier", rates_end_early=True
)
SCRIPTS = Version(
    "JARA's scripts of 2018 and 2019 (v1.1)",
    "it projects up to a ceiling, sums a census plainly, and ends its recent rates a year earlier",
    rates_end_early=True,
    rates_start_alike=True,
    decimals=3,
    lists_indices=False,
)


def package_versions(kind: ModelKind) -> list[Version]:
    """Return the versions that may have fitted this model, newest first. Only its numbers can tell which did."""
    if kind.counts_individuals:
        difference = f"{_BEFORE_2020.difference}, and its change is that of the sites' plain sum"
        return [CURRENT, replace(_BEFORE_2020, difference=difference, change_of_plain_sum=True), _BEFORE_2020]
    if kind.has_sites:
        return [CURRENT, _BEFORE_2020]
    early = [
        replace(_BEFORE_2020, rates_lack_half_variance=lacks, rates_start_alike=alike)
        for lacks in (True, False)
        for alike in (False, True)
    ]
    return [CURRENT, _BEFORE_2025, *early]
