"""`jara.lpi`: the Living Planet Index, from each population's posterior draws."""

from collections import defaultdict
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from jara.core.coverage import Coverage
from jara.core.errors import InputError, NotConvergedError, announce
from jara.core.intervals import Integers
from jara.core.parallel import ordered_map
from jara.core.shell import command_line
from jara.core.wording import listing, plural, quoted, quoted_list, year_ranges
from jara.indicators.groups import EVERYTHING
from jara.indicators.lpi.design import Design, design_index
from jara.indicators.lpi.hierarchy import Changes, NestedMean, chained_index
from jara.indicators.lpi.options import COMMAND, LpiOptions
from jara.indicators.lpi.result import MOST_WITH_DRAWS, LivingPlanetIndex
from jara.indicators.lpi.series import Index, Trend
from jara.tables.abundance import Source
from jara.tables.options import AbundanceOptions
from jara.tables.populations import read_populations
from jara.trend.posterior import pooled
from jara.trend.result import Fit
from jara.trend.sampling import load_engine
from jara.workflows.populations.jobs import PopulationJob
from jara.workflows.populations.options import BatchSettings, ClusterOptions


@COMMAND.function
def lpi(data: Source, *, weights: Source | None = None, progress: bool = True, **settings: Any) -> LivingPlanetIndex:
    """The Living Planet Index of a table with species, year and value, and optionally region, ocean and traits.

    ``weights`` is a table of level, name and weight.
    """
    given = COMMAND.parse(settings)
    options, chosen = given[LpiOptions], given[BatchSettings].with_seed()
    cluster, reading = given[ClusterOptions], given[AbundanceOptions]
    table = read_populations(data, reading, options.levels or ())
    notes = [*given.notes(), *table.notes]
    design = design_index(table, options, weights, reading, notes)
    announce(notes)
    if not cluster.scheduler:
        load_engine(chosen, progress)
    jobs = [PopulationJob(population, chosen, options.extrapolate_to or 0) for population in design.populations]
    outcomes: dict[str, Trend | str] = {each.name: each.problem or "" for each in table.populations}
    builder = _Builder(design, chosen.coverage)
    work = partial(_fit, design.years)
    with closing(ordered_map(work, jobs, cores=chosen.cores, scheduler=cluster.scheduler, progress=progress)) as done:
        for population, outcome in zip(design.populations, done, strict=True):
            outcomes[population.name], changes = (outcome, None) if isinstance(outcome, str) else outcome
            builder.add(population.name, changes)
    groups, jackknife = builder.results("group", design.groups), builder.results("without", design.jackknife)
    if EVERYTHING not in groups:
        reason = next((each for each in outcomes.values() if isinstance(each, str)), "Check the years and weights.")
        raise InputError(f"No population gives a change within {year_ranges(design.years)}. {reason}")
    later = _doubts(design, outcomes, groups)
    announce(later)
    command = command_line("lpi", [data], options, chosen, reading, weights=weights)
    result = LivingPlanetIndex(design, groups, jackknife, outcomes, options, chosen, [*notes, *later], command)
    if chosen.strict and result._not_converged:
        raise NotConvergedError(result=result)
    return result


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
    def keep(fit: Fit) -> tuple[Trend, Changes | None]:
        posterior, prepared = fit._posterior, fit._posterior.prepared
        last = max(prepared.last_year, job.trajectory_to or 0)
        steps = np.diff(pooled(posterior.draws.log_abundance)[:, 0], axis=0) / np.log(10)
        inside = (prepared.years[1:] > years[0]) & (prepared.years[1:] <= min(last, years[-1]))
        changes = Changes(prepared.years[1:][inside] - years[0], steps[inside]) if inside.any() else None
        shown = prepared.years <= last
        trend = Trend(
            years=prepared.years[shown],
            band=posterior.population_band.at(shown),
            observed=prepared.observed / posterior.median_catchability,
            converged=fit.convergence.converged,
            warnings=fit.warnings,
        )
        return trend, changes

    return job.attempt(keep)


def _doubts(design: Design, outcomes: dict[str, Trend | str], groups: dict[str, Index]) -> list[str]:
    trends = [each for each in outcomes.values() if isinstance(each, Trend)]
    counts = {
        "could not be fitted and were left out": len(outcomes) - len(trends),
        "did not converge (try more --iterations)": sum(not trend.converged for trend in trends),
        "had changes to the data or other warnings": sum(bool(trend.warnings) for trend in trends),
    }
    total = plural(len(outcomes), "population")
    notes = [f"{count:,} of {total} {text}: see population_fits.csv." for text, count in counts.items() if count]
    if empty := [name for name in design.groups if name not in groups]:
        notes.append(f"No index, for want of a change within these years: {quoted_list(empty, 8)}.")
    gaps = [f"{quoted(name)} in {year_ranges(index.carried)}" for name, index in groups.items() if index.carried]
    if gaps:
        notes.append(f"With no data on its change, the index is carried forward for {listing(gaps, 8)}.")
    return notes
