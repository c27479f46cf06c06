"""A finished trend fit, as the rest of jara sees it."""

from typing import NamedTuple

import numpy as np

from jara.core.files import safe_name
from jara.core.notes import Note
from jara.core.wording import plural, quoted_list, scope, year_ranges
from jara.diagnostics.convergence import convergence_notes
from jara.results.provenance import Provenance
from jara.tables.left_out import named
from jara.tables.series import AbundanceTable
from jara.trend.doubts import doubts
from jara.trend.faults import FAULTS, SHUFFLED_TESTS, THRESHOLDS, Fault
from jara.trend.posterior import Posterior


class FittedTrend(NamedTuple):
    """The posterior, with the table it came from. ``Fit(*fitted)`` is the same thing as users get it."""

    table: AbundanceTable
    posterior: Posterior
    provenance: Provenance

    @property
    def name(self) -> str:
        return self.posterior.settings.name or self.table.name

    @property
    def run_name(self) -> str:
        """As it ends the names of R-JARA's files."""
        scenario = self.posterior.settings.scenario
        return f"{safe_name(self.name)}_{scenario and safe_name(scenario)}"

    @property
    def scope(self) -> str:
        """The sentence that says which series and years were fitted, and what was left out."""
        table, prepared = self.table, self.posterior.prepared
        years = prepared.years[: len(prepared.observed)][~np.isnan(prepared.observed).all(axis=1)]
        kept = {name.removesuffix(" (series)") for name in prepared.series} | set(prepared.series)
        unused = [name for name in table.listed_series if name not in kept]
        outside = [year for year in table.values.dropna(how="all").index if not years[0] <= year <= years[-1]]
        left_out = [*table.left_out]
        left_out += named("the series", unused)
        left_out += [year_ranges(outside)] if outside else []
        series = f"{plural(len(prepared.series), 'series')} ({quoted_list(prepared.series, 5)})"
        return scope(f"Fitted {series}, {years[0]} to {years[-1]}", left_out)

    @property
    def doubts(self) -> list[Note]:
        """The warnings that sampling gave rise to, poor convergence last."""
        return [*self.posterior.engine_notes, *doubts(self.posterior), *convergence_notes(self.posterior.convergence)]

    @property
    def faults(self) -> list[Fault]:
        """Those of R-JARA's faults that touch this result."""
        numbers = {*self.posterior.prepared.faults, SHUFFLED_TESTS.number}
        if self.posterior.settings.criterion == "A1":
            numbers.add(THRESHOLDS.number)
        return [FAULTS[number] for number in sorted(numbers)]
