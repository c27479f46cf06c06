"""Our own method: fit each population, and average the draws of their yearly changes."""

from collections import defaultdict
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np

from jara.core.coverage import Coverage
from jara.core.intervals import Integers
from jara.core.parallel import ordered_map
from jara.indicators.groups import EVERYTHING
from jara.indicators.lpi.design import Design
from jara.indicators.lpi.hierarchy import Changes, NestedMean, chained_index
from jara.indicators.lpi.result import MOST_WITH_DRAWS
from jara.indicators.lpi.series import Index, Indices, Trend
from jara.trend.fitted import FittedTrend
from jara.trend.posterior import pooled
from jara.trend.sampling import load_engine
from jara.trend.settings import Settings
from jara.workflows.populations.jobs import PopulationJob


def fitted_indices(
    design: Design, settings: Settings, until: int | None, scheduler: str | None, progress: bool
) -> Indices:
    """Return each group's index, from a state-space fit of each population.

    The index is the chained geometric mean of the populations' yearly changes, taken draw by draw. ``until`` is the
    year that each population is projected to.
    """
    if not scheduler:
        load_engine(settings, progress)
    jobs = [PopulationJob(population, settings, until or 0) for population in design.populations]
    outcomes: dict[str, Trend | str] = {}
    builder, work = _Builder(design, settings.coverage), partial(_fit, design.years)
    with closing(ordered_map(work, jobs, cores=settings.cores, scheduler=scheduler, progress=progress)) as done:
        for population, outcome in zip(design.populations, done, strict=True):
            outcomes[population.name], changes = (outcome, None) if isinstance(outcome, str) else outcome
            builder.add(population.name, changes)
    return Indices(builder.results("group", design.groups), builder.results("without", design.jackknife), outcomes)


class _Builder:
    """Feeds each population to every index that it belongs to, and keeps only what a finished one needs."""

    def __init__(self, design: Design, coverage: Coverage) -> None:
        self._design, self._coverage = design, coverage
        self._means: dict[str, list[tuple[tuple[str, str], NestedMean]]] = defaultdict(list)
        self._finished: dict[tuple[str, str], Index] = {}
        for kind, indices in (("group", design.groups), ("without", design.jackknife)):
            for name, members in indices.items():
                mean = NestedMean((design.lineages[member] for member in members), len(design.years), design.weight)
                for member in members:
                    self._means[member].append(((kind, name), mean))

    def add(self, population: str, changes: Changes | None) -> None:
        years = self._design.years
        for (kind, name), mean in self._means[population]:
            overall = mean.add(self._design.lineages[population], changes)
            if overall is not None:
                index = Index.of(chained_index(overall, len(years)), years, overall.rows, self._coverage)
                keeps_draws = kind == "group" and (name == EVERYTHING or len(self._design.groups) <= MOST_WITH_DRAWS)
                self._finished[kind, name] = index if keeps_draws else replace(index, draws=None)

    def results(self, kind: str, names: dict[str, list[str]]) -> dict[str, Index]:
        return {name: self._finished[kind, name] for name in names if (kind, name) in self._finished}


def _fit(years: Integers, job: PopulationJob) -> tuple[Trend, Changes | None] | str:
    """Return the population's trend and its changes within ``years``, or why it could not be fitted."""

    def keep(fitted: FittedTrend) -> tuple[Trend, Changes | None]:
        posterior, prepared = fitted.posterior, fitted.posterior.prepared
        last = max(prepared.last_year, job.trajectory_to or 0)
        steps = np.diff(pooled(posterior.draws.log_abundance)[:, 0], axis=0) / np.log(10)
        inside = (prepared.years[1:] > years[0]) & (prepared.years[1:] <= min(last, years[-1]))
        changes = Changes(prepared.years[1:][inside] - years[0], steps[inside]) if inside.any() else None
        shown = prepared.years <= last
        trend = Trend(
            years=prepared.years[shown],
            band=posterior.population_band.at(shown),
            observed=prepared.observed / posterior.median_catchability,
            converged=posterior.convergence.converged,
            notes=(*prepared.notes, *fitted.doubts),
        )
        return trend, changes

    return job.attempt(keep)
