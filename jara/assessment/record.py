"""A finished assessment as the rest of jara sees it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from jara.assessment.categorisation import Categorisation
from jara.assessment.methods import ModelInWords, assumptions, in_words
from jara.assessment.none_left import none_left_doubts, with_none_left
from jara.assessment.options import AssessOptions
from jara.assessment.population import FittedPopulation, Scenario
from jara.assessment.sizes import size_conflicts
from jara.assessment.text import category_doubts, swing_doubts, swings
from jara.core.errors import Note
from jara.engines.convergence import CHANGE, Convergence, convergence_notes
from jara.redlist.criteria import RedListParameters
from jara.redlist.trajectory import Trajectory


@dataclass(frozen=True, kw_only=True)
class AssessmentRecord:
    """``Verdict(record)`` is the same thing as users get it."""

    fitted: FittedPopulation
    options: AssessOptions
    parameters: RedListParameters
    population: Trajectory  # over the data and every criterion's window
    notes: tuple[Note, ...]  # from before the fit
    data_cover: pd.Series  # see `FittedPopulation.data_cover`
    subpopulations: pd.DataFrame | None = None  # see `guidelines_table`
    history: pd.DataFrame | None = None  # see `history_of`

    @classmethod
    def of(
        cls, fitted: FittedPopulation, options: AssessOptions, parameters: RedListParameters, notes: Sequence[Note] = ()
    ) -> "AssessmentRecord":
        """Carry a fitted population over every criterion's window."""
        scenario = fitted.scenario(parameters, options)
        population = fitted.population(scenario)
        return cls(
            fitted=fitted,
            options=options,
            parameters=with_none_left(parameters, options, population.gone_year),
            population=population,
            notes=tuple(notes),
            data_cover=fitted.data_cover(scenario),
            subpopulations=fitted.subpopulations(scenario),
        )

    @cached_property
    def scenario(self) -> Scenario:
        return self.fitted.scenario(self.parameters, self.options)

    @cached_property
    def categorisation(self) -> Categorisation:
        years = self.fitted.data_years
        is_arithmetic = self.fitted.convergence is None
        return Categorisation(self.population, self.parameters, self.options, years, self.data_cover, is_arithmetic)

    @cached_property
    def sites(self) -> pd.DataFrame | None:
        return self.fitted.sites(self.population, self.categorisation.period)

    @property
    def assumptions(self) -> list[str]:
        """A sentence for each thing that was assumed of one part alone."""
        return assumptions(self.fitted, self.scenario)

    @cached_property
    def model_in_words(self) -> ModelInWords:
        return in_words(self.fitted, self.options)

    @cached_property
    def convergence(self) -> Convergence | None:
        """Of the model's parameters and the assessed change. None for arithmetic."""
        if (of_model := self.fitted.convergence) is None:
            return None
        changes = self.population.change(*self.categorisation.period)
        within_data = of_model.chains[CHANGE]
        if np.ptp(changes) == 0:
            # Such as where none are left. No chain can fail to find it.
            changes = within_data
        elif self.options.rate_prior != "vague":
            # Resampled draws have lost their chains.
            changes = np.random.default_rng(0).permutation(changes)
        chains = {**of_model.chains, "change within the data": within_data, CHANGE: changes.reshape(within_data.shape)}
        rules = self.categorisation.rules
        return replace(of_model, chains=chains, rules=rules, risk_tolerance=self.parameters.risk_tolerance)

    @cached_property
    def model_doubts(self) -> list[Note]:
        """The warnings about the fit, poor convergence last."""
        doubts = self.fitted.doubts(self.population, self.categorisation.period, self.scenario)
        return [*doubts, *convergence_notes(self.convergence)]

    @cached_property
    def swings(self) -> int:
        """See `swings`. While a question is open they may be the table's doing, or be its very subject."""
        return 0 if self.fitted.table.questions else swings(self.categorisation)

    @property
    def category_doubts(self) -> list[Note]:
        gone = none_left_doubts(self.fitted.table.values, self.population.gone_year, self.parameters)
        sizes = size_conflicts(self.fitted, self.categorisation)
        return [
            *gone,
            *sizes,
            *category_doubts(self.categorisation, is_partly_stated=bool(self.assumptions)),
            *swing_doubts(self.swings),
        ]

    @property
    def doubts(self) -> list[Note]:
        return [*self.category_doubts, *self.model_doubts]
