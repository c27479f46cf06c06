"""`jara.hindcast`: would the assessment have differed a few years earlier?"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from jara.core.commands import command_line
from jara.core.display import Block
from jara.core.errors import InputError, Kind, Note, announce
from jara.core.files import Summary
from jara.core.wording import listing
from jara.engines.convergence import CHANGE, Convergence, convergence_notes
from jara.redlist.categories import Risk
from jara.results.base import Result, run_lines
from jara.results.model_fit import risk_row
from jara.results.saving import announce_doubts
from jara.tables.abundance import AbundanceTable, Source
from jara.tables.options import AbundanceOptions
from jara.trend.fitting import fit_prepared
from jara.trend.goodness_of_fit import doubts
from jara.trend.kinds import KINDS
from jara.trend.methods import describe_methods
from jara.trend.options import Settings
from jara.trend.preparation import Prepared, prepare
from jara.trend.r_faults import CLIPPED_HINDCAST, FORGETFUL_HINDCAST
from jara.trend.reading import read_table
from jara.trend.result import Fit
from jara.trend.sampling import check_feasible, open_stream
from jara.trend.storage import FittedTrend
from jara.trend.tables import trajectories
from jara.workflows.hindcast.options import COMMAND, SHORTER_CHAINS, HindcastOptions

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.workflows.hindcast.report import HindcastPlots


# --- The result of a hindcast.


@dataclass(frozen=True)
class Peel:
    """What is kept of one fit."""

    trajectories: pd.DataFrame
    risk: Risk
    convergence: Convergence
    doubts: list[Note]

    def population(self, year: int) -> float:
        """Return the population's median abundance in that year. Its rows come before those of the series."""
        return float(self.trajectories.loc[self.trajectories["yr"] == year, "mu"].iloc[0])


class Hindcast(Result):
    """Refits without the last years, from `jara.hindcast`.

    ``fit`` is the fit to all the data.
    """

    _WRITES = ("retrospective.csv", "trajectories.csv")

    def __init__(
        self, fitted: FittedTrend, peels: dict[int, Peel], options: HindcastOptions, notes: list[Note], command: str
    ) -> None:
        self.fit = Fit(*fitted)
        self.seed = self.fit.seed
        self._fitted = fitted
        self._peels = peels
        self._options = options
        self._command = command
        self._last_year = fitted.posterior.prepared.last_year
        self._notes = notes
        self._questions = fitted.table.questions
        self._doubts = [
            note.about(f"Peel {peel}") for peel, each in peels.items() for note in each.doubts
        ] + _convergence_notes(peels)
        self._converged = all(each.convergence.converged for each in peels.values())

    @property
    def retrospective(self) -> pd.DataFrame:
        """For each peel, Mohn's ρ in its last year, the same one year ahead, and the status."""
        rows = []
        for peel, each in self._peels.items():
            year = self._last_year - peel
            start = {
                "peel": peel,
                "year": year,
                "rho": self._bias(peel, year),
                "forecast_rho": self._bias(peel, year + 1),
            }
            rows.append(start | risk_row(each.risk) | {"converged": each.convergence.converged})
        return pd.DataFrame(rows)

    @property
    def mohns_rho(self) -> float:
        """The mean relative bias of the peels' last years. Above zero, earlier fits were too hopeful."""
        return float(self.retrospective["rho"].mean())

    @property
    def forecast_rho(self) -> float:
        """The same bias, one year after the last of each peel."""
        return float(self.retrospective["forecast_rho"].mean())

    @property
    def trajectories(self) -> pd.DataFrame:
        """Every peel's trajectories, with R-JARA's headers: ``level`` is the peel."""
        tables = [each.trajectories.assign(scenario=peel) for peel, each in self._peels.items()]
        return pd.concat(tables, ignore_index=True).rename(columns={"assessment": "factor", "scenario": "level"})

    @property
    def plot(self) -> "HindcastPlots":
        """The figures. Each of its methods returns a Matplotlib figure."""
        from jara.workflows.hindcast.report import HindcastPlots

        posterior = self._fitted.posterior
        last = self._last_year
        fitted = posterior.prepared.years <= last
        years = posterior.prepared.years[fitted]
        paths = {
            last - peel: np.array([each.population(year) for year in years[years <= last - peel + 1]])
            for peel, each in self._peels.items()
            if peel
        }
        changes = {last - peel: (each.convergence.chains[CHANGE], each.risk) for peel, each in self._peels.items()}
        return HindcastPlots(
            years=years,
            full=posterior.population_band.at(fitted),
            paths=paths,
            changes=changes,
            rhos=(self.mohns_rho, self.forecast_rho),
            units=posterior.kind.units,
            rules=self.fit.settings,
        )

    def summary(self) -> Summary:
        return {
            "name": self.fit.name,
            "mohns_rho": self.mohns_rho,
            "forecast_rho": self.forecast_rho,
            "peels": self.retrospective.to_dict("records"),
            "seed": self.seed,
            "differences_from_r": self._differences,
            **self._record_summary(),
        }

    def _bias(self, peel: int, year: int) -> float:
        """Return the peel's population in that year over the full fit's, less 1. The full fit itself has none."""
        return self._peels[peel].population(year) / self._peels[0].population(year) - 1 if peel else np.nan

    @property
    def _scope(self) -> str:
        return self._fitted.scope

    @property
    def _account(self) -> list[Block]:
        return [self._headline, self._rounded, *run_lines(self.seed), *self._differences]

    @property
    def _rounded(self) -> pd.DataFrame:
        percentages = ["median", "lower", "upper", *self.fit.probabilities]
        return self.retrospective.round(dict.fromkeys(percentages, 1)).round(3)

    @property
    def _differences(self) -> list[str]:
        rules = self.fit.settings
        full = self.fit.change_draws
        others = [each.convergence.chains["change"] for each in self._peels.values()][1:]
        cut = max(np.quantile(full, 0.995), np.quantile(np.concatenate(others, axis=None), 0.985))
        return [str(CLIPPED_HINDCAST.note(rules.as_r))] if cut <= rules.thresholds["VU"] else []

    @property
    def _headline(self) -> str:
        statuses = list(dict.fromkeys(each.risk.status for each in self._peels.values()))
        outcome = f"is {statuses[0]} at every peel" if len(statuses) == 1 else f"moves between {listing(statuses)}"
        return (
            f"{self.fit.name}: Mohn's ρ is {self.mohns_rho:.3f} ({self.forecast_rho:.3f} one year ahead), "
            f"and the likely status {outcome}."
        )

    @cached_property
    def _versions(self) -> Mapping[str, str]:
        return self.fit.provenance.versions

    @property
    def _methods(self) -> str:
        how = "dropped" if self._options.drop_years else "hidden"
        chains = ", with three unthinned chains of 4,500 iterations" if self._options.speedup else ""
        peeling = (
            f"The fit was repeated with the last {listing(list(self._peels)[1:])} years {how}{chains}. A peel's ρ is "
            "its population in its last year over the full fit's, less 1; Mohn's ρ is their mean."
        )
        return " ".join([describe_methods(self._fitted.posterior), peeling, *self._differences])

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"retrospective.csv": self.retrospective, "trajectories.csv": self.trajectories}

    def _page(self) -> "Page":
        from jara.workflows.hindcast.report import hindcast_page

        return hindcast_page(self.fit.name, self._record, self.plot, self._rounded, self._methods)


def _convergence_notes(peels: dict[int, Peel]) -> list[Note]:
    """One note names every peel that has not converged, and gives the details of the first."""
    poor = [peel for peel, each in peels.items() if not each.convergence.converged]
    if not poor:
        return []
    (first,) = convergence_notes(peels[poor[0]].convergence)
    text = "Not converged: peel {peels:list}. Peel {peels[0]}: " + first.template
    return [Note(Kind.NOT_CONVERGED, text, advice=first.advice, peels=poor, **first.facts)]


# --- The command.


@COMMAND.function
def hindcast(data: Source, *, se: Source | None = None, progress: bool = True, **settings: Any) -> Hindcast:
    """Refit without the last years, for each of ``peels``. ``data`` and ``se`` are as in `jara.fit`."""
    given = COMMAND.parse(settings)
    options = given[HindcastOptions]
    chosen = given[Settings].with_seed()
    read = given[AbundanceOptions]
    table = read_table(data, se, read, chosen, named=given.named)
    plans, notes = _plan(table, chosen, options)
    notes = [*given.notes(), *notes]
    stream = open_stream(chosen)
    peels = {}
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
    peels = list(dict.fromkeys([0, *options.peels]))
    notes = []
    if len(peels) < 2:
        raise InputError("peels holds only 0, so there is nothing to compare. Try --peels 0,1,2.")
    kind = KINDS[settings.model]
    if options.drop_years and (settings.timeblock is not None or kind.resamples):
        notes.append(FORGETFUL_HINDCAST.note(settings.as_r))
        if settings.as_r:
            settings = replace(settings, timeblock=None, model=kind.structure)
    full = prepare(table, settings)
    observed = int(full.years[np.flatnonzero(~np.isnan(full.observed).all(axis=1))[-1]])
    if observed < full.last_year and not settings.as_r:
        text = "Peels count from the last observation, in {year}, so the empty years after it were left out."
        notes.append(Note(Kind.LEFT_OUT, text, year=observed))
        settings = replace(settings, end_year=observed)
        full = prepare(table, settings)
    last = full.last_year
    plans = {0: (full, settings)}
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
