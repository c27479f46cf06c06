"""Criterion A: a reduction over three generations."""

from dataclasses import dataclass

import numpy as np

from jara.core.intervals import Floats, Interval, median
from jara.redlist.categories import classify
from jara.redlist.criteria.base import Criterion, CriterionResult
from jara.redlist.parameters import RedListParameters
from jara.redlist.trajectory import Period, Trajectory
from jara.redlist.windows import LONGEST_FUTURE


@dataclass(frozen=True)
class Reduction(Criterion):
    """The thresholds are in `jara.redlist.rules.Rules`, since `jara.fit` uses them too."""

    sis_field: str  # where IUCN's database keeps it
    is_usual: bool = False  # the others need the assessor's view of causes or of the future

    def apply(self, population: Trajectory, parameters: RedListParameters) -> CriterionResult:
        """Among several windows, the one with the lowest median change decides."""
        period = min(self.windows(parameters), key=lambda window: float(median(population.change(*window))))
        return self.of_changes(population.change(*period), period, parameters)

    def of_changes(self, changes: Floats, period: Period, parameters: RedListParameters) -> CriterionResult:
        """Return the result for draws of the change in percent over a period that is already chosen."""
        rules = parameters.rules(self.name)
        change = Interval.of(changes, *rules.coverage)
        plausible = classify(np.array([change.lower, change.upper]), rules)
        return self.result(classify(changes, rules), plausible, parameters, period, changes)

    def requirement(self, category: str, parameters: RedListParameters) -> str:
        return f"a reduction of at least {-parameters.rules(self.name).thresholds[category]:g}%"

    def counts_by_default(self, parameters: RedListParameters) -> bool:
        return self.is_usual

    def code(self, result: CriterionResult, basis: str) -> str:
        return self.name + self.usable_basis(basis)


class PastReduction(Reduction):
    def windows(self, parameters: RedListParameters) -> list[Period]:
        return [(parameters.year - parameters.span, parameters.year)]


class FutureReduction(Reduction):
    def windows(self, parameters: RedListParameters) -> list[Period]:
        return [(parameters.year, parameters.year + min(parameters.span, LONGEST_FUTURE))]

    def usable_basis(self, basis: str) -> str:
        """The future cannot be observed."""
        return basis.replace("a", "")


class SpanningReduction(Reduction):
    def windows(self, parameters: RedListParameters) -> list[Period]:
        """Each has at least a year of the past and a year of the future."""
        ends = range(parameters.year + 1, parameters.year + min(parameters.span - 1, LONGEST_FUTURE) + 1)
        return [(end - parameters.span, end) for end in ends]


A1 = PastReduction("A1", "a past reduction whose causes have ceased", "PopulationReductionPast")
A2 = PastReduction("A2", "a past reduction", "PopulationReductionPast", is_usual=True)
A3 = FutureReduction("A3", "a future reduction", "PopulationReductionFuture")
A4 = SpanningReduction("A4", "a reduction over past and future", "PopulationReductionPastandFuture")
