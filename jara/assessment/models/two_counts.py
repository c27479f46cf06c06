"""The Guidelines' arithmetic for series that were counted only twice (section 4.5.1), and their table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from jara.assessment.options import VerdictOptions
from jara.assessment.population import (
    FittedPopulation,
    PreparedModel,
    Scenario,
    Variant,
    data_years,
    each_left_out,
    only,
    other_pattern,
    total_counts,
)
from jara.core.errors import InputError, Kind, Note
from jara.core.files import Row
from jara.core.intervals import Floats, Integers, median
from jara.core.parallel import Progress
from jara.core.wording import listing, plural, quoted_list
from jara.redlist.criteria import A2, RedListParameters, change_interval
from jara.redlist.trajectory import Period, Trajectory
from jara.results.model_fit import Provenance, library_versions
from jara.tables.series import AbundanceTable
from jara.trend.kinds import KINDS
from jara.trend.options import Settings

# --- The Guidelines' table of subpopulations (section 4.5.4): counts, sizes at both ends of the window, and reductions.

OVERALL = "Overall"


class Summand(NamedTuple):
    """One of the parts that add up to a population."""

    name: str
    counts: str  # in words
    trajectory: Trajectory  # over the same years as the others, and in the same units


def summed(parts: Sequence[Summand]) -> Trajectory:
    """Return their total. It is gone once they all are."""
    trajectories = [part.trajectory for part in parts]
    gone = [each.gone_year for each in trajectories if each.gone_year is not None]
    draws = np.sum(np.broadcast_arrays(*(each.draws for each in trajectories)), axis=0)
    return Trajectory(trajectories[0].first_year, draws, max(gone) if len(gone) == len(parts) else None)


def guidelines_table(parts: Sequence[Summand], parameters: RedListParameters) -> pd.DataFrame:
    """Return a row for each part, and then one for their total, over the window of A2.

    ``start`` and ``end`` are median sizes. ``share`` is of the total at the start, and like the reductions in percent.
    """
    ((start, end),) = A2.windows(parameters)
    total = summed(parts)

    def row(name: str, counts: str, trajectory: Trajectory) -> Row:
        change = change_interval(trajectory.change(start, end), parameters.credibility)
        shares = trajectory.at(start) / np.where(total.at(start) > 0, total.at(start), np.nan)
        return {
            "name": name,
            "counts": counts,
            "start_year": start,
            "end_year": end,
            "start": float(median(trajectory.at(start))),
            "end": float(median(trajectory.at(end))),
            "share": 100 * float(median(shares)),
            "reduction": 0 - change.median,
            "reduction_lower": 0 - change.upper,
            "reduction_upper": 0 - change.lower,
        }

    return pd.DataFrame([*(row(*part) for part in parts), row(OVERALL, "", total)])


def counts_in_words(table: AbundanceTable) -> str:
    """Return "10,000 in 1975 and 7,000 in 1995", or for more counts their number and years."""
    counted = table.values.dropna(how="all")
    if counted.shape[1] > 1 or len(counted) > 2:
        return f"{plural(int(counted.count().sum()), 'count')}, {counted.index[0]}–{counted.index[-1]}"

    def count(year: int) -> str:
        ends = (table.values, table.values) if table.low is None or table.high is None else (table.low, table.high)
        return "–".join(dict.fromkeys(f"{each.loc[year].iloc[0]:,.10g}" for each in ends)) + f" in {year}"

    return listing(map(count, counted.index))


# --- The Guidelines' arithmetic, for series that were counted only twice (section 4.5.1).

NO_MODEL = Note(Kind.DOUBT, "With two counts no model can be fitted. This is arithmetic, with no probabilities.")
Counts = dict[int, Floats]  # by year: one value, or draws of a range


def are_two_counts(values: pd.DataFrame, has_sites: bool) -> bool:
    """Sites may each have their own two years."""
    values = values.loc[:, (values > 0).any()]
    return len(values.dropna(how="all")) == 2 or (has_sites and bool((values.count() == 2).all()))


def count_draws(table: AbundanceTable, name: str, scenario: Scenario) -> Counts:
    """Return one series' counts by year, each drawn from its range if the cell held one."""
    low, high = (table.values if ends is None else ends for ends in (table.low, table.high))
    years = table.values[name].dropna().index
    return {year: scenario.within(f"{name} in {year}", low[name][year], high[name][year]) for year in years}


class PreparedTwoCounts(PreparedModel):
    is_arithmetic = True

    def __init__(
        self, table: AbundanceTable, settings: Settings, options: VerdictOptions, notes: Sequence[Note]
    ) -> None:
        self.table = table
        self._settings = settings
        self.notes = (*notes, *table.notes, NO_MODEL)
        values = table.values.loc[:, (table.values > 0).any()]
        self.has_ranges = table.has_ranges
        lone = list(values.columns[values.count() == 1])
        has_sites = KINDS[settings.model].has_sites
        if lone and not (has_sites and set(options.patterns) == {"flat"}):
            raise InputError(
                f"{quoted_list(lone)} has one count, and the others two. Add its other count, or leave it out"
                + (", or give its reduction or a flat pattern in --subpopulations." if has_sites else ".")
            )
        _refuse_zero_starts(table, has_sites, options.patterns)
        if zeros := straight_to_zero(values, options):
            text = "No constant rate reaches zero, so {series:names} followed a straight line."
            self.notes += (Note(Kind.ASSUMED, text, series=zeros),)

    def fit(self, command: str, progress: Progress) -> "TwoCounts":
        provenance = Provenance(command, {"sampling": 0.0, "summaries": 0.0}, library_versions(self._settings.engine))
        return TwoCounts(self.table, self._settings, provenance)


@dataclass
class TwoCounts(FittedPopulation):
    table: AbundanceTable
    settings: Settings
    provenance: Provenance
    convergence = None

    def trajectory(self, scenario: Scenario) -> Trajectory:
        """It has one draw, unless some counts are ranges. Sites are carried along one by one, and summed."""
        return summed(self._summands(scenario))

    def subpopulations(self, scenario: Scenario) -> pd.DataFrame | None:
        parts = self._summands(scenario)
        return guidelines_table(parts, scenario.parameters) if len(parts) > 1 else None

    @property
    def points(self) -> pd.DataFrame:
        values = self.table.values
        return total_counts(values) if self.has_sites else values / values.iloc[0] * values.iloc[0, 0]

    def variants(self, population: Trajectory, period: Period, options: VerdictOptions) -> Iterator[Variant]:
        yield from each_left_out(self.table.values.columns)
        yield other_pattern(options)

    def _summands(self, scenario: Scenario) -> list[Summand]:
        values = self.table.values
        patterns = scenario.options.patterns
        # The sensitivity analysis tries another pattern.
        _refuse_zero_starts(self.table, self.has_sites, patterns)
        ends = [*data_years(self.table), *scenario.year_range]
        years = np.arange(min(ends), max(ends) + 1)
        series = {name: count_draws(self.table, name, scenario) for name in values.columns[(values > 0).any()]}
        if not self.has_sites:
            series = _joint_index(series)
        summands = []
        for name, counts in series.items():
            last = max(counts)
            gone_year = None if counts[last].any() else last
            trajectory = Trajectory(int(years[0]), _through_counts(counts, years, patterns), gone_year)
            summands.append(Summand(name, counts_in_words(only(self.table, [name])), trajectory))
        return summands


def straight_to_zero(values: pd.DataFrame, options: VerdictOptions) -> list[str]:
    """The series that fall to zero, where a constant rate was asked for."""
    fallen = [name for name in values if values[name].any() and values[name].dropna().iloc[-1] == 0]
    return fallen if "exponential" in options.patterns else []


def _refuse_zero_starts(table: AbundanceTable, has_sites: bool, patterns: tuple[str, str]) -> None:
    """A series that may start at zero has no change in percent, and no constant rate."""
    lowest = table.values if table.low is None else table.low
    starts = lowest.loc[:, (table.values > 0).any()].bfill().iloc[0]
    zeros = list(starts.index[starts == 0])
    if zeros and len(starts) > 1 and not has_sites:
        raise InputError(f"{quoted_list(zeros)} starts at zero, so it shows no change in percent. Leave it out.")
    if zeros and "exponential" in patterns:
        raise InputError(f'"{zeros[0]}" starts at zero, which no constant rate can leave. Pass --pattern linear.')


def _joint_index(series: dict[str, Counts]) -> dict[str, Counts]:
    """The first index, with the geometric mean of all the indices' changes."""
    if len(series) == 1:
        return series
    name = next(iter(series))
    start, end = series[name]
    ratios = np.broadcast_arrays(*(counts[end] / counts[start] for counts in series.values()))
    mean_ratio = np.prod(np.power(ratios, 1 / len(series)), axis=0)
    first = series[name][start]
    return {name: {start: first, end: first * mean_ratio}}


def _through_counts(counts: Counts, years: Integers, patterns: tuple[str, str]) -> Floats:
    """Return (years, draws) sizes. Between the counts they follow the first pattern that is not flat."""
    start, end = min(counts), max(counts)
    first, last = np.broadcast_arrays(counts[start], counts[end])
    elapsed = (years[:, None] - start) / max(end - start, 1)

    def course(pattern: str) -> Floats:
        if pattern == "flat":
            return np.where(elapsed <= 0, first, last)
        line = np.maximum(first + (last - first) * elapsed, 0)
        is_line = (pattern == "linear") | (first == 0) | (last == 0)
        rate = np.log(np.where(is_line, 1, last) / np.where(is_line, 1, first))
        return np.where(is_line, line, first * np.exp(np.clip(rate * elapsed, -300, 300)))

    between = next((pattern for pattern in patterns if pattern != "flat"), "exponential")
    return np.select([elapsed <= 0, elapsed >= 1], list(map(course, patterns)), course(between))
