"""A finished assessment, as the rest of jara sees it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from jara.core.notes import Note
from jara.diagnostics.convergence import CHANGE, Convergence, convergence_notes
from jara.redlist.criteria import apply_criteria
from jara.redlist.parameters import RedListParameters
from jara.redlist.trajectory import Trajectory
from jara.workflows.assess.categorisation import Categorisation
from jara.workflows.assess.models.base import FittedPopulation
from jara.workflows.assess.options import AssessOptions


@dataclass(frozen=True, kw_only=True)
class AssessmentRecord:
    """``Verdict(record)`` is the same thing as users get it."""

    fitted: FittedPopulation
    options: AssessOptions
    parameters: RedListParameters
    population: Trajectory  # over the data and every criterion's window
    notes: tuple[Note, ...]  # from before the fit

    @cached_property
    def categorisation(self) -> Categorisation:
        results, is_arithmetic = apply_criteria(self.population, self.parameters), self.fitted.convergence is None
        years, cover = self.fitted.data_years, self.fitted.data_cover
        return Categorisation(results, self.parameters, self.options, years, cover, is_arithmetic)

    @cached_property
    def convergence(self) -> Convergence | None:
        """Of the model's parameters and the assessed change. None for arithmetic."""
        if (of_model := self.fitted.convergence) is None:
            return None
        changes, within_data = self.population.change(*self.categorisation.period), of_model.chains[CHANGE]
        if self.options.rate_prior != "vague":
            # Resampled draws have lost their chains.
            changes = np.random.default_rng(0).permutation(changes)
        chains = {**of_model.chains, "change within the data": within_data, CHANGE: changes.reshape(within_data.shape)}
        rules = self.categorisation.rules
        return replace(of_model, chains=chains, rules=rules, risk_tolerance=self.parameters.risk_tolerance)

    @cached_property
    def model_doubts(self) -> list[Note]:
        """The warnings about the fit, poor convergence last. Those about the category are the categorisation's."""
        doubts = self.fitted.doubts(self.population, self.categorisation.period, self.options)
        return [*doubts, *convergence_notes(self.convergence)]

    @property
    def doubts(self) -> list[Note]:
        return [*self.categorisation.doubts, *self.model_doubts]
