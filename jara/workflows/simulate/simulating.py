"""`jara.simulate`: populations with a known change, and how well each method recovers it."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from jara.core.commands import command_line
from jara.core.display import Block
from jara.core.errors import Kind, Note, announce
from jara.core.files import Row, Summary
from jara.core.intervals import Floats
from jara.core.parallel import ordered_map
from jara.core.wording import plural, signed_percent
from jara.engines.options import derived_seed
from jara.redlist.categories import area_under, category_of, is_threatened, roc_curve
from jara.redlist.windows import METHODS
from jara.results.base import Result, run_lines
from jara.results.model_fit import library_versions
from jara.results.saving import announce_doubts
from jara.tables.abundance import AbundanceTable
from jara.trend import timeline
from jara.trend.fitting import fit_prepared
from jara.trend.options import BatchSettings, Settings
from jara.trend.preparation import prepare
from jara.trend.r_faults import Remarks
from jara.trend.sampling import load_engine
from jara.workflows.simulate.options import COMMAND, SimulationOptions

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.workflows.simulate.report import SimulationPlots


# --- Populations with a known trend.

CAP = 1.5  # times the first year's abundance


def simulate_abundance(years: int, options: SimulationOptions, random: np.random.Generator) -> Floats:
    """Return the true abundance in each year, (years,).

    Log growth is the mean rate, plus natural variation, less a slowly changing human impact.
    """
    rate = random.normal(options.mean_rate, options.rate_spread)
    natural = autocorrelated(years - 1, options.natural_error, options.natural_autocorrelation, random)
    impact = autocorrelated(years - 1, options.impact_error, options.impact_autocorrelation, random)
    abundance = [options.start_abundance]
    for growth in np.exp(rate + natural - impact):
        abundance.append(min(max(abundance[-1] * growth, 1e-200), CAP * options.start_abundance))
    return np.array(abundance)


def autocorrelated(count: int, spread: float, persistence: float, random: np.random.Generator) -> Floats:
    """A stationary AR(1) series whose standard deviation is ``spread``."""
    values = random.normal(0, spread, count)
    for position in range(1, count):
        values[position] = persistence * values[position - 1] + np.sqrt(1 - persistence**2) * values[position]
    return values


# --- The result of a simulation.


class Simulation(Result):
    """Populations with a known change, from `jara.simulate`.

    ``data`` is ready for `jara.fit` or `jara.batch`, and ``truth`` has the sizes behind it. ``estimates`` has each true
    change beside each method's.
    """

    _WRITES = ("simulated.csv", "truth.csv", "estimates.csv", "skill.csv", "roc.csv")

    def __init__(
        self,
        data: pd.DataFrame,
        truth: pd.DataFrame,
        estimates: pd.DataFrame,
        options: SimulationOptions,
        settings: Settings,
        notes: list[Note],
    ) -> None:
        self.data = data
        self.truth = truth
        self.estimates = estimates
        self.seed = settings.seed
        poor = int((~estimates["converged"]).sum()) if options.compare else 0
        text = "{poor:,} of {fits:count of fit} did not converge; they are scored too."
        self._notes = notes
        self._converged = not poor
        self._doubts = [Note(Kind.NOT_CONVERGED, text, poor=poor, fits=len(estimates))] if poor else []
        self._options = options
        self._settings = settings
        self._command = command_line("simulate", [], options, settings)
        if options.compare:
            self._versions = library_versions(settings.engine, settings.jags_program)
        self._methods = [name for name in ("jara", *METHODS) if name in estimates]

    @property
    def roc(self) -> pd.DataFrame:
        """Each method's ROC curve for telling threatened populations from the rest."""
        return pd.concat([self._curve(name).assign(method=name) for name in self._methods], ignore_index=True)

    @property
    def skill(self) -> pd.DataFrame:
        """For each method, in percent: the right categories and, for the model, the intervals that cover the truth."""
        table = self.estimates
        rows = []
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
        """The figures. Each of its methods returns a Matplotlib figure."""
        from jara.workflows.simulate.report import SimulationPlots

        return SimulationPlots(self.data, self.truth, self.skill, self.roc)

    def summary(self) -> Summary:
        return {
            "replicates": len(self.estimates),
            "generation_length": self._settings.generation_length,
            "true_change": self.estimates["true_change"].median(),
            "skill": self.skill.to_dict("records"),
            "seed": self.seed,
            **self._record_summary(without=["scope", "questions"]),
        }

    @property
    def _account(self) -> list[Block]:
        skill = [self.skill.round(3)] if len(self.estimates) > 1 or self._options.compare else []
        return [self._headline, *skill, *run_lines(self.seed)]

    @property
    def _headline(self) -> str:
        count = len(self.estimates)
        change = signed_percent(self.estimates["true_change"].median())
        return (
            f"Simulated {plural(count, 'population')} for {len(self.data)} years. With a generation length of "
            f"{self._settings.generation_length:g}, the {'median ' if count > 1 else ''}true change is {change}."
        )

    def _curve(self, method: str) -> pd.DataFrame:
        threatened = is_threatened(self.estimates["true_change"].to_numpy(), self._settings)
        return roc_curve(self.estimates[method].to_numpy(), threatened)

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {
            "simulated.csv": self.data,
            "truth.csv": self.truth,
            "estimates.csv": self.estimates,
            "skill.csv": self.skill,
            "roc.csv": self.roc,
        }

    def _page(self) -> "Page":
        from jara.workflows.simulate.report import simulation_page

        return simulation_page(self._record, self.plot, self.skill, self._options, CAP)


# --- The command.

FIRST_YEAR = 1991


@COMMAND.function
def simulate(*, progress: bool = True, **settings: Any) -> Simulation:
    """Simulate populations with a known change."""
    given = COMMAND.parse(settings)
    options = given[SimulationOptions]
    chosen = given[BatchSettings].with_seed()
    remarks = Remarks(given.notes())
    fitted = FIRST_YEAR + np.arange(options.years)
    length = timeline.generation_length(fitted, chosen, Remarks())
    chosen = replace(chosen, generation_length=length)
    windows = timeline.red_list_windows(fitted, length, chosen, remarks)
    years = timeline.years(fitted, windows)
    truths = {}
    observations = {}
    rows = []
    for name in (f"simulated_{number + 1}" for number in range(options.replicates)):
        random = np.random.default_rng(derived_seed(chosen.seed, name))
        truths[name] = simulate_abundance(len(years), options, random)
        observations[name] = truths[name][: len(fitted)] * random.lognormal(0, options.observation_error, len(fitted))
        changes = {"true_change": min(float(window.change(truths[name])) for window in windows)}
        changes |= {
            method: estimate(observations[name], length, windows[0].span) for method, estimate in METHODS.items()
        }
        statuses = {
            f"{key.removesuffix('_change')}_status": category_of(value, chosen) for key, value in changes.items()
        }
        rows.append({"population": name} | changes | statuses)
    data = pd.DataFrame(observations, pd.Index(fitted, name="year"))
    estimates = pd.DataFrame(rows)
    notes = [note for note in remarks.notes if note.kind is not Kind.NARROW_INTERVAL]
    announce(notes)
    if options.compare:
        load_engine(chosen, progress)
        tables = [AbundanceTable(name, data[[name]]) for name in observations]
        fits = ordered_map(partial(_fit, chosen), tables, cores=chosen.cores, scheduler=None, progress=progress)
        estimates = estimates.join(pd.DataFrame(list(fits)))
    truth = pd.DataFrame({"year": years, **truths})
    result = Simulation(data.reset_index(), truth, estimates, options, chosen, notes)
    announce_doubts(result)
    return result


def _fit(settings: Settings, table: AbundanceTable) -> Row:
    seeded = replace(settings, seed=derived_seed(settings.seed, f"fit of {table.name}"), jobs=1)
    posterior = fit_prepared(table, prepare(table, seeded), seeded).posterior
    change = posterior.risk.change
    return {
        "jara": change.median,
        "lower": change.lower,
        "upper": change.upper,
        "jara_status": posterior.risk.status,
        "converged": posterior.convergence.converged,
    }
