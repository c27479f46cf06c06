"""What an assessment needs of a model. A new model is a `PreparedModel` and the `FittedPopulation` that it gives."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from jara.core.citations import JARA
from jara.core.notes import Note
from jara.core.progress import Progress
from jara.core.wording import plural
from jara.diagnostics.convergence import CHANGE, Convergence
from jara.drawing.page import PageFigure
from jara.redlist.categories import Risk
from jara.redlist.criteria import year_range
from jara.redlist.fluctuations import trend_line
from jara.redlist.parameters import RedListParameters
from jara.redlist.trajectory import Period, Trajectory
from jara.results.provenance import Provenance
from jara.results.storage import Store
from jara.tables.series import AbundanceTable
from jara.trend.kinds import KINDS
from jara.trend.settings import Settings
from jara.workflows.assess.none_left import gone_year
from jara.workflows.assess.options import VerdictOptions
from jara.workflows.assess.scenario import Scenario, at_random, from_extreme_to_extreme


@dataclass(frozen=True)
class Variant:
    """One row of the sensitivity table: the assessment with one thing changed."""

    name: str
    options: Mapping[str, object] = field(default_factory=dict)  # of the verdict
    refit: bool = False  # whether the model is fitted again, with the four below
    settings: Mapping[str, object] = field(default_factory=dict)
    without: str | None = None  # a series or a subpopulation
    without_last_years: int = 0
    draws: int = 2000  # a chain: enough for a median within about a point, as they are nearly independent
    as_fit: bool = False  # by R-JARA's rules instead of the Red List's

    def with_most_draws(self, draws: int) -> "Variant":
        """Return it with a shorter refit, for a table so large that the usual one would take too long."""
        return replace(self, draws=min(self.draws, max(draws, 100)))


Refit = Callable[["FittedPopulation", Variant], "FittedPopulation"]


class PreparedModel(ABC):
    """A model with its data, checked and ready to be fitted."""

    table: AbundanceTable  # what it uses, from the first observation to the last
    notes: tuple[Note, ...]  # every change made to the data, from the reading on
    is_arithmetic = False  # it draws nothing, and so gives no probabilities
    has_ranges = False  # arithmetic on numbers such as 400-500

    @abstractmethod
    def fit(self, command: str, progress: Progress) -> "FittedPopulation":
        """Sample the posterior. ``command`` is recorded as the one that repeats the run."""


class FittedPopulation(ABC):
    """A fitted model. Its draws run through the first chain, then the second, and so on."""

    table: AbundanceTable
    settings: Settings
    provenance: Provenance
    convergence: Convergence | None  # of the model's parameters, and of the change within the data; None for arithmetic

    @abstractmethod
    def trajectory(self, scenario: Scenario) -> Trajectory:
        """Return draws of the whole population, over the data and extended to cover ``scenario.year_range``."""

    @property
    @abstractmethod
    def scope(self) -> str:
        """The sentence that says which series and years were used, and what was left out."""

    @property
    @abstractmethod
    def points(self) -> pd.DataFrame:
        """The observations that can be drawn beside the trajectory, in its units, by year."""

    @abstractmethod
    def methods(self, options: VerdictOptions) -> str:
        """Return a paragraph on the model and on what it assumes beyond the data."""

    @abstractmethod
    def store(self) -> Store:
        """Return the labelled arrays from which `restoring.restore_model` rebuilds this."""

    @abstractmethod
    def variants(self, population: Trajectory, period: Period, options: VerdictOptions) -> Iterator[Variant]:
        """Yield the rows of the sensitivity table that suit this model, and the change over ``period``."""

    def scenario(self, parameters: RedListParameters, options: VerdictOptions) -> Scenario:
        """Return what `population` takes: every criterion's years, and draws of any number given as a range."""
        scenario = Scenario(year_range=year_range(parameters), parameters=parameters, options=options)
        if self.convergence is None:
            return from_extreme_to_extreme(scenario, self.population)
        return at_random(scenario, self.settings.seed, self.convergence.chains[CHANGE].size)

    def population(self, scenario: Scenario) -> Trajectory:
        """Return the `trajectory` as the criteria see it: zero once none are left, or its trend if asked."""
        population = self.trajectory(scenario)
        if (gone := gone_year(self.table.values)) is not None:
            return Trajectory(population.first_year, population.draws * (population.years < gone)[:, None], gone)
        return trend_line(population, data_years(self.table)) if scenario.options.change == "trend" else population

    def varied(self, variant: Variant, refit: Refit) -> "FittedPopulation":
        """Return the model for a row of the sensitivity table."""
        return refit(self, variant) if variant.refit else self

    def doubts(self, population: Trajectory, period: Period, scenario: Scenario) -> list[Note]:
        """Return a warning for each way in which this model may mislead about the change over ``period``."""
        return []

    def subpopulations(self, scenario: Scenario) -> pd.DataFrame | None:
        """Return the Guidelines' table, where the population is a sum of parts that were worked out one by one."""
        return None

    def assumptions(self, scenario: Scenario) -> list[str]:
        """Return a sentence for each thing that was assumed of one part alone."""
        return []

    def sites(self, population: Trajectory, period: Period) -> pd.DataFrame | None:
        """Return what each site adds to the change over ``period``, if the model can say."""
        return None

    def figures(self, sites: pd.DataFrame | None, risk: Risk) -> list[PageFigure]:
        """Return the report's figures of the data and the fit."""
        return []

    @property
    def data_years(self) -> Period | None:
        """The first and last year with a count. None if all that is known was stated by the assessor."""
        return data_years(self.table)

    def data_cover(self, scenario: Scenario) -> pd.Series:
        """Return, by year, the share of the population whose change since the year before has data."""
        first, last = data_years(self.table)
        return pd.Series(1.0, range(first + 1, last + 1))

    @property
    def sources(self) -> tuple[str, ...]:
        """The works to cite for the model."""
        return () if self.convergence is None else (JARA,)

    @property
    def has_past(self) -> bool:
        """Whether the trajectory would serve an assessment in an earlier year too."""
        return True

    @property
    def units(self) -> str:
        """Of the trajectory, as an axis's label."""
        return KINDS[self.settings.model].units

    @property
    def has_sites(self) -> bool:
        return KINDS[self.settings.model].has_sites

    @property
    def data_in_words(self) -> str:
        count = self.table.values.shape[1]
        if self.has_sites:
            return f"counts at {plural(count, 'site')}"
        return "one index of abundance" if count == 1 else f"{count} indices of abundance"


def data_years(table: AbundanceTable) -> Period:
    """Return the first and last year with an observation."""
    first, last = table.values.dropna(how="all").index[[0, -1]].tolist()
    return first, last


def total_counts(values: pd.DataFrame) -> pd.DataFrame:
    """Return the sum over sites, for the years when every one of them was counted."""
    return values.sum(axis=1, skipna=False).to_frame("Total count").dropna()
