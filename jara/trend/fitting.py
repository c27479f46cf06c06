"""`jara.fit`: from a table to an assessment."""

from contextlib import closing
from time import perf_counter
from typing import Any

from jara.core.commands import command_line
from jara.core.errors import announce
from jara.core.parallel import Progress, meanwhile
from jara.engines.r_stream import RStream
from jara.results.model_fit import Provenance, library_versions
from jara.results.saving import announce_doubts
from jara.tables.abundance import AbundanceTable, Source
from jara.tables.options import AbundanceOptions
from jara.trend.options import COMMAND, Settings
from jara.trend.preparation import Prepared, prepare
from jara.trend.reading import read_table
from jara.trend.result import Fit
from jara.trend.sampling import check_feasible, load_engine, open_stream, posteriors
from jara.trend.storage import FittedTrend


@COMMAND.function
def fit(data: Source, *, se: Source | None = None, progress: Progress = True, **settings: Any) -> Fit:
    """Fit the trend model and assess the change over three generations. Writes no file.

    ``data`` is a path or DataFrame with a year column and a column for each series; ``se`` holds their
    log standard errors. The options below may also be given under R's names::

        fit = jara.fit("skate.csv", generation_length=12, seed=1)
        fit.status, fit.change.median
        fit.save("results")

    Changes to the data and poor convergence are raised as `JaraWarning` and kept in ``fit.warnings``.
    """
    given = COMMAND.parse(settings)
    chosen = given[Settings].with_seed()
    reading = given[AbundanceOptions]
    table = read_table(data, se, reading, chosen, named=given.named)
    prepared = prepare(table, chosen, notes=given.notes())
    stream = open_stream(chosen)
    check_feasible(prepared, chosen)
    announce(prepared.notes)
    command = command_line("fit", [data], chosen, reading, se=se)
    fitted = fit_prepared(table, prepared, chosen, stream, command=command, progress=progress)
    result = Fit(*fitted)
    started = perf_counter()
    # Computed now, so that the recorded time covers them.
    with meanwhile(lambda: fitted.posterior.predicted_band, chosen.jobs):
        result.posteriors, result.estimates, result.goodness_of_fit  # noqa: B018
    result.trajectories, result.fits  # noqa: B018
    result.provenance.seconds["summaries"] += perf_counter() - started
    announce_doubts(result, chosen.strict)
    return result


def fit_prepared(
    table: AbundanceTable,
    prepared: Prepared,
    settings: Settings,
    stream: RStream | None = None,
    *,
    command: str = "",
    progress: Progress = False,
) -> FittedTrend:
    """Sample the posterior, without raising any warning. Without a ``stream``, the settings' own is used."""
    stream = stream or open_stream(settings)
    load_engine(settings, progress)
    provenance = Provenance(command, {}, library_versions(settings.engine, settings.jags_program))
    sampling = 0.0
    started = perf_counter()
    with closing(posteriors(prepared, settings, stream, progress)) as rounds:
        resumed = started
        for posterior in rounds:
            sampling += perf_counter() - resumed
            if posterior.convergence.converged:
                break
            resumed = perf_counter()
    provenance.seconds.update(sampling=sampling, summaries=perf_counter() - started - sampling)
    return FittedTrend(table, posterior, provenance)
