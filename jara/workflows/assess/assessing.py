"""`jara.assess`: from a table to a verdict."""

from dataclasses import asdict, replace
from time import perf_counter
from typing import Any

from jara.core.errors import NotConvergedError, announce
from jara.core.progress import Progress
from jara.core.shell import command_line
from jara.redlist.criteria import Bounded
from jara.results.provenance import Provenance, library_versions
from jara.tables.abundance import Source
from jara.tables.options import AbundanceOptions
from jara.trend.reading import read_table
from jara.workflows.assess.case import Evidence, open_case
from jara.workflows.assess.options import COMMAND, AssessOptions, AssessSettings, bounds
from jara.workflows.assess.result import Verdict
from jara.workflows.assess.sensitivity import sensitivity_table
from jara.workflows.assess.stored import Dossier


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
    lengths, notes = Bounded(*bounds(str(options.generation_length))), []
    for name in ("generation_length", "mature_individuals"):
        if isinstance(value := getattr(options, name), str) and "," not in value:
            notes.append(f"{name} is a range with no best value, so its middle, {bounds(value)[2]:g}, decides.")
    table = read_table(data, se, reading, chosen, fewest_years=2)
    case = open_case(table, replace(chosen, generation_length=lengths.best), options, notes)
    case = replace(case, notes=(*given.notes(has_two_counts=case.prepared is None), *case.notes))
    announce(case.notes)
    # Two counts draw nothing, so their command needs no seed.
    repeated = given[AssessSettings] if case.prepared is None else chosen
    command = command_line("assess", [data], options, repeated, reading, se=se)
    verdict = conclude(evidence := case.sample(command, progress), command)
    if options.sensitivity:
        started = perf_counter()
        variants = sensitivity_table(evidence, lengths, verdict._judgement.main.criterion)
        verdict.provenance.seconds["sensitivity"] = perf_counter() - started
        verdict = Verdict(replace(verdict._dossier, sensitivity=variants))
    announce(verdict._doubts)
    if chosen.strict and verdict.convergence and not verdict.convergence.converged:
        raise NotConvergedError(result=verdict)
    return verdict


def conclude(evidence: Evidence, command: str) -> Verdict:
    """Without a sensitivity table."""
    case, fit = evidence.case, evidence.fit
    own: dict[str, Any] = {"generation_length": case.terms.generation_length, "sensitivity": False} | asdict(
        case.options
    )
    nothing = Provenance(command, {"sampling": 0.0, "summaries": 0.0}, library_versions(case.settings.engine))
    return Verdict(
        Dossier(
            table=case.table,
            settings=case.settings,
            options=AssessOptions(**own),
            terms=case.terms,
            observed=case.observed,
            fit=fit,
            population=evidence.trajectory(),
            sensitivity=None,
            notes=case.notes,
            doubts=tuple(evidence.doubts),
            provenance=nothing if fit is None else fit.provenance,
        )
    )
