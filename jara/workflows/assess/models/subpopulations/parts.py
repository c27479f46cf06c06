"""One subpopulation, and its course through the years."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jara.core.intervals import Floats, Integers
from jara.core.wording import quoted
from jara.diagnostics.convergence import CHANGE
from jara.redlist.parameters import RedListParameters
from jara.redlist.subpopulations import LEAST_LEFT, own_years, stated_course
from jara.redlist.trajectory import Trajectory
from jara.redlist.windows import red_list_span
from jara.tables.series import AbundanceTable
from jara.tables.subpopulations import UNKNOWN, Range, Subpopulation
from jara.workflows.assess.models.base import FittedPopulation
from jara.workflows.assess.models.two_counts import count_draws
from jara.workflows.assess.options import VerdictOptions
from jara.workflows.assess.scenario import Scenario
from jara.workflows.assess.words.methods import PATTERNS


@dataclass(frozen=True)
class Part:
    """Without a ``model`` it follows its stated reduction, or stays flat, through its one count if it has one."""

    known: Subpopulation
    counts: AbundanceTable | None = None
    in_animals: bool = False  # whether its counts can be added to the others', as a census's can
    model: FittedPopulation | None = None

    @property
    def name(self) -> str:
        return self.known.name

    @property
    def has_size(self) -> bool:
        return self.known.size is not None or self.in_animals

    def options(self, taxon: VerdictOptions) -> VerdictOptions:
        """Return the taxon's options with this part's patterns, which no trend line then overrules."""
        before, after = self.known.pattern_before, self.known.pattern_after
        if not (before or after):
            return taxon
        usual = taxon.patterns
        return replace(taxon, pattern_before=before or usual[0], pattern_after=after or usual[1], change="ends")

    def parameters(self, taxon: RedListParameters) -> RedListParameters:
        """Return the taxon's parameters with this part's generation length, if it has its own."""
        length = self.known.generation_length
        return replace(taxon, generation_length=length, span=red_list_span(length)) if length else taxon

    def scenario(self, taxon: Scenario, years: Integers) -> tuple[Scenario, Integers]:
        """Return this part's own scenario, and its years that stand for the taxon's ``years``."""
        parameters = self.parameters(taxon.parameters)
        matching = own_years(years, taxon.parameters, parameters)
        span = int(matching[0]), int(matching[-1])
        return replace(taxon, year_range=span, parameters=parameters, options=self.options(taxon.options)), matching

    def trajectory(self, taxon: Scenario, years: Integers) -> Trajectory:
        """Return its draws in the taxon's ``years``, in the units of its own counts."""
        scenario, matching = self.scenario(taxon, years)
        if self.model is None:
            return Trajectory(int(years[0]), self._stated(scenario, matching))
        population = self.model.population(scenario)
        gone = None if population.gone_year is None else int(years[0] + np.searchsorted(matching, population.gone_year))
        return Trajectory(int(years[0]), population.draws[matching - population.first_year], gone)

    def data_cover(self, taxon: Scenario, years: Integers) -> Floats:
        """Return `FittedPopulation.data_cover` for the taxon's ``years``."""
        scenario, matching = self.scenario(taxon, years)
        cover = pd.Series(dtype=float) if self.model is None else self.model.data_cover(scenario)
        return cover.reindex(matching, fill_value=0).to_numpy()

    @property
    def shape(self) -> tuple[int, ...] | None:
        """Of its posterior, as (chains, draws). None unless it was sampled."""
        return self.model.convergence.chains[CHANGE].shape if self.model and self.model.convergence else None

    def window_start(self, taxon: RedListParameters) -> int:
        """Return the year that is three of its own generations before the present."""
        return taxon.year - self.parameters(taxon).span

    def assumption(self, taxon: Scenario) -> str:
        """Return the sentence that says what the assessor stated of it, or nothing."""
        known, said = self.known, []
        if known.reduction == UNKNOWN:
            said.append("an unknown reduction, from 0 to 100%")
        elif known.reduction:
            said.append(f"a reduction of {_from_to(known.reduction)}%")
        if known.pattern_before or known.pattern_after:
            before, after = (PATTERNS[pattern] for pattern in self.options(taxon.options).patterns)
            said.append(
                f"{before} beyond its counts" if before == after else f"{before} before its counts and {after} after"
            )
        if known.generation_length:
            start = self.window_start(taxon.parameters)
            said.append(
                f"a generation length of {known.generation_length:g} years, so that its window opens in {start}"
            )
        if known.size:
            said.append(f"a starting size of {_from_to(known.size)}")
        if known.share:
            said.append(f"a share of {_from_to(known.share)}% at the start")
        return f"For {quoted(self.name)}, it assumes {'; '.join(said)}." if said else ""

    def _stated(self, scenario: Scenario, years: Integers) -> Floats:
        reductions = scenario.within(f"the reduction of {self.name}", *self.known.reduction or (0, 0))

        def course(when: Integers) -> Floats:
            return stated_course(reductions, when, scenario.parameters, scenario.options.patterns)

        if self.counts is None:
            return course(years)
        ((year, count),) = count_draws(self.counts, self.counts.values.columns[0], scenario).items()
        return course(years) * count / np.maximum(course(np.array([year])), LEAST_LEFT)


def _from_to(ends: Range) -> str:
    return " to ".join(dict.fromkeys(f"{end:,.10g}" for end in ends))
