"""Check a census, and run the chosen sampler on it."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from time import perf_counter

import numpy as np

from jara.core.intervals import Band, summarise
from jara.core.notes import Note
from jara.core.progress import Progress
from jara.engines.memory import check_memory, fits_in_memory
from jara.engines.model import Schedule
from jara.engines.options import derived_seed
from jara.engines.sites.model import SitesDraws, SitesModel
from jara.results.provenance import Provenance, library_versions
from jara.tables.series import AbundanceTable
from jara.trend.sampling import load_engine
from jara.trend.settings import Settings
from jara.trend.timeline import depletion_rows
from jara.workflows.assess.models.base import PreparedModel
from jara.workflows.assess.models.sites.fitted import ManySites, step_rows
from jara.workflows.assess.models.sites.preparation import occupied, prepare_sites, small_counts


class PreparedSites(PreparedModel):
    def __init__(self, table: AbundanceTable, settings: Settings, notes: Sequence[Note]) -> None:
        self.table, self._settings = table, settings
        self._model, about_model = prepare_sites(table, settings)
        self.notes = (*notes, *table.notes, *about_model)
        # A year outside the data must be refused before any sampling.
        step_rows(table.values.index.to_numpy(), settings)
        depletion_rows(table.values.index.to_numpy(), settings.depletion_year)
        check_memory(self._values_per_draw, settings.chains * settings.draws)

    def fit(self, command: str, progress: Progress) -> ManySites:
        if self._settings.engine == "fast":
            # Its kernels are then compiled with the others: announced once, and not timed as sampling.
            import_module("jara.engines.sites.fast")
        settings, engine_notes = self._settings, load_engine(self._settings, progress)
        versions = library_versions(settings.engine, settings.jags_program)
        provenance, started = Provenance(command, {}, versions), perf_counter()
        half = settings.burn_in // 2
        schedule = Schedule(
            chains=settings.chains, adaptation=half, burn_in=half, draws=settings.draws, thin=settings.thin
        )
        model = self._refined(progress)
        while True:
            draws = self._sample(model, schedule, progress)
            provenance.seconds["sampling"] = perf_counter() - started
            fitted = ManySites(
                self.table, settings, provenance, draws.log_total, draws.scales, self._site_band(draws), engine_notes
            )
            schedule = replace(schedule, draws=2 * schedule.draws)
            if fitted.convergence.converged or not self._may_run(schedule):
                provenance.seconds["summaries"] = perf_counter() - started - provenance.seconds["sampling"]
                return fitted

    def _refined(self, progress: Progress) -> SitesModel:
        """The model that either engine samples."""
        if (counts := small_counts(self.table.values)) is None:
            return self._model
        from jara.engines.fast.kernels.compiler import compile_kernels
        from jara.engines.sites.small_counts import with_poisson_counts

        compile_kernels(quiet=not progress)
        random = np.random.default_rng(derived_seed(self._settings.seed, "counts"))
        return with_poisson_counts(self._model, counts, random)

    def _sample(self, model: SitesModel, schedule: Schedule, progress: Progress) -> SitesDraws:
        seed, jobs = derived_seed(self._settings.seed, "sites"), self._settings.cores
        if self._settings.engine == "jags":
            from jara.engines.sites import jags

            program = self._settings.jags_program
            return jags.sample(model, schedule, seed=seed, jobs=jobs, progress=progress, jags_program=program)
        from jara.engines.sites import fast

        return fast.sample(model, chains=schedule.chains, draws=schedule.draws, seed=seed, jobs=jobs, progress=progress)

    def _site_band(self, draws: SitesDraws) -> Band:
        """(years, sites) of every site in the table. Those with only zeros stay at zero."""
        values = self.table.values
        band = np.zeros((3, *values.shape))
        fitted = np.exp(summarise(draws.log_sites, self._settings.coverage))
        band[:, :, values.columns.isin(occupied(values).columns)] = fitted.transpose(0, 2, 1)
        return Band(*band)

    def _may_run(self, schedule: Schedule) -> bool:
        """Whether --until-converged allows this longer run."""
        settings = self._settings
        return (
            settings.until_converged
            and settings.burn_in + schedule.draws * schedule.thin <= settings.max_iterations
            and fits_in_memory(self._values_per_draw, schedule.chains * schedule.draws)
        )

    @property
    def _values_per_draw(self) -> int:
        """JAGS hands over every site in every draw. The fast sampler keeps only the total."""
        return self.table.values.size if self._settings.engine == "jags" else 2 * len(self.table.values)
