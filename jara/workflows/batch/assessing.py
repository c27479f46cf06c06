"""`jara.batch`: assess every population of a table."""

from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from jara.core.errors import InputError, announce
from jara.core.files import PathLike
from jara.core.notes import Kind, Note
from jara.core.parallel import ordered_map
from jara.core.questions import Question
from jara.core.shell import command_line
from jara.core.wording import listing, plural, quoted
from jara.results.output import announce_doubts
from jara.tables.abundance import Source
from jara.tables.formats.sources import open_grid
from jara.tables.options import AbundanceOptions
from jara.tables.populations import PopulationTable, take_populations
from jara.tables.series import FEWEST_OBSERVED_YEARS
from jara.trend.sampling import load_engine
from jara.trend.screening import Assessed
from jara.trend.settings import Settings
from jara.workflows.assess.options import AssessSettings, AssessSwitch, VerdictOptions, split_criteria
from jara.workflows.batch.journal import Journal
from jara.workflows.batch.options import COMMAND
from jara.workflows.batch.questions import Questioner
from jara.workflows.batch.result import Batch
from jara.workflows.batch.rows import VERDICT, WINDOW, population_row
from jara.workflows.populations.jobs import PopulationJob
from jara.workflows.populations.options import BatchSettings, ClusterOptions

WHOLE_NUMBERS = ["first_year", "last_year", "observations", "seed", *WINDOW]


@COMMAND.function
def batch(data: Source, *, journal: PathLike | None = None, progress: bool = True, **settings: Any) -> Batch:
    """Assess every population of a long or wide table, on the fast engine by default.

    Each finished fit is noted in the file ``journal``, if given, and is not fitted again while its data and
    settings stay the same.
    """
    settings, criteria = split_criteria(settings)
    given = COMMAND.parse(settings)
    verdict = given.checked(VerdictOptions) | criteria if given[AssessSwitch].assess else None
    chosen, cluster, reading = given[BatchSettings], given[ClusterOptions], given[AbundanceOptions]
    if verdict is not None:
        # Its defaults differ from a fit's.
        chosen = AssessSettings.parse(given.checked(BatchSettings))
    record = Journal(journal, verdict)
    chosen = replace(chosen, seed=record.seed if chosen.seed is None else chosen.seed).with_seed()
    fewest_years = FEWEST_OBSERVED_YEARS if verdict is None else 2
    read = partial(take_populations, data, open_grid(data, reading), places=(), fewest_years=fewest_years)
    table = read(reading)
    notes = [*given.notes(), *table.notes]
    lacking = sum("generation_length" not in each.attributes and not each.problem for each in table.populations)
    if lacking and chosen.generation_length is None and verdict is not None:
        raise InputError(
            f"An assessment needs the generation length, and there is none for {plural(lacking, 'population')}. "
            "Add a generation_length column, or pass --generation-length."
        )
    if lacking and chosen.generation_length is None and chosen.projection_years is None:
        text = (
            "No generation length for {count:count of population}, so it is taken from the data's span and the "
            "category means little."
        )
        advice = "Add a generation_length column, or pass --generation-length."
        notes.append(Note(Kind.ASSUMED, text, advice=advice, count=lacking))
    last = table.years[1]
    if verdict is not None:
        # Any size will do, to refuse what contradicts itself before any sampling.
        VerdictOptions.parse(verdict | {"mature_individuals": 1})
        notes += [] if "assessment_year" in verdict else _early_ends(table, last, "--assessment-year")
    elif chosen.end_year is None:
        notes += _early_ends(table, last, "--end-year")
    runs_to = None if chosen.end_year is None else min(chosen.end_year, last)
    jobs = [PopulationJob(population, chosen, runs_to=runs_to) for population in table.populations]
    window = None if verdict is None else Assessed(verdict.get("assessment_year"), verdict.get("sites") != "separate")
    questions, unasked = Questioner(read, reading, given.named, window).ask_each(list(table.doubts()), jobs)
    announce(notes := [*notes, *unasked])
    rows = [{"error": job.population.problem} if job.population.problem else record.find(job) for job in jobs]
    resumed = sum(row is not None and "error" not in row for row in rows)
    waiting = [position for position, row in enumerate(rows) if row is None]
    if waiting and not cluster.scheduler:
        load_engine(chosen, progress)
    work = [jobs[position] for position in waiting]
    with closing(
        ordered_map(
            partial(population_row, verdict), work, cores=chosen.cores, scheduler=cluster.scheduler, progress=progress
        )
    ) as done:
        for position, row in zip(waiting, done, strict=True):
            rows[position] = row
            if "error" not in row:
                record.add(jobs[position], row)
    verdict_flags = [] if verdict is None else ["--assess", *VerdictOptions.flags_for(verdict)]
    command = command_line("batch", [data], verdict_flags, chosen, reading)
    if verdict is not None:
        chosen = replace(chosen, criterion="A2", near_threatened=True, interval="equal-tailed")
    result = Batch(
        _results(jobs, rows, chosen, [] if verdict is None else VERDICT, questions),
        chosen,
        resumed,
        notes,
        command,
        table.left_out,
        questions,
    )
    announce_doubts(result, chosen.strict)
    return result


def _early_ends(table: PopulationTable, last: int, flag: str) -> list[Note]:
    ends = {
        population.name: max(each.years.max(initial=0) for each in population.series)
        for population in table.populations
        if population.series
    }
    early = [f"{quoted(name)} in {end}" for name, end in ends.items() if end < last]
    if not early:
        return []
    text = (
        "The table runs to {last}, but each fit stops at its population's last count: {early}. "
        "results.csv gives each window."
    )
    advice = "To carry them all on, pass {flag} {last}."
    return [Note(Kind.ASSUMED, text, advice=advice, last=last, early=listing(early, 4), flag=flag)]


def _results(
    jobs: list[PopulationJob], rows: list[Any], settings: Settings, further: list[str], questions: list[Question]
) -> pd.DataFrame:
    columns = ["median", "lower", "upper", *reversed(settings.categories), "status", "generation_length"]
    columns += [*WHOLE_NUMBERS[:3], "converged", "rhat_max", "ess_min", "seed", "warnings", "error"]
    # After the table's own columns, whose places programs may rely on.
    later = [*WINDOW, *further]
    results = pd.DataFrame(rows, columns=columns + later).astype(
        dict.fromkeys(WHOLE_NUMBERS, "Int64") | {"converged": "boolean"}
    )
    results.insert(0, "population", [job.population.name for job in jobs])
    asked: dict[str, list[str]] = {}
    for each in questions:
        asked.setdefault(each.subject, []).append(each.about("").sentence)
    results["questions"] = [" ".join(asked[name]) if name in asked else None for name in results["population"]]
    later.append("questions")
    traits = pd.DataFrame([job.population.attributes for job in jobs]).drop(
        columns=["generation_length", "population"], errors="ignore"
    )
    traits = traits[sorted(traits)].rename(columns=lambda name: f"input_{name}" if name in results else name)
    return pd.concat([results.drop(columns=later), traits, results[later]], axis=1)
