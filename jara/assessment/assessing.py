"""`jara.assess`: from a table to a verdict."""

from dataclasses import asdict, replace
from time import perf_counter
from typing import Any

from jara.assessment.options import COMMAND, AssessOptions, AssessSettings, estimate, lacks_best
from jara.assessment.preparation import AssessmentInput, prepare_assessment, read_tables
from jara.assessment.record import AssessmentRecord, with_history
from jara.assessment.sensitivity import sensitivity_table
from jara.assessment.verdict import Verdict
from jara.core.commands import command_line
from jara.core.errors import Kind, Note, announce
from jara.core.options import flag
from jara.core.parallel import Progress
from jara.results.saving import announce_doubts
from jara.tables.abundance import Source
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
    options, reading = given[AssessOptions], given[AbundanceOptions]
    table, subpopulations, unseeded, notes = read_tables(data, se, given)
    with_length = unseeded.with_seed()
    # The command has the generation length among the options, with its range.
    chosen = replace(with_length, generation_length=None)
    prepared = prepare_assessment(table, with_length, options, [*_middles_taken(options), *notes], subpopulations)
    model = prepared.model
    idle = given.notes(has_two_counts=model.is_arithmetic, has_ranges=model.has_ranges, model=chosen.model)
    prepared = replace(prepared, notes=(*idle, *prepared.notes))
    announce(prepared.notes)
    # Two counts draw nothing, so their command needs no seed.
    repeated = replace(chosen, seed=given[AssessSettings].seed) if model.is_arithmetic else chosen
    # A table with no counts takes its year from the calendar, which moves on.
    dated = options if data is not None else replace(options, assessment_year=prepared.parameters.year)
    named_model = ["--model", chosen.model] * (bool(subpopulations) and data is not None and chosen.model == "relative")
    command = command_line("assess", [] if data is None else [data], dated, repeated, named_model, reading, se=se)
    record, sensitivity, started = with_history(assess_prepared(prepared, command, progress)), None, perf_counter()
    if options.sensitivity:
        sensitivity = sensitivity_table(record)
        record.fitted.provenance.seconds["sensitivity"] = perf_counter() - started
    verdict = Verdict(record, sensitivity)
    announce_doubts(verdict, chosen.strict)
    return verdict


def assess_prepared(prepared: AssessmentInput, command: str = "", progress: Progress = False) -> AssessmentRecord:
    """Fit the model and carry the population over every window, without raising any warning."""
    fitted, parameters = prepared.model.fit(command, progress), prepared.parameters
    # A batch or a region has only the options of the verdict.
    alone: dict[str, Any] = {"generation_length": parameters.generation_length, "sensitivity": False}
    return AssessmentRecord.of(fitted, AssessOptions(**alone | asdict(prepared.options)), parameters, prepared.notes)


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
