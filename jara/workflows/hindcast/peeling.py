"""`jara.hindcast`: would the assessment have differed a few years earlier?"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from jara.core.errors import InputError, NotConvergedError, announce
from jara.core.options import command_line, split_options
from jara.core.wording import listing, text_table
from jara.diagnostics.convergence import Convergence
from jara.redlist.categories import Risk
from jara.results.assessment import risk_row
from jara.results.base import Result
from jara.tables.abundance import AbundanceTable, Source, read_abundance
from jara.tables.options import AbundanceOptions
from jara.trend import faults
from jara.trend.doubts import doubts
from jara.trend.fitting import fit_prepared
from jara.trend.preparation import Prepared, prepare
from jara.trend.result import Fit
from jara.trend.sampling import check_feasible, open_stream
from jara.trend.settings import Settings
from jara.workflows.populations.options import HindcastOptions

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.workflows.hindcast.report import HindcastPlots

SHORTER_CHAINS: dict[str, Any] = {"iterations": 4500, "burn_in": 1000, "thin": 1, "chains": 3}


@dataclass(frozen=True)
class Peel:
    """What is kept of one fit."""

    trajectories: pd.DataFrame
    risk: Risk
    convergence: Convergence
    doubts: list[str]

    def population(self, year: int) -> float:
        """The global rows come first."""
        return float(self.trajectories.loc[self.trajectories["yr"] == year, "mu"].iloc[0])


class Hindcast(Result):
    """``fit`` is the fit to all the data."""

    def __init__(
        self, fit: Fit, peels: dict[int, Peel], options: HindcastOptions, notes: list[str], command: str
    ) -> None:
        self.fit = fit
        self.seed = fit.seed
        self._peels, self._options, self._command = peels, options, command
        self._last_year = fit._posterior.prepared.last_year
        poor = [peel for peel, each in peels.items() if not each.convergence.converged]
        self._doubts = [
            f"Not converged: peel {listing(poor)}. Peel {p}: {peels[p].convergence.verdict}" for p in poor[:1]
        ]
        self._later = [f"Peel {peel}: {line}" for peel, each in peels.items() for line in each.doubts] + self._doubts
        self.warnings = (*notes, *self._later)

    @property
    def retrospective(self) -> pd.DataFrame:
        """For each peel, Mohn's ρ in its last year, the same one year ahead, and the status."""
        rows = []
        for peel, each in self._peels.items():
            year = self._last_year - peel
            biases = [
                each.population(at) / self._peels[0].population(at) - 1 if peel else np.nan for at in (year, year + 1)
            ]
            start = {"peel": peel, "year": year, "rho": biases[0], "forecast_rho": biases[1]}
            rows.append(start | risk_row(each.risk) | {"converged": each.convergence.converged})
        return pd.DataFrame(rows)

    @property
    def mohns_rho(self) -> float:
        """The mean relative bias of the peels' last years. Above zero, earlier fits were too hopeful."""
        return float(self.retrospective["rho"].mean())

    @property
    def forecast_rho(self) -> float:
        return float(self.retrospective["forecast_rho"].mean())

    @property
    def trajectories(self) -> pd.DataFrame:
        """Every peel's trajectories, with R-JARA's headers: ``level`` is the peel."""
        tables = [each.trajectories.assign(scenario=peel) for peel, each in self._peels.items()]
        return pd.concat(tables, ignore_index=True).rename(columns={"assessment": "factor", "scenario": "level"})

    @property
    def plot(self) -> "HindcastPlots":
        from jara.workflows.hindcast.report import HindcastPlots

        return HindcastPlots(self)

    def summary(self) -> dict[str, Any]:
        return {
            "name": self.fit.name,
            "mohns_rho": self.mohns_rho,
            "forecast_rho": self.forecast_rho,
            "peels": self.retrospective.to_dict("records"),
            "seed": self.seed,
            "warnings": list(self.warnings),
            "differences_from_r": self._differences,
            "command": self._command,
        }

    def __str__(self) -> str:
        return "\n".join([self._headline, text_table(self._rounded), f"Seed: {self.seed}", *self._differences])

    @property
    def _rounded(self) -> pd.DataFrame:
        percentages = ["median", "lower", "upper", *self.fit.probabilities]
        return self.retrospective.round(dict.fromkeys(percentages, 1)).round(3)

    @property
    def _differences(self) -> list[str]:
        rules = self.fit.settings
        full, others = self.fit.change_draws, [each.convergence.chains["change"] for each in self._peels.values()][1:]
        cut = max(np.quantile(full, 0.995), np.quantile(np.concatenate(others, axis=None), 0.985))
        return [faults.CLIPPED_HINDCAST.line(rules.as_r)] if cut <= rules.thresholds["VU"] else []

    @property
    def _headline(self) -> str:
        statuses = list(dict.fromkeys(each.risk.status for each in self._peels.values()))
        outcome = f"is {statuses[0]} at every peel" if len(statuses) == 1 else f"moves between {listing(statuses)}"
        return (
            f"{self.fit.name}: Mohn's ρ is {self.mohns_rho:.3f} ({self.forecast_rho:.3f} one year ahead), "
            f"and the likely status {outcome}."
        )

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"retrospective.csv": self.retrospective, "trajectories.csv": self.trajectories}

    def _page(self) -> "Page":
        from jara.workflows.hindcast.report import hindcast_page

        return hindcast_page(self)


def hindcast(data: Source, *, se: Source | None = None, progress: bool = True, **settings: Any) -> Hindcast:
    """Refit without the last years, for each of ``peels``. Other keywords are those of `jara.fit`."""
    own, general, reading = split_options(settings, HindcastOptions, Settings, AbundanceOptions, without=["peel"])
    options, chosen = HindcastOptions.parse(own), Settings.parse(general).with_seed()
    read = AbundanceOptions.parse(reading)
    table = read_abundance(data, se, read)
    plans, notes = _plan(table, chosen, options)
    stream, peels = open_stream(chosen), {}
    announce(notes)
    command = command_line("hindcast", [data], options, chosen, read, se=se)
    for peel, (prepared, each) in plans.items():
        fit = fit_prepared(table, prepared, each, stream, command=command, progress=progress)
        peels[peel] = Peel(fit.trajectories, fit._risk, fit.convergence, doubts(fit._posterior))
        if peel == 0:
            full = fit
    result = Hindcast(full, peels, options, notes, command)
    announce(result._later)
    if chosen.strict and result._doubts:
        raise NotConvergedError(result=result)
    return result


def _plan(
    table: AbundanceTable, settings: Settings, options: HindcastOptions
) -> tuple[dict[int, tuple[Prepared, Settings]], list[str]]:
    """Prepare every peel first, so that a bad one is refused before any sampling."""
    peels, notes = list(dict.fromkeys([0, *options.peels])), []
    if len(peels) < 2:
        raise InputError("peels holds only 0, so there is nothing to compare. Try --peels 0,1,2.")
    if options.drop_years and (settings.timeblock is not None or settings.model == "mixed.trends"):
        notes.append(faults.FORGETFUL_HINDCAST.line(settings.as_r))
        if settings.as_r:
            settings = replace(settings, timeblock=None, model=settings.model.replace("mixed.trends", "census"))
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
        new = [note for note in plans[peel][0].notes if note not in full.notes and "as asked" not in note]
        notes += [f"Peel {peel}: {note}" for note in new]
    check_feasible(full, settings)
    return plans, notes
