"""`jara.counts`: from catch and effort to an assessment."""

from dataclasses import replace
from importlib import metadata
from time import perf_counter
from typing import Any

from jara.catch.options import COMMAND, CountSettings
from jara.catch.preparation import prepare
from jara.catch.reading import read_table
from jara.catch.result import CountFit
from jara.catch.sampling import sample
from jara.catch.sensitivity import choose_subsets, sensitivity_table
from jara.core.commands import command_line
from jara.core.errors import announce
from jara.results.model_fit import Provenance, library_versions
from jara.results.saving import announce_doubts
from jara.tables.formats.sources import Source
from jara.tables.options import SurveyOptions


@COMMAND.function
def counts(data: Source, *, progress: bool = True, **settings: Any) -> CountFit:
    """Fit a trend to raw catches, zeros included, and assess its change. Writes no file.

    ``data`` is a path or DataFrame with year, catch and effort, and optionally region and gear::

        fit = jara.counts("catches.csv", r_max=0.24, generation_length=11, seed=1)
        fit.status, fit.change.median
        fit.save("results")

    Changes to the data and doubts about the fit are raised as `JaraWarning` and kept in ``fit.warnings``.
    """
    given = COMMAND.parse(settings)
    chosen = given[CountSettings].with_seed()
    reading = given[SurveyOptions]
    prepared = prepare(read_table(data, reading, chosen), chosen)
    prepared = replace(prepared, notes=(*given.notes(), *prepared.notes))
    subsets = choose_subsets(prepared.model, chosen) if chosen.sensitivity else None
    announce(prepared.notes)

    started = perf_counter()
    posterior = sample(prepared.model, prepared.start, chosen, progress)
    sensitivity = sensitivity_table(prepared, posterior, subsets, chosen, progress) if subsets else None
    sampled = perf_counter()
    libraries = library_versions(chosen.engine, chosen.jags_program)
    versions = {name: version for name, version in libraries.items() if name != "numba"}
    if subsets:
        versions |= {name: metadata.version(name) for name in ("arviz-stats", "statsmodels")}
    provenance = Provenance(command_line("counts", [data], chosen, reading), {}, versions)
    result = CountFit(prepared, posterior, chosen, sensitivity, provenance)
    provenance.seconds.update(sampling=sampled - started, summaries=perf_counter() - sampled)
    announce_doubts(result, chosen.strict)
    return result
