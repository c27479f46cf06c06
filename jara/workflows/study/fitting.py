"""Run a study's fits in order."""

from collections.abc import Callable
from dataclasses import replace

from jara.core.errors import announce
from jara.core.files import PathLike
from jara.engines.memory import check_memory
from jara.engines.r_stream import RStream
from jara.results.output import announce_doubts
from jara.tables.series import AbundanceTable
from jara.trend.fitting import fit_prepared
from jara.trend.preparation import Prepared, prepare
from jara.trend.reading import read_table
from jara.trend.sampling import check_feasible, open_stream, values_per_draw
from jara.trend.settings import Settings
from jara.workflows.plans.published import read_published
from jara.workflows.plans.reading import Plan, prefixed_errors
from jara.workflows.study.checkpoints import Checkpoints, fingerprint
from jara.workflows.study.result import COMPARED, Study


def run_study(plan: Plan, command: Callable[[int | None], str], journal: PathLike | None, progress: bool) -> Study:
    """Return the study's fits. ``command`` gives the command line for a seed.

    Each fit goes on with R's stream where the last one left it. One with its own seed starts the stream anew.
    """
    checkpoints = Checkpoints(journal)
    start: dict[str, object] = {name: plan.settings[name] for name in ("seed", "r_state") if name in plan.settings} or {
        "seed": checkpoints.seed
    }
    first = Settings.parse(start).with_seed()
    published, notes = read_published(plan, COMPARED), list(plan.notes)
    jobs: list[tuple[AbundanceTable, Prepared, Settings, RStream | None]] = []
    for part in plan.parts:
        assert part.data is not None
        with prefixed_errors(f'Fit "{part.name}"'):
            settings = Settings.parse(part.settings)
            if not jobs and settings.seed is None and not settings.r_state:
                settings = replace(settings, seed=first.seed, r_state=first.r_state)
            table = read_table(part.data, part.se, part.reading, settings, named=part.named)
            prepared = prepare(table, settings)
            check_feasible(prepared, settings)
            jobs.append(
                (
                    table,
                    prepared,
                    settings,
                    open_stream(settings) if settings.seed is not None or settings.r_state else None,
                )
            )
        notes += [note for note in part.notes(settings) if note not in notes]
        notes += [note.about(part.name) for note in prepared.notes]
    # A finished fit keeps its draws, but not the copies that are made on the way.
    check_memory(sum(values_per_draw(job[1]) for job in jobs) // 2, max(job[2].chains * job[2].draws for job in jobs))
    announce(notes)
    fits, resumed, stream, command_text = {}, 0, open_stream(first), command(first.seed)
    for part, (table, prepared, settings, new_stream) in zip(plan.parts, jobs, strict=True):
        key = fingerprint(table, settings, stream := new_stream or stream)
        if found := checkpoints.find(key, part.name):
            (fits[part.name], stream), resumed = found, resumed + 1
        else:
            fits[part.name] = fit_prepared(table, prepared, settings, stream, command=command_text, progress=progress)
            checkpoints.add(key, fits[part.name], stream, first.seed)
    result = Study(plan.name, first.seed, fits, published, resumed, checkpoints, notes, command_text)
    converged = [fitted.posterior.convergence.converged for fitted in fits.values()]
    announce_doubts(result, any(job[2].strict and not mixed for job, mixed in zip(jobs, converged, strict=True)))
    return result
