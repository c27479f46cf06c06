"""`jara.assess`: from a table to a verdict."""

from dataclasses import asdict, replace
from time import perf_counter
from typing import Any

from jara.core.errors import announce
from jara.core.notes import Kind, Note
from jara.core.progress import Progress
from jara.core.shell import command_line
from jara.redlist.criteria import year_range
from jara.results.output import announce_doubts
from jara.tables.abundance import Source
from jara.tables.options import AbundanceOptions
from jara.trend.reading import read_table
from jara.trend.screening import Assessed
from jara.workflows.assess.options import COMMAND, AssessOptions, AssessSettings, estimate
from jara.workflows.assess.preparation import AssessmentInput, prepare_assessment
from jara.workflows.assess.record import AssessmentRecord
from jara.workflows.assess.result import Verdict
from jara.workflows.assess.sensitivity import sensitivity_table


@COMMAND.function
def assess(data: Source, *, se: Source | None = None, progress: Progress = True, **settings: Any) -> Verdict:
    """Assess a population by the Red List's rules, on the fast engine by default. Writes no file.

    ``data`` and ``se`` are as in `jara.fit`. The generation length is required::

        verdict = jara.assess("counts.csv", model="census", generation_length=10, assessment_year=2025)
        verdict.code, verdict.range, verdict.text
        verdict.save("results")
    """
    given = COMMAND.parse(settings)
    options, chosen, reading = given[AssessOptions], given[AssessSettings].with_seed(), given[AbundanceOptions]
    with_length = replace(chosen, generation_length=options.generations.best)
    table = read_table(data, se, reading, with_length, 2, named=given.named, assessed=Assessed(options.assessment_year))
    prepared = prepare_assessment(table, with_length, options, _middles_taken(options))
    prepared = replace(prepared, notes=(*given.notes(has_two_counts=prepared.model.is_arithmetic), *prepared.notes))
    announce(prepared.notes)
    # Two counts draw nothing, so their command needs no seed.
    repeated = given[AssessSettings] if prepared.model.is_arithmetic else chosen
    record = assess_prepared(prepared, command_line("assess", [data], options, repeated, reading, se=se), progress)
    sensitivity, started = None, perf_counter()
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
    return AssessmentRecord(
        fitted=fitted,
        options=AssessOptions(**alone | asdict(prepared.options)),
        parameters=parameters,
        population=fitted.trajectory(year_range(parameters), prepared.options),
        notes=prepared.notes,
    )


def _middles_taken(options: AssessOptions) -> list[Note]:
    text = "{name} is a range with no best value, so its middle, {middle:g}, decides."
    ranges = {name: getattr(options, name) for name in ("generation_length", "mature_individuals")}
    return [
        Note(Kind.ASSUMED, text, name=name, middle=estimate(value).best)
        for name, value in ranges.items()
        if isinstance(value, str) and "," not in value
    ]
