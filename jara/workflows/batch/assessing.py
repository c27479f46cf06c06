"""`jara.batch`: assess every population of a table."""

from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from jara.core.errors import NotConvergedError, announce
from jara.core.files import PathLike
from jara.core.options import command_line, split_options
from jara.core.parallel import ordered_map
from jara.core.wording import listing, plural
from jara.results.assessment import risk_row
from jara.results.base import Result
from jara.tables.abundance import Source
from jara.tables.options import AbundanceOptions
from jara.tables.populations import read_populations
from jara.trend.result import Fit
from jara.trend.sampling import load_engine
from jara.trend.settings import Settings
from jara.workflows.batch.journal import Journal
from jara.workflows.populations.jobs import PopulationJob
from jara.workflows.populations.options import SINGLE_FIT_ONLY, BatchSettings, ClusterOptions

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.workflows.batch.report import BatchPlots

WHOLE_NUMBERS = ["first_year", "last_year", "observations", "seed"]


class Batch(Result):
    """``results`` has a row for each population. Its ``error`` says why one could not be fitted."""

    def __init__(self, results: pd.DataFrame, settings: Settings, resumed: int, notes: list[str], command: str) -> None:
        self.results, self.seed = results, settings.seed
        self._settings, self._resumed, self._command = settings, resumed, command
        self._fitted = results[results["error"].isna()]
        self._not_converged = len(self._fitted) - int(self._fitted["converged"].sum())
        counts = {
            "could not be fitted: see the error column": len(results) - len(self._fitted),
            "did not converge: see the converged column, and try more --iterations": self._not_converged,
            "had changes to the data or other warnings: see the warnings column": int(results["warnings"].count()),
        }
        self._doubts = [
            f"{count:,} of {plural(len(results), 'population')} {text}." for text, count in counts.items() if count
        ]
        self.warnings = (*notes, *self._doubts)

    @property
    def failed(self) -> bool:
        return len(self._fitted) < len(self.results)

    @property
    def plot(self) -> "BatchPlots":
        from jara.workflows.batch.report import BatchPlots

        return BatchPlots(self)

    def summary(self) -> dict[str, Any]:
        return {
            "populations": len(self.results),
            "fitted": len(self._fitted),
            "failed": len(self.results) - len(self._fitted),
            "not_converged": self._not_converged,
            "resumed": self._resumed,
            "statuses": self._statuses,
            "seed": self.seed,
            "warnings": list(self.warnings),
            "command": self._command,
        }

    def __str__(self) -> str:
        resumed = [f"{self._resumed:,} were kept from an earlier run."] * bool(self._resumed)
        return "\n".join([self._headline, *resumed, f"Seed: {self.seed}"])

    @property
    def _statuses(self) -> dict[str, int]:
        counts = self._fitted["status"].value_counts()
        return {name: int(counts.get(name, 0)) for name in ("LC", "NT", "VU", "EN", "CR")}

    @property
    def _headline(self) -> str:
        statuses = listing(f"{count:,} {name}" for name, count in self._statuses.items() if count)
        return (
            f"Assessed {len(self._fitted):,} of {plural(len(self.results), 'population')}: {statuses or 'no status'}."
        )

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"results.csv": self.results}

    def _page(self) -> "Page":
        from jara.workflows.batch.report import batch_page

        return batch_page(self)


def batch(data: Source, *, journal: PathLike | None = None, progress: bool = True, **settings: Any) -> Batch:
    """Assess every population of a long or wide table, on the fast engine by default.

    Each finished fit is noted in the file ``journal``, if given, and is not fitted again while its data and
    settings stay the same. Other keywords are ``scheduler`` and those of `jara.fit`.
    """
    groups = split_options(settings, BatchSettings, ClusterOptions, AbundanceOptions, without=SINGLE_FIT_ONLY)
    chosen, cluster, reading = (
        BatchSettings.parse(groups[0]),
        ClusterOptions.parse(groups[1]),
        AbundanceOptions.parse(groups[2]),
    )
    record = Journal(journal)
    chosen = replace(chosen, seed=record.seed if chosen.seed is None else chosen.seed).with_seed()
    table = read_populations(data, reading)
    notes = list(table.notes)
    lacking = sum("generation_length" not in each.attributes and not each.problem for each in table.populations)
    if lacking and chosen.generation_length is None and chosen.projection_years is None:
        notes.append(
            f"No generation length for {plural(lacking, 'population')}, so it is taken from the data's span and the "
            "category means little. Add a generation_length column, or pass --generation-length."
        )
    announce(notes)
    jobs = [PopulationJob(population, chosen) for population in table.populations]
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
    result = Batch(_results(jobs, rows, chosen), chosen, resumed, notes, command)
    announce(result._doubts)
    if chosen.strict and result._not_converged:
        raise NotConvergedError(result=result)
    return result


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
        "warnings": " ".join(fit.warnings) or None,
    }


def _results(jobs: list[PopulationJob], rows: list[Any], settings: Settings) -> pd.DataFrame:
    columns = ["median", "lower", "upper", *reversed(settings.categories), "status", "generation_length"]
    columns += [*WHOLE_NUMBERS[:3], "converged", "rhat_max", "ess_min", "seed", "warnings", "error"]
    results = pd.DataFrame(rows, columns=columns).astype(
        dict.fromkeys(WHOLE_NUMBERS, "Int64") | {"converged": "boolean"}
    )
    results.insert(0, "population", [job.population.name for job in jobs])
    traits = pd.DataFrame([job.population.attributes for job in jobs]).drop(
        columns=["generation_length", "population"], errors="ignore"
    )
    traits = traits[sorted(traits)].rename(columns=lambda name: f"input_{name}" if name in results else name)
    return pd.concat([results, traits], axis=1)
