"""The result of `jara.assess`."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from jara.core.display import Part
from jara.core.intervals import Floats, summarise
from jara.core.wording import plural, quoted_list, scope
from jara.diagnostics.convergence import CHANGE, Convergence
from jara.redlist.categories import Risk
from jara.redlist.criteria import Bounded, examine
from jara.results.assessment import Categorised
from jara.results.storage import as_arviz, write_store
from jara.trend.kinds import KINDS
from jara.workflows.assess import prose
from jara.workflows.assess.judgement import Judgement
from jara.workflows.assess.options import bounds
from jara.workflows.assess.sensitivity import sensitivity_sentence
from jara.workflows.assess.sis import write_sis
from jara.workflows.assess.stored import Dossier, store

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.workflows.assess.report import VerdictPlots

REVERSAL = 1.15


class Verdict(Categorised):
    """An assessment by the Red List's rules. Get one from `jara.assess` or `jara.load`.

    ``status``, ``code`` and ``range`` are the verdict of all the criteria that count. ``change``, ``probabilities`` and
    ``period`` are those of the most threatened reduction among them. Two counts give no interval and no probabilities.
    """

    _WRITES = (
        "criteria.csv",
        "trajectory.csv",
        "sensitivity.csv",
        "convergence.csv",
        "population.txt",
        "sis.zip",
        "fit.nc",
    )

    def __init__(self, dossier: Dossier) -> None:
        self._dossier, self._fit = dossier, dossier.fit
        self.provenance, self._command = dossier.provenance, dossier.provenance.command
        self.name, self.seed = dossier.settings.name or dossier.table.name, dossier.settings.seed
        self.sensitivity = dossier.sensitivity
        findings = examine(dossier.population, dossier.terms)
        self._judgement = Judgement(findings, dossier.terms, dossier.options, dossier.observed, self._fit is None)
        self.warnings = (*dossier.notes, *self._doubts)

    @property
    def status(self) -> str:
        """The category. It informs an assessor's decision and is not that decision."""
        return self._judgement.status

    @property
    def code(self) -> str:
        """Such as "EN A2bd+4bd; C1"."""
        return self._judgement.code

    @property
    def range(self) -> str | None:
        """The plausible range, such as "CR–VU"."""
        return self._judgement.range

    @property
    def period(self) -> tuple[int, int]:
        return self._judgement.period

    @property
    def criteria(self) -> pd.DataFrame:
        """A row for each criterion: its window, the share of it with data, the change and the categories."""
        return self._judgement.table

    @property
    def change_draws(self) -> Floats:
        """The change in percent."""
        return self._dossier.population.change(*self.period)

    @property
    def data(self) -> pd.DataFrame:
        """The abundance that was used, by year."""
        return self._dossier.table.values.copy()

    @cached_property
    def convergence(self) -> Convergence | None:
        """Of the model's parameters and the change. None for two counts."""
        if self._fit is None:
            return None
        own = self._fit.convergence
        # Resampled draws have lost their chains.
        is_ordered = self._dossier.options.rate_prior == "vague"
        changes = self.change_draws if is_ordered else np.random.default_rng(0).permutation(self.change_draws)
        chains = {
            **own.chains,
            "change within the data": own.chains[CHANGE],
            CHANGE: self._fit._posterior.by_chain(changes),
        }
        return replace(
            own, chains=chains, rules=self._judgement.rules, risk_tolerance=self._dossier.terms.risk_tolerance
        )

    @cached_property
    def trajectory(self) -> pd.DataFrame:
        """The population year by year, before, within and after the data."""
        population, (first, last) = self._dossier.population, self._dossier.observed
        table = pd.DataFrame(
            {"year": population.years, **summarise(population.draws, self._judgement.rules.coverage)._asdict()}
        )
        if self._fit is None:
            table[["lower", "upper"]] = np.nan
        return table.assign(extrapolated=~table["year"].between(first, last))

    @property
    def text(self) -> str:
        """A paragraph for the assessment's population text."""
        lengths, count = self._lengths, self._dossier.table.values.shape[1]
        length = f"{lengths.best:g}" + (f" ({lengths.low:g} to {lengths.high:g})" if lengths.low < lengths.high else "")
        indices = "one index of abundance" if count == 1 else f"{count} indices of abundance"
        data = f"counts at {plural(count, 'site')}" if KINDS[self._dossier.settings.model].has_sites else indices
        return prose.population_text(self._judgement, data, length, self._sensitivity_line)

    @property
    def plot(self) -> "VerdictPlots":
        """The figures, such as ``verdict.plot.overview()``."""
        from jara.workflows.assess.report import VerdictPlots

        kind, values = KINDS[self._dossier.settings.model], self._dossier.table.values
        if self._fit is not None:
            posterior = self._fit._posterior
            years = posterior.prepared.years[: len(posterior.prepared.observed)]
            values = pd.DataFrame(
                posterior.prepared.observed / posterior.median_catchability, years, posterior.prepared.series
            )
        elif not kind.has_sites:
            values = values / values.iloc[0] * values.iloc[0, 0]
        # A total can be shown only for the years when every site was counted.
        points = values.sum(axis=1, skipna=False).to_frame("Total count").dropna() if kind.has_sites else values
        return VerdictPlots(self._judgement, self.trajectory, points, kind.units, self.sensitivity)

    def to_arviz(self) -> Any:
        """The labelled draws and data of fit.nc, for ArviZ."""
        return as_arviz(store(self._dossier))

    def summary(self) -> dict[str, Any]:
        dossier, sensitivity = self._dossier, self.sensitivity
        return {
            "name": self.name,
            "scope": self._scope,
            **self._judgement.summary(),
            "sensitivity": None if sensitivity is None else sensitivity.to_dict("records"),
            "text": self.text,
            "seed": self.seed,
            "warnings": list(self.warnings),
            "convergence": self.convergence and self.convergence.summary(),
            "settings": asdict(dossier.settings) | asdict(dossier.options),
            **asdict(self.provenance),
        }

    @property
    def _lengths(self) -> Bounded:
        return Bounded(*bounds(str(self._dossier.options.generation_length)))

    @property
    def _risk(self) -> Risk:
        return self._judgement.risk(self._judgement.main)

    @property
    def _scope(self) -> str:
        if self._fit is not None:
            return self._fit._scope
        table, (first, last) = self._dossier.table, self._dossier.observed
        return scope(f"Used two counts of {quoted_list(table.values, 5)}, {first} to {last}", table.left_out)

    @property
    def _headline(self) -> str:
        return self._judgement.headline(self.name)

    @property
    def _sensitivity_line(self) -> str:
        return "" if self.sensitivity is None else sensitivity_sentence(self.sensitivity)

    @property
    def _account(self) -> list[Part]:
        lines = [self._judgement.remainder, self._sensitivity_line, f"Seed: {self.seed}" if self._fit else ""]
        return [self._headline, self._judgement.rounded, *filter(None, lines)]

    @cached_property
    def _doubts(self) -> tuple[str, ...]:
        poor = [self.convergence.verdict] if self.convergence and not self.convergence.converged else []
        return (*self._judgement.doubts, *self._reversal, *self._dossier.doubts, *poor)

    @property
    def _reversal(self) -> list[str]:
        """Carried on far enough, a sum of sites follows those that grow fastest in that direction."""
        (first, last), (start, end) = self._dossier.observed, self.period
        if not KINDS[self._dossier.settings.model].has_sites or self._dossier.table.values.shape[1] < 2:
            return []
        level = self.trajectory.set_index("year")["median"]
        if level[last] < level[first] and end > last and level[end] > REVERSAL * level[last]:
            return [
                f"The total fell within the data, but rises after {last}, because its growing sites are carried on. "
                "If they cannot go on growing, the decline is understated: see --pattern and --depletion-prior."
            ]
        if level[last] > level[first] and start < first and level[start] > REVERSAL * level[first]:
            return [
                f"The total rose within the data, but is higher before {first}, because its falling sites are "
                "carried back. If they were never that large, the decline is overstated: see --pattern."
            ]
        return []

    @property
    def _foremost(self) -> tuple[str, ...]:
        return self._doubts

    @property
    def _versions(self) -> Mapping[str, str]:
        return self.provenance.versions

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {
            "criteria.csv": self.criteria,
            "trajectory.csv": self.trajectory,
            "sensitivity.csv": self.sensitivity,
            "convergence.csv": None if self.convergence is None else self.convergence.table,
        }
        return {name: table for name, table in tables.items() if table is not None}

    def _write_data(self, folder: Path, draws: bool = True) -> None:
        super()._write_data(folder)
        (folder / "population.txt").write_text(self.text + "\n", encoding="utf-8")
        if draws:
            write_store(folder / "fit.nc", store(self._dossier))
        if taxon := self._dossier.options.sis:
            write_sis(folder / "sis.zip", taxon, self._judgement, self._dossier.population, self._lengths, self.text)

    def _page(self) -> "Page":
        from jara.workflows.assess.report import verdict_page

        fit = self._fit
        return verdict_page(
            name=self.name,
            record=self._record,
            judgement=self._judgement,
            plot=self.plot,
            text=self.text,
            sensitivity=self.sensitivity,
            sensitivity_line=self._sensitivity_line,
            fitted=None if fit is None or self.convergence is None else (fit._exhibits, self.convergence),
            methods=prose.describe_methods(self._judgement, None if fit is None else fit._posterior),
        )
