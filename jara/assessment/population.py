"""What an assessment needs of any model: draws of the population through the years, under a scenario."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from jara.assessment.options import VerdictOptions
from jara.core.errors import InputError, Kind, Note
from jara.core.intervals import Floats
from jara.core.parallel import Progress
from jara.core.wording import plural, quoted_list, year_ranges
from jara.engines.convergence import CHANGE, Convergence
from jara.engines.options import derived_seed
from jara.redlist.criteria import A2, RedListParameters, year_range
from jara.redlist.trajectory import Period, Trajectory, trend_line
from jara.results.model_fit import Provenance
from jara.tables.series import AbundanceTable
from jara.trend.kinds import KINDS
from jara.trend.options import Settings
from jara.trend.sudden_changes import are_counts, gone_year

# --- All that a fitted model is asked to assume, when it gives its population.

# For the name of a number given as a range: where each draw lies in it, from 0 at the low end to 1 at the high end.
Positions = Callable[[str], Floats]
# Arithmetic with ranges takes this many steps from its best case to each extreme.
STEPS = 50
MOST_ROUNDS = 20


def _middle(name: str) -> Floats:
    return np.array([0.5])


@dataclass(frozen=True, kw_only=True)
class Scenario:
    year_range: Period  # the years that the population must cover
    parameters: RedListParameters
    options: VerdictOptions
    positions: Positions = _middle

    def within(self, name: str, low: float, high: float) -> Floats:
        """Return draws of a number that was given as a range. A single number gives a single draw."""
        return np.array([low]) if low == high else low + (high - low) * self.positions(name)


def at_random(scenario: Scenario, seed: int | None, draws: int) -> Scenario:
    """Return the scenario with every range drawn uniformly, to go with a model's draws."""
    return replace(scenario, positions=partial(_uniform, seed, draws))


def _uniform(seed: int | None, draws: int, name: str) -> Floats:
    return np.random.default_rng(derived_seed(seed, name)).random(draws)


def from_extreme_to_extreme(scenario: Scenario, population: Callable[[Scenario], Trajectory]) -> Scenario:
    """Return the scenario with draws that run evenly from the greatest reduction, through the best, to the least.

    That is the Guidelines' arithmetic of ranges. Without any range there is one draw.
    """
    names: dict[str, Floats] = defaultdict(lambda: np.array([0.5]))
    # A first pass finds which ranges there are.
    population(_at(scenario, names))
    if not names:
        return scenario
    (window,) = A2.windows(scenario.parameters)

    def changes(columns: Floats) -> Floats:
        return population(_at(scenario, dict(zip(names, columns, strict=True)))).change(*window)

    worst, mildest = (_extreme(changes, len(names), sign) for sign in (-1, 1))
    path = np.vstack([np.linspace(worst, 0.5, STEPS + 1), np.linspace(0.5, mildest, STEPS + 1)[1:]])
    return _at(scenario, dict(zip(names, path.T, strict=True)))


def _at(scenario: Scenario, positions: Mapping[str, Floats]) -> Scenario:
    return replace(scenario, positions=positions.__getitem__)


def _extreme(changes: Callable[[Floats], Floats], count: int, sign: int) -> Floats:
    """The positions that give the highest change times ``sign``, by coordinate ascent.

    The change is monotonic in each number while the others are held, so each ends at one end of its range.
    """
    best = np.full(count, 0.5)
    for _ in range(MOST_ROUNDS):
        at_low, at_high = (changes(np.where(np.eye(count, dtype=bool), end, best[:, None])) for end in (0.0, 1.0))
        moved = np.where(np.isclose(at_low, at_high, rtol=1e-12), best, sign * at_high > sign * at_low)
        if np.array_equal(moved, best):
            break
        best = moved
    return best


# --- Which years and series of a table a model can use.


def without(table: AbundanceTable, series: Collection[str] = (), years: Collection[int] = ()) -> AbundanceTable:
    """Return the table without these series and years."""

    def less(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.drop(index=list(years), columns=list(series))

    return table.mapped(less)


def only(table: AbundanceTable, series: Sequence[str]) -> AbundanceTable:
    """Return a table of these series alone, without the notes on how the whole was read."""
    chosen = table.mapped(lambda frame: frame[list(series)])
    return replace(chosen, notes=(), left_out=(), listed_series=(), questions=())


def years_asked(table: AbundanceTable, settings: Settings) -> AbundanceTable:
    """Return the table from --start-year to --end-year, with a note of any counts that this leaves out."""
    wanted = table.mapped(lambda frame: frame.loc[settings.start_year : settings.end_year])
    if not (outside := sorted(set(table.values.dropna(how="all").index) - set(wanted.values.index))):
        return wanted
    note = Note(Kind.AS_ASKED, "Left out, as asked: {years:years}.", years=outside)
    return replace(wanted, notes=(*table.notes, note), left_out=(*table.left_out, year_ranges(outside)))


def left_out_words(table: AbundanceTable) -> list[str]:
    """Return all that the file had and the table lacks, in a few words each."""
    unused = [name for name in table.listed_series if name not in table.values]
    return [*table.left_out, *([f"the series {quoted_list(unused, 4)}"] if unused else [])]


def usable_part(table: AbundanceTable, settings: Settings, *, every_site: bool) -> AbundanceTable:
    """Return the years asked for, from the first observation to the last.

    Series that show no trend are left out, unless the model can keep ``every_site`` that has a count.
    """
    table = years_asked(table, settings)
    wanted = table.values
    notes = list(table.notes)
    # With only a trend of its own, a site with one count would be carried to any size at all.
    fewest = 2 if KINDS[settings.model].has_sites and not every_site and len(wanted.dropna(how="all")) > 2 else 1
    trendless = [name for name in wanted if wanted[name].count() < fewest or not (wanted[name] > 0).any()]
    observed = wanted.drop(columns=trendless).dropna(how="all").index
    counted = wanted.loc[observed.min() : observed.max()].count() if len(observed) else wanted.count()
    if unusable := [name for name in trendless if not (every_site and counted[name])]:
        text = "Left out for having only zeros, or too few counts for a trend: {series:all names}."
        notes.append(Note(Kind.LEFT_OUT, text, series=unusable))
    if len(observed) < 2:
        raise InputError(
            f"{table.name} has {plural(len(observed), 'usable year')} of data, and a change needs at least 2."
        )
    beyond = wanted.index[(wanted.index < observed[0]) | (wanted.index > observed[-1])]
    return replace(without(table, unusable, beyond), notes=tuple(notes))


# --- What an assessment needs of a model. A new model is a `PreparedModel` and the `FittedPopulation` that it gives.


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
    """A fitted model. Its draws run through the first chain, then the second, and so on.

    It gives draws, and tables of them. `methods` words each model, `figures` draws it and `storage` keeps it.
    """

    table: AbundanceTable
    settings: Settings
    provenance: Provenance
    convergence: Convergence | None  # of the model's parameters, and of the change within the data; None for arithmetic

    @abstractmethod
    def trajectory(self, scenario: Scenario) -> Trajectory:
        """Return draws of the whole population, over the data and extended to cover ``scenario.year_range``."""

    @property
    @abstractmethod
    def points(self) -> pd.DataFrame:
        """The observations that can be drawn beside the trajectory, in its units, by year."""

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

    def sites(self, population: Trajectory, period: Period) -> pd.DataFrame | None:
        """Return what each site adds to the change over ``period``, if the model can say."""
        return None

    @property
    def data_years(self) -> Period | None:
        """The first and last year with a count. None if all that is known was stated by the assessor."""
        return data_years(self.table)

    def data_cover(self, scenario: Scenario) -> pd.Series:
        """Return, by year, the share of the population whose change since the year before has data."""
        first, last = data_years(self.table)
        return pd.Series(1.0, range(first + 1, last + 1))

    @property
    def has_past(self) -> bool:
        """Whether the trajectory would serve an assessment in an earlier year too."""
        return True

    @property
    def counts_animals(self) -> bool:
        """Whether the trajectory is a number of animals, and not an index or a density."""
        return self.has_sites and are_counts(self.table.values)

    @property
    def has_sites(self) -> bool:
        return KINDS[self.settings.model].has_sites


def data_years(table: AbundanceTable) -> Period:
    """Return the first and last year with an observation."""
    first, last = table.values.dropna(how="all").index[[0, -1]].tolist()
    return first, last


def total_counts(values: pd.DataFrame) -> pd.DataFrame:
    """Return the sum over sites, for the years when every one of them was counted."""
    return values.sum(axis=1, skipna=False).to_frame("Total count").dropna()


# --- The rows of the sensitivity table that several models share.

MOST_SERIES_LEFT_OUT = 12
WITHOUT = 'Without "'  # opens the name of a variant that leaves out a series or a subpopulation
AS_FIT = Variant("The rules of jara fit", as_fit=True)
SEPARATE = Variant("A separate trend for each site (--sites separate)", options={"sites": "separate"}, refit=True)
EXPONENTIAL = {"pattern": "exponential", "pattern_before": None, "pattern_after": None}


def each_left_out(names: Collection[str]) -> Iterator[Variant]:
    """Yield nothing where there is one series, or too many to refit."""
    if 1 < len(names) <= MOST_SERIES_LEFT_OUT:
        yield from (Variant(f'{WITHOUT}{name}"', refit=True, without=name) for name in names)


def other_pattern(options: VerdictOptions) -> Variant:
    pattern = "linear" if set(options.patterns) == {"exponential"} else "exponential"
    return Variant(f"The {pattern} pattern", options=EXPONENTIAL | {"pattern": pattern, "change": "ends"})


def of_a_sampled_model(options: VerdictOptions, least_error: float = 0) -> Iterator[Variant]:
    """``least_error`` is the minimum observation error that the model had."""
    yield Variant("Without the last three years", refit=True, without_last_years=3)
    yield other_pattern(options)
    prior = "typical" if options.rate_prior == "vague" else "vague"
    yield Variant(f"The {prior} rate prior", options={"rate_prior": prior})
    for error in (least_error / 2, least_error * 2) if least_error else ():
        yield Variant(
            f"A minimum observation error of {error:g}", refit=True, settings={"min_observation_error": error}
        )


def of_the_rules(options: VerdictOptions, has_spread: bool) -> Iterator[Variant]:
    """Yield the other measure of change and, where the result ``has_spread``, the other risk tolerance."""
    if options.change == "ends":
        yield Variant("The trend of all the years", options=EXPONENTIAL | {"change": "trend"})
    else:
        yield Variant("The two ends of the window", options={"change": "ends"})
    if has_spread:
        tolerance = 0.5 if options.risk_tolerance == 0.4 else 0.4
        yield Variant(f"A risk tolerance of {tolerance}", options={"risk_tolerance": tolerance})
