"""The result of a simulation."""

from typing import TYPE_CHECKING, TypedDict

import numpy as np
import pandas as pd

from jara.core.display import Part
from jara.core.files import Row
from jara.core.notes import Kind, Note
from jara.core.shell import command_line
from jara.core.wording import plural, signed_percent
from jara.redlist.estimators import METHODS
from jara.redlist.skill import area_under, is_threatened, roc_curve
from jara.results.base import Result
from jara.results.provenance import library_versions
from jara.trend.settings import Settings
from jara.workflows.simulate.options import SimulationOptions

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.workflows.simulate.report import SimulationPlots


class SimulationSummary(TypedDict):
    replicates: int
    generation_length: float | None
    true_change: float  # the median over the replicates, in percent
    skill: list[Row]
    seed: int | None
    warnings: list[str]
    command: str
    versions: dict[str, str]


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
        self.data, self.truth, self.estimates, self.seed = data, truth, estimates, settings.seed
        poor = int((~estimates["converged"]).sum()) if options.compare else 0
        text = "{poor:,} of {fits:count of fit} did not converge; they are scored too."
        self._notes, self._converged = notes, not poor
        self._doubts = [Note(Kind.NOT_CONVERGED, text, poor=poor, fits=len(estimates))] if poor else []
        self._options, self._settings = options, settings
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
        """The figures. Each of its methods returns a Matplotlib figure."""
        from jara.workflows.simulate.report import SimulationPlots

        return SimulationPlots(self.data, self.truth, self.skill, self.roc)

    def summary(self) -> SimulationSummary:
        return {
            "replicates": len(self.estimates),
            "generation_length": self._settings.generation_length,
            "true_change": self.estimates["true_change"].median(),
            "skill": self.skill.to_dict("records"),
            "seed": self.seed,
            "warnings": list(self.warnings),
            "command": self._command,
            "versions": dict(self._versions),
        }

    @property
    def _account(self) -> list[Part]:
        skill = [self.skill.round(3)] if len(self.estimates) > 1 or self._options.compare else []
        return [self._headline, *skill, f"Seed: {self.seed}"]

    @property
    def _headline(self) -> str:
        count, change = len(self.estimates), signed_percent(self.estimates["true_change"].median())
        return (
            f"Simulated {plural(count, 'population')} for {len(self.data)} years. With a generation length of "
            f"{self._settings.generation_length:g}, the {'median ' if count > 1 else ''}true change is {change}."
        )

    def _curve(self, method: str) -> pd.DataFrame:
        threatened = is_threatened(self.estimates["true_change"].to_numpy(), self._settings)
        return roc_curve(self.estimates[method].to_numpy(), threatened)

    def _tables(self) -> dict[str, pd.DataFrame]:
        names = {"simulated": self.data, "truth": self.truth, "estimates": self.estimates, "skill": self.skill}
        return {f"{name}.csv": table for name, table in (names | {"roc": self.roc}).items()}

    def _page(self) -> "Page":
        from jara.workflows.simulate.report import simulation_page

        return simulation_page(self._record, self.plot, self.skill, self._options)
