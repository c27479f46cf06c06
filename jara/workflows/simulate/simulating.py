"""`jara.simulate`: populations with a known change, and how well each method recovers it."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from jara.core.errors import announce
from jara.core.options import command_line, split_options
from jara.core.parallel import ordered_map
from jara.core.wording import plural, signed_percent, text_table
from jara.engines.options import derived_seed
from jara.redlist.categories import category_of
from jara.redlist.estimators import METHODS
from jara.redlist.skill import area_under, is_threatened, roc_curve
from jara.results.base import Result
from jara.tables.abundance import AbundanceTable
from jara.trend import timeline
from jara.trend.cleaning import Remarks
from jara.trend.fitting import fit_prepared
from jara.trend.preparation import prepare
from jara.trend.sampling import load_engine
from jara.trend.settings import Settings
from jara.workflows.populations.options import NOT_SIMULATED, BatchSettings, SimulationOptions
from jara.workflows.simulate.simulator import simulate_abundance

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.workflows.simulate.report import SimulationPlots

FIRST_YEAR = 1991


class Simulation(Result):
    """``data`` is ready for `jara.fit` or `jara.batch`. ``estimates`` has each true change beside each method's."""

    def __init__(
        self,
        data: pd.DataFrame,
        truth: pd.DataFrame,
        estimates: pd.DataFrame,
        options: SimulationOptions,
        settings: Settings,
        notes: list[str],
    ) -> None:
        self.data, self.truth, self.estimates, self.seed = data, truth, estimates, settings.seed
        self.warnings = tuple(notes)
        self._options, self._settings = options, settings
        self._command = command_line("simulate", [], options, settings)
        self._methods = [name for name in ("jara", *METHODS) if name in estimates]

    @property
    def roc(self) -> pd.DataFrame:
        """Each method's ROC curve for telling threatened populations from the rest."""
        return pd.concat([self._curve(name).assign(method=name) for name in self._methods], ignore_index=True)

    @property
    def skill(self) -> pd.DataFrame:
        """For each method, in percent: the right categories and, for the model, the intervals that cover the truth."""
        table, rows = self.estimates, []
        for name in self._methods:
            covers = table["true_change"].between(table["lower"], table["upper"]) if name == "jara" else np.nan
            rows.append(
                {
                    "method": name,
                    "right_category": 100 * (table[f"{name}_status"] == table["true_status"]).mean(),
                    "coverage": 100 * np.mean(covers),
                    "median_error": (table[name] - table["true_change"]).abs().median(),
                    "roc_area": area_under(self._curve(name)),
                }
            )
        return pd.DataFrame(rows)

    @property
    def plot(self) -> "SimulationPlots":
        from jara.workflows.simulate.report import SimulationPlots

        return SimulationPlots(self)

    def summary(self) -> dict[str, Any]:
        return {
            "replicates": len(self.estimates),
            "generation_length": self._settings.generation_length,
            "true_change": self.estimates["true_change"].median(),
            "skill": self.skill.to_dict("records"),
            "seed": self.seed,
            "warnings": list(self.warnings),
            "command": self._command,
        }

    def __str__(self) -> str:
        skill = [text_table(self.skill.round(3))] * (len(self.estimates) > 1 or self._options.compare)
        return "\n".join([self._headline, *skill, f"Seed: {self.seed}"])

    @property
    def _headline(self) -> str:
        count, change = len(self.estimates), signed_percent(self.estimates["true_change"].median())
        return (
            f"Simulated {plural(count, 'population')} for {len(self.data)} years. With a generation length of "
            f"{self._settings.generation_length:g}, the {'median ' * (count > 1)}true change is {change}."
        )

    def _curve(self, method: str) -> pd.DataFrame:
        threatened = is_threatened(self.estimates["true_change"].to_numpy(), self._settings)
        return roc_curve(self.estimates[method].to_numpy(), threatened)

    def _tables(self) -> dict[str, pd.DataFrame]:
        names = {"simulated": self.data, "truth": self.truth, "estimates": self.estimates, "skill": self.skill}
        return {f"{name}.csv": table for name, table in (names | {"roc": self.roc}).items()}

    def _page(self) -> "Page":
        from jara.workflows.simulate.report import simulation_page

        return simulation_page(self)


def simulate(*, progress: bool = True, **settings: Any) -> Simulation:
    """Simulate populations with a known change. Keywords are the options of ``jara simulate``."""
    own, general = split_options(settings, SimulationOptions, BatchSettings, without=NOT_SIMULATED)
    options, chosen, remarks = SimulationOptions.parse(own), BatchSettings.parse(general).with_seed(), Remarks()
    length = timeline.generation_length(options.years, chosen, Remarks())
    chosen, fitted = replace(chosen, generation_length=length), FIRST_YEAR + np.arange(options.years)
    windows = timeline.red_list_windows(fitted, length, chosen, remarks)
    years = timeline.years(fitted, windows)
    truths, observations, rows = {}, {}, []
    for name in (f"simulated_{number + 1}" for number in range(options.replicates)):
        random = np.random.default_rng(derived_seed(chosen.seed, name))
        truths[name] = simulate_abundance(len(years), options, random)
        observations[name] = truths[name][: len(fitted)] * random.lognormal(0, options.observation_error, len(fitted))
        changes = {"true_change": min(float(window.change(truths[name])) for window in windows)}
        changes |= {method: estimate(observations[name], length) for method, estimate in METHODS.items()}
        statuses = {
            f"{key.removesuffix('_change')}_status": category_of(value, chosen) for key, value in changes.items()
        }
        rows.append({"population": name} | changes | statuses)
    data, estimates = pd.DataFrame(observations, pd.Index(fitted, name="year")), pd.DataFrame(rows)
    if options.compare:
        load_engine(chosen, progress)
        tables = [AbundanceTable(name, data[[name]]) for name in observations]
        fits = ordered_map(partial(_fit, chosen), tables, cores=chosen.cores, scheduler=None, progress=progress)
        estimates = estimates.join(pd.DataFrame(list(fits)))
        if poor := int((~estimates["converged"]).sum()):
            remarks.notes.append(f"{poor:,} of {plural(len(tables), 'fit')} did not converge; they are scored too.")
    announce(remarks.notes)
    truth = pd.DataFrame({"year": years, **truths})
    return Simulation(data.reset_index(), truth, estimates, options, chosen, remarks.notes)


def _fit(settings: Settings, table: AbundanceTable) -> dict[str, Any]:
    own = replace(settings, seed=derived_seed(settings.seed, f"fit of {table.name}"), jobs=1)
    fit = fit_prepared(table, prepare(table, own), own)
    interval = {"lower": fit.change.lower, "upper": fit.change.upper}
    return {"jara": fit.change.median, **interval, "jara_status": fit.status, "converged": fit.convergence.converged}
