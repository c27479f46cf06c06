"""`jara.batch`: assess every population of a table."""

from contextlib import closing
from dataclasses import replace
from typing import Any

import pandas as pd

from jara.core.errors import NotConvergedError, announce
from jara.core.files import PathLike
from jara.core.parallel import ordered_map
from jara.core.shell import command_line
from jara.core.wording import listing, plural, quoted
from jara.results.assessment import risk_row
from jara.tables.abundance import Source
from jara.tables.options import AbundanceOptions
from jara.tables.populations import PopulationTable, read_populations
from jara.trend.result import Fit
from jara.trend.sampling import load_engine
from jara.trend.settings import Settings
from jara.workflows.batch.journal import Journal
from jara.workflows.batch.options import COMMAND
from jara.workflows.batch.result import Batch
from jara.workflows.populations.jobs import PopulationJob
from jara.workflows.populations.options import BatchSettings, ClusterOptions

WINDOW = ["window_start", "window_end"]
WHOLE_NUMBERS = ["first_year", "last_year", "observations", "seed", *WINDOW]


@COMMAND.function
def batch(data: Source, *, journal: PathLike | None = None, progress: bool = True, **settings: Any) -> Batch:
    """Assess every population of a long or wide table, on the fast engine by default.

    Each finished fit is noted in the file ``journal``, if given, and is not fitted again while its data and
    settings stay the same.
    """
    given = COMMAND.parse(settings)
    chosen, cluster, reading = given[BatchSettings], given[ClusterOptions], given[AbundanceOptions]
    record = Journal(journal)
    chosen = replace(chosen, seed=record.seed if chosen.seed is None else chosen.seed).with_seed()
    table = read_populations(data, reading)
    notes = [*given.notes(), *table.notes]
    lacking = sum("generation_length" not in each.attributes and not each.problem for each in table.populations)
    if lacking and chosen.generation_length is None and chosen.projection_years is None:
        notes.append(
            f"No generation length for {plural(lacking, 'population')}, so it is taken from the data's span and the "
            "category means little. Add a generation_length column, or pass --generation-length."
        )
    last = table.years[1]
    notes += _early_ends(table, last) if chosen.end_year is None else []
    announce(notes)
    runs_to = None if chosen.end_year is None else min(chosen.end_year, last)
    jobs = [PopulationJob(population, chosen, runs_to=runs_to) for population in table.populations]
    rows = [{"error": job.population.problem} if job.population.problem else record.find(job) for job in jobs]
    resumed = sum(row is not None and "error" not in row for row in rows)
    waiting = [position for position, row in enumerate(rows) if row is None]
    if waiting and not cluster.scheduler:
        load_engine(chosen, progress)
    work = [jobs[position] for position in waiting]
    with closing(
        ordered_map(_assess, work, cores=chosen.cores, scheduler=cluster.scheduler, progress=progress)
    ) as done:
        for position, row in zip(waiting, done, strict=True):
            rows[position] = row
            if "error" not in row:
                record.add(jobs[position], row)
    command = command_line("batch", [data], chosen, reading)
    result = Batch(_results(jobs, rows, chosen), chosen, resumed, notes, command, table.left_out)
    announce(result._doubts)
    if chosen.strict and result._not_converged:
        raise NotConvergedError(result=result)
    return result


def _early_ends(table: PopulationTable, last: int) -> list[str]:
    ends = {own.name: max(each.years.max(initial=0) for each in own.series) for own in table.populations if own.series}
    early = [f"{quoted(name)} in {end}" for name, end in ends.items() if end < last]
    if not early:
        return []
    return [
        f"The table runs to {last}, but each fit stops at its population's last count: {listing(early, 4)}. "
        f"results.csv gives each window. To carry them all on, pass --end-year {last}."
    ]


def _assess(job: PopulationJob) -> dict[str, Any]:
    outcome = job.attempt(_row)
    return {"error": outcome} if isinstance(outcome, str) else outcome


def _row(fit: Fit) -> dict[str, Any]:
    prepared, convergence = fit._posterior.prepared, fit.convergence
    return risk_row(fit._risk) | {
        "first_year": int(prepared.years[0]),
        "last_year": prepared.last_year,
        "observations": int(pd.notna(prepared.observed).sum()),
        "generation_length": fit.generation_length,
        "converged": convergence.converged,
        "rhat_max": convergence.rhat_max,
        "ess_min": convergence.ess_min,
        "seed": fit.seed,
        **dict(zip(WINDOW, fit.period, strict=True)),
        "warnings": " ".join(fit.warnings) or None,
    }


def _results(jobs: list[PopulationJob], rows: list[Any], settings: Settings) -> pd.DataFrame:
    columns = ["median", "lower", "upper", *reversed(settings.categories), "status", "generation_length"]
    columns += [*WHOLE_NUMBERS[:3], "converged", "rhat_max", "ess_min", "seed", "warnings", "error", *WINDOW]
    results = pd.DataFrame(rows, columns=columns).astype(
        dict.fromkeys(WHOLE_NUMBERS, "Int64") | {"converged": "boolean"}
    )
    results.insert(0, "population", [job.population.name for job in jobs])
    traits = pd.DataFrame([job.population.attributes for job in jobs]).drop(
        columns=["generation_length", "population"], errors="ignore"
    )
    traits = traits[sorted(traits)].rename(columns=lambda name: f"input_{name}" if name in results else name)
    return pd.concat([results, traits], axis=1)
