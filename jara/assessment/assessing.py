"""`jara.assess`: from a table to a verdict."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from time import perf_counter
from typing import Any

from jara.assessment.history import with_history
from jara.assessment.options import COMMAND, AssessOptions, AssessSettings, estimate, lacks_best
from jara.assessment.preparation import AssessmentInput, Tables, prepare_assessment, read_tables
from jara.assessment.record import AssessmentRecord
from jara.assessment.sensitivity import sensitivity_table
from jara.assessment.verdict import Verdict
from jara.core.commands import Given, command_line
from jara.core.errors import Kind, Note, announce
from jara.core.options import flag
from jara.core.parallel import Progress
from jara.core.wording import quoted_list
from jara.results.saving import announce_doubts
from jara.tables.abundance import Source
from jara.tables.description import closing_lines, describe_table, format_description
from jara.tables.options import AbundanceOptions


@COMMAND.function
def assess(
    data: Source | None = None, *, se: Source | None = None, progress: Progress = True, **settings: Any
) -> Verdict:
    """Assess a population by the Red List's rules, on the fast engine by default. Writes no file.

    ``data`` and ``se`` are as in `jara.fit`. Only ``subpopulations`` with stated reductions can do
    without ``data``. The generation length is required::

        verdict = jara.assess("counts.csv", model="census", generation_length=10, assessment_year=2025)
        verdict.code, verdict.range, verdict.text
        verdict.save("results")
    """
    given = COMMAND.parse(settings)
    tables, prepared = _read_and_prepare(data, se, given)
    announce(prepared.notes)
    command = _command(data, se, given, tables, prepared)
    record = with_history(assess_prepared(prepared, command, progress))
    sensitivity = None
    if given[AssessOptions].sensitivity:
        started = perf_counter()
        sensitivity = sensitivity_table(record)
        record.fitted.provenance.seconds["sensitivity"] = perf_counter() - started
    verdict = Verdict(record, sensitivity)
    announce_doubts(verdict, prepared.settings.strict)
    return verdict


def check_input(data: Source | None, se: Source | None, **settings: object) -> tuple[Mapping[str, object], str]:
    """For --check, do all that `assess` does before it samples. Returns a description, as plain values and as text."""
    tables, prepared = _read_and_prepare(data, se, COMMAND.parse(settings))
    if data is None:
        names = [each.name for each in tables.subpopulations]
        warnings = list(map(str, prepared.notes))
        lines = [f"No counts, and the subpopulations {quoted_list(names)}.", *closing_lines((), warnings)]
        return {"subpopulations": names, "warnings": warnings}, "\n".join(lines)
    description = describe_table(replace(tables.counts, notes=prepared.notes))
    return description, format_description(description, prepared.model.table.questions)


def assess_prepared(prepared: AssessmentInput, command: str = "", progress: Progress = False) -> AssessmentRecord:
    """Fit the model and carry the population over every window, without raising any warning."""
    fitted = prepared.model.fit(command, progress)
    parameters = prepared.parameters
    # A batch or a region has only the options of the verdict.
    alone: dict[str, Any] = {"generation_length": parameters.generation_length, "sensitivity": False}
    return AssessmentRecord.of(fitted, AssessOptions(**alone | asdict(prepared.options)), parameters, prepared.notes)


def _read_and_prepare(data: Source | None, se: Source | None, given: Given) -> tuple[Tables, AssessmentInput]:
    """Every refusal and every note that needs no draws comes from here."""
    options = given[AssessOptions]
    tables = read_tables(data, se, given)
    notes = [*_middles_taken(options), *tables.notes]
    tables = tables._replace(settings=tables.settings.with_seed())
    prepared = prepare_assessment(tables.counts, tables.settings, options, notes, tables.subpopulations)
    model = prepared.model
    idle = given.notes(has_two_counts=model.is_arithmetic, has_ranges=model.has_ranges, model=tables.settings.model)
    return tables, replace(prepared, notes=(*idle, *prepared.notes))


def _command(data: Source | None, se: Source | None, given: Given, tables: Tables, prepared: AssessmentInput) -> str:
    """Return the command line that repeats the assessment."""
    options = given[AssessOptions]
    # The options have the generation length, with its range.
    settings = replace(tables.settings, generation_length=None)
    if prepared.model.is_arithmetic:
        # It draws nothing, so it needs no seed.
        settings = replace(settings, seed=given[AssessSettings].seed)
    if data is None:
        # Its year came from the calendar, which moves on.
        options = replace(options, assessment_year=prepared.parameters.year)
        return command_line("assess", [], options, settings, given[AbundanceOptions], se=se)
    # With subpopulations the default is a census.
    model = ["--model", "relative"] if tables.subpopulations and settings.model == "relative" else []
    return command_line("assess", [data], options, settings, model, given[AbundanceOptions], se=se)


def _middles_taken(options: AssessOptions) -> list[Note]:
    text = " is a range with no best value, so its middle, {middle:g}, decides."
    ranges = {
        name: getattr(options, name) for name in ("generation_length", "mature_individuals", "largest_subpopulation")
    }
    return [
        Note(Kind.ASSUMED, flag(name) + text, middle=estimate(value).best)
        for name, value in ranges.items()
        if lacks_best(value)
    ]
