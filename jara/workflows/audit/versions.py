"""The versions of JARA, and a fit's tables as each would have written them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jara.core.intervals import Floats, median
from jara.trend.kinds.base import Kind
from jara.trend.outputs import RATE_COLUMNS
from jara.trend.posterior import pooled
from jara.trend.result import Fit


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

    def change(self, fit: Fit) -> Floats:
        """In R's order of the draws."""
        posterior = fit._posterior
        draws = posterior.window.change(posterior.paths.total) if self.change_of_plain_sum else posterior.change
        return draws[posterior.order]

    def tables(self, fit: Fit) -> dict[str, pd.DataFrame]:
        tables = fit._r_tables
        tables["Posteriors"] = tables["Posteriors"].assign(**{"pop.change": self.change(fit)})
        if self.rates_end_early:
            tables["Posteriors"] = tables["Posteriors"].assign(**self._early_rates(fit))
        if self.rates_lack_half_variance:
            draws, halves = (
                tables["Posteriors"],
                pooled(fit._posterior.draws.process_error)[fit._posterior.order] ** 2 / 2,
            )
            tables["Posteriors"] = draws.assign(**{name: draws[name] + halves for name in draws.columns[1:]})
        if not (self.lists_indices or fit._posterior.kind.has_sites):
            tables["Trajectories"] = tables["Trajectories"].query("name == 'global'")
        return tables

    def _early_rates(self, fit: Fit) -> dict[str, np.ndarray]:
        posterior, fitted, rates = fit._posterior, fit._posterior.prepared.model.fitted_years, {}
        yearly = np.diff(posterior.kind.rate_levels(posterior.paths, fitted), axis=0).T[posterior.order]
        for generations in (1, 2, 3):
            if span := posterior.kind.rate_years(fitted, fit.generation_length, generations):
                span = round(generations * fit.generation_length) if self.rates_start_alike else span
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


def package_versions(kind: Kind) -> list[Version]:
    """Newest first. The package's files do not name their version, so only their numbers can."""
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
