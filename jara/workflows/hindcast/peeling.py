"""`jara.hindcast`: would the assessment have differed a few years earlier?"""

from dataclasses import replace
from typing import Any

import numpy as np

from jara.core.errors import InputError, announce
from jara.core.notes import Kind, Note
from jara.core.shell import command_line
from jara.results.output import announce_doubts
from jara.tables.abundance import AbundanceTable, Source
from jara.tables.options import AbundanceOptions
from jara.trend import faults
from jara.trend.doubts import doubts
from jara.trend.fitting import fit_prepared
from jara.trend.kinds import KINDS
from jara.trend.outputs import trajectories
from jara.trend.preparation import Prepared, prepare
from jara.trend.reading import read_table
from jara.trend.sampling import check_feasible, open_stream
from jara.trend.settings import Settings
from jara.workflows.hindcast.options import COMMAND, SHORTER_CHAINS, HindcastOptions
from jara.workflows.hindcast.result import Hindcast, Peel


@COMMAND.function
def hindcast(data: Source, *, se: Source | None = None, progress: bool = True, **settings: Any) -> Hindcast:
    """Refit without the last years, for each of ``peels``. ``data`` and ``se`` are as in `jara.fit`."""
    given = COMMAND.parse(settings)
    options, chosen, read = given[HindcastOptions], given[Settings].with_seed(), given[AbundanceOptions]
    table = read_table(data, se, read, chosen, named=given.named)
    plans, notes = _plan(table, chosen, options)
    notes = [*given.notes(), *notes]
    stream, peels = open_stream(chosen), {}
    announce(notes)
    command = command_line("hindcast", [data], options, chosen, read, se=se)
    for peel, (prepared, each) in plans.items():
        fitted = fit_prepared(table, prepared, each, stream, command=command, progress=progress)
        posterior = fitted.posterior
        peels[peel] = Peel(
            trajectories(posterior, fitted.name), posterior.risk, posterior.convergence, doubts(posterior)
        )
        if peel == 0:
            full = fitted
    result = Hindcast(full, peels, options, notes, command)
    announce_doubts(result, chosen.strict)
    return result


def _plan(
    table: AbundanceTable, settings: Settings, options: HindcastOptions
) -> tuple[dict[int, tuple[Prepared, Settings]], list[Note]]:
    """Prepare every peel first, so that a bad one is refused before any sampling."""
    peels, notes = list(dict.fromkeys([0, *options.peels])), []
    if len(peels) < 2:
        raise InputError("peels holds only 0, so there is nothing to compare. Try --peels 0,1,2.")
    kind = KINDS[settings.model]
    if options.drop_years and (settings.timeblock is not None or kind.resamples):
        notes.append(faults.FORGETFUL_HINDCAST.note(settings.as_r))
        if settings.as_r:
            settings = replace(settings, timeblock=None, model=kind.structure)
    full = prepare(table, settings)
    observed = int(full.years[np.flatnonzero(~np.isnan(full.observed).all(axis=1))[-1]])
    if observed < full.last_year and not settings.as_r:
        text = "Peels count from the last observation, in {year}, so the empty years after it were left out."
        notes.append(Note(Kind.LEFT_OUT, text, year=observed))
        settings = replace(settings, end_year=observed)
        full = prepare(table, settings)
    last, plans = full.last_year, {0: (full, settings)}
    base = replace(settings, generation_length=full.generation_length, projection_years=None)
    base = replace(base, **SHORTER_CHAINS) if options.speedup else base
    notes += full.notes
    for peel in peels[1:]:
        try:
            each = replace(base, end_year=last - peel) if options.drop_years else replace(base, peel=peel)
            plans[peel] = prepare(table, each), each
        except InputError as error:
            raise InputError(f"Peel {peel} cannot be fitted, so choose smaller --peels: {error}") from None
        new = [note for note in plans[peel][0].notes if note not in full.notes and note.kind is not Kind.AS_ASKED]
        notes += [note.about(f"Peel {peel}") for note in new]
    check_feasible(full, settings)
    return plans, notes
