"""`jara.batch`: assess every population of a table."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from jara.assessment.assessing import assess_prepared
from jara.assessment.options import AssessSettings, AssessSwitch, VerdictOptions, with_criteria_resolved
from jara.assessment.population import data_years
from jara.assessment.preparation import prepare_assessment
from jara.assessment.text import decline_questions
from jara.core.commands import Given, command_line
from jara.core.display import Block
from jara.core.errors import InputError, Kind, Note, announce
from jara.core.files import PathLike, Row, Summary
from jara.core.parallel import ordered_map
from jara.core.questions import Question
from jara.core.wording import listing, plural, quoted, quoted_list, scope
from jara.engines.convergence import Convergence
from jara.redlist.criteria import A1, A2, A3, A4
from jara.results.base import Result, run_lines
from jara.results.model_fit import library_versions, risk_row
from jara.results.saving import announce_doubts
from jara.tables.abundance import Source
from jara.tables.description import describe_populations
from jara.tables.formats.sources import open_grid
from jara.tables.options import AbundanceOptions
from jara.tables.populations import Population, PopulationTable, take_populations
from jara.tables.questions import Answer, Doubt, Screened, answered, ask
from jara.tables.series import FEWEST_OBSERVED_YEARS, AbundanceTable
from jara.trend.odd_values import without_values
from jara.trend.options import BatchSettings, ClusterOptions, Settings
from jara.trend.reading import FEWEST_SITES, doubt_of_values, estimated, with_census
from jara.trend.sampling import load_engine
from jara.trend.screening import Assessed
from jara.trend.storage import FittedTrend
from jara.workflows.batch.options import COMMAND
from jara.workflows.journal import Journal, PopulationJob, attempt

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.workflows.batch.report import BatchPlots


# --- The result of a batch.


class Batch(Result):
    """The assessments of many populations, from `jara.batch`.

    ``results`` has a row for each population. Its ``error`` says why one could not be fitted.
    """

    _WRITES = ("results.csv",)

    def __init__(
        self,
        results: pd.DataFrame,
        settings: Settings,
        resumed: int,
        notes: list[Note],
        command: str,
        left_out: Sequence[str],
        questions: Sequence[Question],
    ) -> None:
        self.results = results
        self.seed = settings.seed
        self._settings = settings
        self._resumed = resumed
        self._command = command
        self._left_out = left_out
        self._questions = questions
        self._versions = library_versions(settings.engine, settings.jags_program)
        self._fitted = results[results["error"].isna()]
        self._not_converged = len(self._fitted) - int(self._fitted["converged"].sum())
        self._notes = notes
        self._converged = not self._not_converged
        self._doubts = list(self._count_troubles())

    @property
    def failed(self) -> bool:
        return len(self._fitted) < len(self.results)

    @property
    def plot(self) -> "BatchPlots":
        """The figures. Each of its methods returns a Matplotlib figure."""
        from jara.workflows.batch.report import BatchPlots

        return BatchPlots(self._fitted, self._statuses, self._settings)

    def summary(self) -> Summary:
        return {
            "populations": len(self.results),
            "fitted": len(self._fitted),
            "failed": len(self.results) - len(self._fitted),
            "not_converged": self._not_converged,
            "resumed": self._resumed,
            "statuses": self._statuses,
            "seed": self.seed,
            **self._record_summary(),
        }

    @property
    def _scope(self) -> str:
        fitted = self._fitted
        used = f"Fitted {plural(len(fitted), 'population')}"
        if len(fitted):
            years = f"{fitted['first_year'].min()} to {fitted['last_year'].max()}"
            used += f" ({quoted_list(fitted['population'], 4)}), {years}"
        left_out = list(self._left_out)
        if self.failed:
            left_out.append(quoted_list(self.results["population"][self.results["error"].notna()], 4))
        return scope(used, left_out)

    @property
    def _account(self) -> list[Block]:
        return [self._headline, *run_lines(self.seed, self._resumed)]

    @property
    def _statuses(self) -> dict[str, int]:
        counts = self._fitted.get("verdict", self._fitted["status"]).value_counts()
        return {name: int(counts.get(name, 0)) for name in ("LC", "NT", "VU", "EN", "CR")}

    @property
    def _headline(self) -> str:
        statuses = listing(f"{count:,} {name}" for name, count in self._statuses.items() if count)
        headline = (
            f"Assessed {len(self._fitted):,} of {plural(len(self.results), 'population')}: {statuses or 'no status'}."
        )
        if UNDECIDED in self.results and (undecided := int(self.results[UNDECIDED].sum())):
            headline += f" For {undecided:,} of them that is only a best estimate: see the {UNDECIDED} column."
        return headline

    def _count_troubles(self) -> Iterator[Note]:
        total = len(self.results)
        if failed := total - len(self._fitted):
            text = "{count:,} of {total:count of population} could not be fitted: see the error column."
            yield Note(Kind.LEFT_OUT, text, count=failed, total=total)
        if self._not_converged:
            text = "{count:,} of {total:count of population} did not converge: see the converged column."
            yield Note(
                Kind.NOT_CONVERGED, text, advice="Try more --iterations.", count=self._not_converged, total=total
            )
        if warned := int(self.results["warnings"].count()):
            text = (
                "{count:,} of {total:count of population} had changes to the data or other warnings: "
                "see the warnings column."
            )
            yield Note(Kind.DOUBT, text, count=warned, total=total)
        if self._fitted.empty:
            yield Note(Kind.LEFT_OUT, "For one: {error}", error=self.results["error"].iloc[0])

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"results.csv": self.results}

    def _page(self) -> "Page":
        from jara.workflows.batch.report import batch_page

        is_sound = not (self.failed or self._not_converged)
        return batch_page(self._record, self.plot, self.results, self._settings, self._doubts, is_sound)


# --- One population's row of results.csv, under R-JARA's rules or the Red List's.

WINDOW = ["window_start", "window_end"]
# After the usual columns, which hold A2.
VERDICT = ["verdict", "code", "range", "data_share", "A1_status", "A3_median", "A3_status", "A4_median", "A4_status"]
# It comes after "questions", since programs may rely on the places of the columns before it.
UNDECIDED = "undecided"


def population_row(verdict: Mapping[str, object] | None, job: PopulationJob) -> Row:
    """Return the row, or only its "error". ``verdict`` holds the options of an assessment, or is None for a fit."""
    outcome = job.attempt(_fit_row) if verdict is None else attempt(lambda: _verdict_row(job, verdict))
    return {"error": outcome} if isinstance(outcome, str) else outcome


def _fit_row(fitted: FittedTrend) -> Row:
    posterior = fitted.posterior
    prepared = fitted.posterior.prepared
    return {
        **risk_row(posterior.risk),
        "first_year": int(prepared.years[0]),
        "last_year": prepared.last_year,
        "observations": int(pd.notna(prepared.observed).sum()),
        "generation_length": prepared.generation_length,
        **_convergence(posterior.convergence),
        "seed": posterior.settings.seed,
        **dict(zip(WINDOW, posterior.period, strict=True)),
        "warnings": " ".join(map(str, (*prepared.notes, *fitted.doubts))) or None,
    }


def _verdict_row(job: PopulationJob, given: Mapping[str, object]) -> Row:
    traits = job.population.attributes
    length = Settings.checked({"generation_length": traits.get("generation_length")})
    options = VerdictOptions.parse({**given, "mature_individuals": traits.get("mature_individuals")})
    settings = replace(job.settings, seed=job.seed, jobs=1, **length)
    record = assess_prepared(prepare_assessment(job.table, settings, options))
    verdict = record.categorisation
    results = record.categorisation.results
    (past,) = A2.windows(record.parameters)
    asked = [question.sentence for question in decline_questions(verdict)]
    return {
        **risk_row(verdict.risk(results[A2.name])),
        **dict(zip(("first_year", "last_year"), data_years(record.fitted.table), strict=True)),
        "observations": int(record.fitted.table.values.count().sum()),
        "generation_length": record.parameters.generation_length,
        **(_convergence(record.convergence) if record.convergence else {"converged": True}),
        "seed": job.seed,
        **dict(zip(WINDOW, past, strict=True)),
        "warnings": " ".join([*map(str, (*record.notes, *record.doubts)), *asked]) or None,
        "verdict": verdict.status,
        "code": verdict.code,
        "range": verdict.range,
        "data_share": verdict.data_share(past),
        UNDECIDED: verdict.is_undecided,
        **{f"{each.name}_status": results[each.name].status for each in (A1, A3, A4)},
        **{f"{each.name}_median": verdict.risk(results[each.name]).change.median for each in (A3, A4)},
    }


def _convergence(convergence: Convergence) -> Row:
    return {"converged": convergence.converged, "rhat_max": convergence.rhat_max, "ess_min": convergence.ess_min}


# --- The open questions of each population in a batch.


class Questioner:
    """Each other reading is of the whole table, so it is read once and then compared population by population."""

    def __init__(
        self,
        read: Callable[[AbundanceOptions], PopulationTable],
        options: AbundanceOptions,
        named: Collection[str],
        assessed: Assessed | None,
    ) -> None:
        """``named`` are the options that the user gave, such as "model"."""
        self._read = read
        self._options = options
        self._named = named
        self._assessed = assessed
        self._tables: dict[str, dict[str, Population]] = {}

    def ask_each(self, doubts: Sequence[Doubt], jobs: Sequence[PopulationJob]) -> tuple[list[Question], list[Note]]:
        """Return the questions, each with its population as the subject, and the notes of the doubts not asked."""
        questions = []
        for job in (job for job in jobs if not job.population.problem):
            # A population with a faulty generation length gets that error from its fit.
            with suppress(InputError):
                questions += [each.about(job.population.name) for each in self._ask(doubts, job)]
        asked = {question.text for question in questions}
        return questions, [doubt.note for doubt in doubts if doubt.note and doubt.text not in asked]

    def _ask(self, doubts: Sequence[Doubt], job: PopulationJob) -> tuple[Question, ...]:
        relevant = [
            doubt for doubt in doubts if any(self._changes(job.population, each.answer) for each in doubt.others)
        ]
        if len(job.population.series) >= FEWEST_SITES:
            relevant = with_census(job.table, relevant, job.settings, self._named)
        traits = Settings.checked({"generation_length": job.population.attributes.get("generation_length")})

        def read(options: AbundanceOptions, model: str = job.settings.model) -> Population:
            if (population := self._under(job.population, options)) is None:
                raise InputError("The population is not in that reading.")
            return population

        def estimate_table(table: AbundanceTable, **answer: str) -> Screened:
            return estimated(settings, self._assessed, table, **answer)._replace(data=None, trend=None)

        def estimate(population: Population, **answer: str) -> Screened:
            return estimate_table(replace(job, population=population).table, **answer)

        settings = replace(job.settings, **traits)
        questions = ask(relevant, job.population, self._options, read, estimate).questions
        if questions or self._assessed is None:
            return questions
        # Only this population changes under these answers, so the file need not be read again.
        table = job.table
        name = job.population.name
        names = {series: f"{name}, {series}" if table.values.shape[1] > 1 else name for series in table.values}
        found = doubt_of_values(table, self._options, settings, self._assessed, names)
        answered_table = without_values(table, found.odd)
        return ask(found.doubts, table, self._options, lambda *_, **__: answered_table, estimate_table).questions

    def _under(self, population: Population, options: AbundanceOptions) -> Population | None:
        """Return the population as those options read it, or None if they find none of its name."""
        if options == self._options:
            return population
        if (name := repr(options)) not in self._tables:
            self._tables[name] = {}
            with suppress(InputError):
                self._tables[name] = {each.name: each for each in self._read(options).populations}
        return self._tables[name].get(population.name)

    def _changes(self, population: Population, answer: Answer) -> bool:
        other = self._under(population, answered(self._options, answer))
        return other is not None and _numbers(other) != _numbers(population)


def _numbers(population: Population) -> list[bytes]:
    arrays = (array for each in population.series for array in (each.years, each.values, each.se))
    return [array.tobytes() for array in arrays if array is not None]


# --- The command.

WHOLE_NUMBERS = ["first_year", "last_year", "observations", "seed", *WINDOW]


class PreparedBatch(NamedTuple):
    """All that precedes the fits."""

    table: PopulationTable
    jobs: list[PopulationJob]
    settings: Settings
    verdict: dict[str, Any] | None  # the options of assess, under --assess
    journal: Journal
    questions: list[Question]
    notes: list[Note]


def _prepare(data: Source, given: Given, journal: PathLike | None) -> PreparedBatch:
    verdict = given.checked(VerdictOptions) if given[AssessSwitch].assess else None
    chosen = given[BatchSettings]
    reading = given[AbundanceOptions]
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
        if "assessment_year" not in verdict:
            notes += _early_ends(table, last, "--assessment-year")
    elif chosen.end_year is None:
        notes += _early_ends(table, last, "--end-year")
    runs_to = None if chosen.end_year is None else min(chosen.end_year, last)
    jobs = [PopulationJob(population, chosen, runs_to=runs_to) for population in table.populations]
    window = None
    if verdict is not None:
        window = Assessed(verdict.get("assessment_year"), verdict.get("sites") != "separate", verdict.get("cycle"))
    questions, unasked = Questioner(read, reading, given.named, window).ask_each(list(table.doubts()), jobs)
    return PreparedBatch(table, jobs, chosen, verdict, record, questions, [*notes, *unasked])


def check_input(data: Source, **settings: Any) -> tuple[Mapping[str, object], str]:
    """For --check, return how the table is read: as plain values, and as text."""
    prepared = _prepare(data, COMMAND.parse(with_criteria_resolved(settings)), None)
    return describe_populations(prepared.table, prepared.notes, prepared.questions)


@COMMAND.function
def batch(data: Source, *, journal: PathLike | None = None, progress: bool = True, **settings: Any) -> Batch:
    """Assess every population of a long or wide table, on the fast engine by default.

    Each finished fit is noted in the file ``journal``, if given, and is not fitted again while its data and
    settings stay the same.
    """
    given = COMMAND.parse(with_criteria_resolved(settings))
    cluster = given[ClusterOptions]
    reading = given[AbundanceOptions]
    table, jobs, chosen, verdict, record, questions, notes = _prepare(data, given, journal)
    announce(notes)
    rows = [{"error": job.population.problem} if job.population.problem else record.find(job) for job in jobs]
    resumed = sum(row is not None and "error" not in row for row in rows)
    waiting = [position for position, row in enumerate(rows) if row is None]
    if waiting and not cluster.scheduler:
        load_engine(chosen, progress)
    work = [jobs[position] for position in waiting]
    row_of = partial(population_row, verdict)
    with closing(ordered_map(row_of, work, cores=chosen.cores, scheduler=cluster.scheduler, progress=progress)) as done:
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
    if further:
        results[UNDECIDED] = pd.array([row.get(UNDECIDED) for row in rows], "boolean")
        later.append(UNDECIDED)
    traits = pd.DataFrame([job.population.attributes for job in jobs]).drop(
        columns=["generation_length", "population"], errors="ignore"
    )
    traits = traits[sorted(traits)].rename(columns=lambda name: f"input_{name}" if name in results else name)
    return pd.concat([results.drop(columns=later), traits, results[later]], axis=1)
