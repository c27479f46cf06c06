"""One population on its way to a verdict: checked before any sampling, then fitted and carried beyond its data."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from jara.core.errors import InputError
from jara.core.progress import Progress
from jara.core.wording import plural, quoted_list, year_ranges
from jara.diagnostics.convergence import SMALLEST_ESS
from jara.engines.options import derived_seed
from jara.redlist.criteria import Bounded, Terms, Trajectory
from jara.redlist.windows import LONGEST_FUTURE, red_list_span
from jara.tables.series import MOST_YEARS, AbundanceTable
from jara.trend.fitting import fit_prepared
from jara.trend.kinds import KINDS
from jara.trend.preparation import Prepared, prepare
from jara.trend.result import Fit
from jara.trend.sampling import check_feasible
from jara.trend.settings import Settings
from jara.workflows.assess import rate_prior
from jara.workflows.assess.extrapolation import extrapolate
from jara.workflows.assess.options import NOT_ASSESSED_WITH, VerdictOptions, bounds
from jara.workflows.assess.two_counts import are_two_counts, arithmetic


def bounded(value: float | str | None) -> Bounded | None:
    return None if value is None else Bounded(*bounds(str(value)))


@dataclass(frozen=True)
class Case:
    table: AbundanceTable  # from the first observation to the last
    settings: Settings
    options: VerdictOptions
    terms: Terms
    prepared: Prepared | None  # None where there are only two counts
    notes: tuple[str, ...]

    @property
    def observed(self) -> tuple[int, int]:
        years = self.table.values.index if self.prepared is None else self.prepared.years[: len(self.prepared.observed)]
        return int(years[0]), int(years[-1])

    @property
    def has_sites(self) -> bool:
        return KINDS[self.settings.model].has_sites

    def sample(self, command: str = "", progress: Progress = False) -> "Evidence":
        if self.prepared is None:
            return Evidence(self, None)
        return Evidence(
            self, fit_prepared(self.table, self.prepared, self.settings, command=command, progress=progress)
        )


@dataclass(frozen=True)
class Evidence:
    case: Case
    fit: Fit | None

    def trajectory(
        self, reach: tuple[int, int] | None = None, *, pattern: str | None = None, prior: str | None = None
    ) -> Trajectory:
        """Under the case's own terms and options, but for those given."""
        case = self.case
        reach, pattern = reach or case.terms.reach, pattern or case.options.pattern
        if self.fit is None:
            return arithmetic(case.table.values, reach, pattern, case.has_sites)
        picks = self._typical[0] if (prior or case.options.rate_prior) == "typical" else None
        return extrapolate(self.fit._posterior, reach, pattern, picks, derived_seed(case.settings.seed, "beyond"))

    @property
    def doubts(self) -> list[str]:
        if self.fit is None or self.case.options.rate_prior != "typical" or self._typical[1].min() >= SMALLEST_ESS:
            return []
        return [f"The typical prior rests on only {self._typical[1].min():,.0f} effective draws. Raise --iterations."]

    @cached_property
    def _typical(self) -> tuple[np.ndarray, np.ndarray]:
        assert self.fit is not None
        random = np.random.default_rng(derived_seed(self.case.settings.seed, "typical"))
        return rate_prior.resampled(self.fit._posterior, rate_prior.TYPICAL, random)


def open_case(table: AbundanceTable, settings: Settings, options: VerdictOptions, notes: Sequence[str] = ()) -> Case:
    """``settings`` holds the generation length."""
    if (length := settings.generation_length) is None:
        raise InputError("An assessment needs the generation length. Pass --generation-length YEARS.")
    if KINDS[settings.model].resamples:
        raise InputError(
            "Mixed trends are an average of populations, and no Red List criterion applies. Choose another --model."
        )
    if 2 * red_list_span(length) > MOST_YEARS:
        raise InputError(f"A generation length of {length:g} is too long. Check that it is in years.")
    defaults: dict[str, Any] = {
        entry.name: entry.default for entry in Settings.declarations() if entry.name in NOT_ASSESSED_WITH
    }
    settings = replace(replace(settings, **defaults), interval="equal-tailed", census_total="plain")
    table, has_sites = _usable(table, settings), KINDS[settings.model].has_sites
    prepared, notes = None, list(notes)
    if are_two_counts(table.values, has_sites):
        notes += [*table.notes, "With two counts no model can be fitted. This is arithmetic, with no probabilities."]
    else:
        prepared = prepare(table, settings, trajectory_to=0, notes=notes)
        check_feasible(prepared, settings)
        notes = [note for note in prepared.notes if not note.startswith("Differs from R-JARA")]
    first, last = table.values.index[[0, -1]].tolist()
    year = last if options.assessment_year is None else options.assessment_year
    if not first < year <= last + LONGEST_FUTURE:
        raise InputError(
            f"assessment_year is {year}, but the data run from {first} to {last}. "
            f"Choose a year after {first}, and at most {LONGEST_FUTURE} years after the data."
        )
    if year < last:
        notes.append(f"The data after {year} inform the fit too. To leave them out, pass --end-year {year}.")
    terms = Terms(
        year=year,
        generation_length=length,
        span=red_list_span(length),
        size=bounded(options.mature_individuals),
        risk_tolerance=options.risk_tolerance,
        credibility=settings.credibility,
    )
    return Case(table, settings, options, terms, prepared, tuple(notes))


def without(table: AbundanceTable, series: Collection[str] = (), years: Collection[int] = ()) -> AbundanceTable:
    def less(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.drop(index=list(years), columns=list(series))

    return replace(table, values=less(table.values), se=None if table.se is None else less(table.se))


def _usable(table: AbundanceTable, settings: Settings) -> AbundanceTable:
    """The years asked for, from the first observation to the last, without the series that show no trend."""
    values, notes, left_out = table.values, list(table.notes), list(table.left_out)
    wanted = values.loc[settings.start_year : settings.end_year]
    if outside := sorted(set(values.dropna(how="all").index) - set(wanted.index)):
        notes.append(f"Left out, as asked: {year_ranges(outside)}.")
        left_out.append(year_ranges(outside))
    # With no rate of its own, such a site would be carried to any size at all.
    fewest = 2 if KINDS[settings.model].has_sites and len(wanted.dropna(how="all")) > 2 else 1
    if unusable := [name for name in wanted if wanted[name].count() < fewest or not (wanted[name] > 0).any()]:
        notes.append(f"Left out for having only zeros, or too few counts for a trend: {quoted_list(unusable, None)}.")
    observed = wanted.drop(columns=unusable).dropna(how="all").index
    if len(observed) < 2:
        raise InputError(
            f"{table.name} has {plural(len(observed), 'usable year')} of data, and a change needs at least 2."
        )
    beyond = values.index[(values.index < observed[0]) | (values.index > observed[-1])]
    return replace(without(table, unusable, beyond), notes=tuple(notes), left_out=tuple(left_out))
