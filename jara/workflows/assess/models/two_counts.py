"""The Guidelines' arithmetic, for series that were counted only twice."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from jara.core.errors import InputError
from jara.core.intervals import Floats, Integers
from jara.core.notes import Kind, Note
from jara.core.progress import Progress
from jara.core.wording import quoted_list, scope
from jara.redlist.trajectory import Period, Trajectory
from jara.results.provenance import Provenance, library_versions
from jara.results.storage import Store
from jara.tables.series import AbundanceTable
from jara.trend.settings import Settings
from jara.trend.stored import store_input
from jara.workflows.assess.models import variants
from jara.workflows.assess.models.base import FittedPopulation, PreparedModel, Variant, total_counts
from jara.workflows.assess.options import VerdictOptions

NO_MODEL = Note(Kind.DOUBT, "With two counts no model can be fitted. This is arithmetic, with no probabilities.")


def are_two_counts(values: pd.DataFrame, has_sites: bool) -> bool:
    """Sites may each have their own two years."""
    values = values.loc[:, (values > 0).any()]
    return len(values.dropna(how="all")) == 2 or (has_sites and bool((values.count() == 2).all()))


class PreparedTwoCounts(PreparedModel):
    is_arithmetic = True

    def __init__(self, table: AbundanceTable, settings: Settings, notes: Sequence[Note]) -> None:
        self.table, self._settings, self.notes = table, settings, (*notes, *table.notes, NO_MODEL)

    def fit(self, command: str, progress: Progress) -> "TwoCounts":
        provenance = Provenance(command, {"sampling": 0.0, "summaries": 0.0}, library_versions(self._settings.engine))
        return TwoCounts(self.table, self._settings, provenance)


@dataclass
class TwoCounts(FittedPopulation):
    table: AbundanceTable
    settings: Settings
    provenance: Provenance
    convergence = None

    def trajectory(self, year_range: Period, options: VerdictOptions) -> Trajectory:
        """It has one draw. Sites are carried along one by one, and summed."""
        values, (first, last) = self.table.values, self.data_years
        values = values.loc[:, (values > 0).any()]
        if lone := [name for name in values if values[name].count() != 2]:
            raise InputError(
                f"{quoted_list(lone)} has one count, and the others two. Add its other count, or leave it out."
            )
        series = [values[name].dropna() for name in values]
        series = series if self.has_sites else [_joint_index(series)]
        years = np.arange(min(year_range[0], first), max(year_range[1], last) + 1)
        total = np.sum([_through_counts(counts, years, options.pattern) for counts in series], axis=0)
        return Trajectory(int(years[0]), total[:, None])

    @property
    def scope(self) -> str:
        used = "Used two counts of {}, {} to {}".format(quoted_list(self.table.values, 5), *self.data_years)
        return scope(used, self.table.left_out)

    @property
    def points(self) -> pd.DataFrame:
        values = self.table.values
        return total_counts(values) if self.has_sites else values / values.iloc[0] * values.iloc[0, 0]

    def methods(self, options: VerdictOptions) -> str:
        how = "a straight line, with a floor of zero" if options.pattern == "linear" else "a constant rate"
        return f"Each series' two counts were joined, and continued both ways, by {how}."

    def store(self) -> Store:
        return store_input(self.table, self.settings, self.provenance)

    def variants(self, population: Trajectory, period: Period, options: VerdictOptions) -> Iterator[Variant]:
        yield from variants.each_series_left_out(self.table)
        yield variants.other_pattern(options)


def _joint_index(series: list[pd.Series]) -> pd.Series:
    """The first index, with the geometric mean of all the indices' changes."""
    if zeros := [counts.name for counts in series if counts.iloc[0] == 0]:
        raise InputError(f"{quoted_list(zeros)} starts at zero, so it shows no change in percent. Leave it out.")
    ratio = np.prod([(counts.iloc[1] / counts.iloc[0]) ** (1 / len(series)) for counts in series])
    return series[0].iloc[0] * pd.Series([1, ratio], series[0].index)


def _through_counts(counts: pd.Series, years: Integers, pattern: str) -> Floats:
    (start, end), (first, last) = counts.index, counts.to_numpy()
    share = (years - start) / (end - start)
    if pattern == "linear" or first == last:
        return np.maximum(first + (last - first) * share, 0)
    if first == 0 or last == 0:
        raise InputError(
            f'"{counts.name}" has a zero, which no constant rate can reach or leave. Pass --pattern linear.'
        )
    return first * np.exp(np.clip(np.log(last / first) * share, -300, 300))
