"""`jara.run`: carry out a TOML file."""

from collections.abc import Mapping
from typing import Any

from jara.assessment.options import VerdictOptions
from jara.core.commands import command_line
from jara.core.files import PathLike
from jara.tables.description import describe_tables
from jara.workflows.run.options import COMMAND
from jara.workflows.run.plan import read_plan
from jara.workflows.run.pooled_verdict import PooledVerdict, assess_regions, prepare_assessed_regions
from jara.workflows.run.regions import Pooled, fit_regions, prepare_regions
from jara.workflows.run.study import Study, prepare_study, run_study


@COMMAND.function
def run(
    file: PathLike, *, journal: PathLike | None = None, progress: bool = True, **settings: Any
) -> Pooled | PooledVerdict | Study:
    """Assess and pool the regions of a TOML file, or run its fits in order. The options below override the file's.

    A study notes each finished fit in the file ``journal``, if given, and goes on from there when it is run again.
    """
    plan = read_plan(file, settings)

    def command(seed: int | None) -> str:
        """An override is listed even where it equals the default, since the file may say otherwise."""
        overrides = settings | ({} if seed is None else {"seed": seed})
        criteria = VerdictOptions.checked({"criteria": overrides.pop("criteria", None)}) if plan.verdict else {}
        given = COMMAND.parse(overrides)
        flags = (group.flags_for(given.checked(group)) for group in COMMAND.groups)
        return command_line("run", [file], *flags, VerdictOptions.flags_for(criteria))

    if plan.is_study:
        return run_study(plan, command, journal, progress)
    return (
        assess_regions(plan, plan.verdict, command, progress) if plan.verdict else fit_regions(plan, command, progress)
    )


def check_input(file: PathLike, **settings: Any) -> tuple[Mapping[str, object], str]:
    """For --check, do all that `run` does before it samples. Returns a description, as plain values and as text."""
    plan = read_plan(file, settings)
    if plan.is_study:
        study = prepare_study(plan)
        tables = {part.name: table for part, (table, *_) in zip(plan.parts, study.jobs, strict=True)}
        notes = study.notes
    elif plan.verdict:
        assessed = prepare_assessed_regions(plan, plan.verdict)
        tables = {name: prepared.model.table for name, prepared in assessed.inputs.items()}
        notes = assessed.notes
    else:
        regions = prepare_regions(plan)
        tables = {name: table for name, (table, *_) in regions.jobs.items()}
        notes = regions.notes
    return describe_tables(tables, notes)
