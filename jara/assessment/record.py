"""A finished assessment as the rest of jara sees it, with its category in past years."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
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
from jara.core.files import Summary
from jara.core.wording import listing
from jara.engines.convergence import CHANGE, Convergence, convergence_notes
from jara.redlist.criteria import A2, ORDER, WAIT, RedListParameters, five_year_rule, past_results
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


# --- The category of A2 in past years, and the five-year rule.

# Of a past window, the share that must have data.
LEAST_DATA = 0.5


def with_history(record: AssessmentRecord) -> AssessmentRecord:
    """Return the record with its ``history``, for which the population is carried back as far as need be."""
    years = _years(record)
    population = record.population
    if (start := years[0] - record.parameters.span) < population.first_year:
        population = record.fitted.population(replace(record.scenario, year_range=(start, record.parameters.year)))
    return replace(record, history=_table(record.categorisation, population, years))


def history_of(record: AssessmentRecord) -> pd.DataFrame:
    """Return the year, the change in percent and the status of A2, up to the year of the assessment.

    A result stored without it gets the years that its draws cover.
    """
    if record.history is not None:
        return record.history
    years = [year for year in _years(record) if year - record.parameters.span >= record.population.first_year]
    return _table(record.categorisation, record.population, years)


def listing_summary(record: AssessmentRecord) -> Summary | None:
    """Return what the five-year rule says of a move from --listed-as, if that was given."""
    if (listed := record.options.listed_as) is None:
        return None
    verdict = record.categorisation
    past = {row.year: verdict.listed_status(row.status) for row in history_of(record).itertuples()}
    if A2.name not in verdict.counted_names:
        past = {}
    allowed, since = five_year_rule(listed, verdict.status, record.parameters.year, past)
    others = [name for name in verdict.counted_names if name != A2.name]
    below = f"below {listed} under A2"
    if record.options.regional_adjustment:
        below += " and the regional adjustment"
    if verdict.is_undecided:
        text = f"It is listed as {listed}, and these data support no move."
        allowed = None
    elif verdict.status == listed:
        text = f"It is listed as {listed}, and stays there."
    elif since is None:
        text = f"It is listed as {listed}, and moves up without delay."
    elif allowed is None:
        text = f"It is listed as {listed}. A move down needs five years below that, which this analysis cannot show."
    elif not allowed:
        text = (
            f"But it has been {below} only since {since}, so the five years have not passed "
            f"and it stays {listed} until {since + WAIT}."
        )
    else:
        when = f"at least {since}" if since == min(past) else since
        text = f"It has been {below} since {when}, so the five years have passed"
        # Only A2 is worked out for past years.
        text += f". It may move down if that holds for {listing(others)} too." if others else " and it may move down."
        allowed = None if others else True
    return {"listed_as": listed, "may_move": allowed, "lower_since": since, "text": text}


def _years(record: AssessmentRecord) -> list[int]:
    """A trend line, or a stated reduction, is the same in every window and says nothing of earlier years."""
    verdict = record.categorisation
    now = record.parameters.year
    span = record.parameters.span
    if verdict.data_years is None or record.options.change == "trend" or not record.fitted.has_past:
        return [now]
    earlier = range(verdict.data_years[0] + 1, now)
    return [*(year for year in earlier if verdict.data_share((year - span, year)) >= LEAST_DATA), now]


def _table(verdict: Categorisation, population: Trajectory, years: list[int]) -> pd.DataFrame:
    rows = []
    for year, result in past_results(population, verdict.parameters, years).items():
        # Once none are left, no window shows a reduction.
        is_gone = population.gone_year is not None and year >= population.gone_year
        change = asdict(verdict.risk(result).change)
        change |= {name: np.nan for name in change if is_gone and not change["median"]}
        share = verdict.data_share((year - verdict.parameters.span, year))
        rows.append({"year": year, **change, "status": ORDER[0] if is_gone else result.status, "data_share": share})
    return pd.DataFrame(rows)
