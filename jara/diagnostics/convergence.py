"""A verdict on the chains, in plain words."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypedDict

import numpy as np
import pandas as pd

from jara.core.display import printable
from jara.core.intervals import Floats
from jara.core.notes import Kind, Note, literal
from jara.core.wording import listing
from jara.diagnostics import coda
from jara.diagnostics.mixing import monte_carlo_error, rhat_and_ess
from jara.redlist.categories import assess, classify
from jara.redlist.rules import Rules

LARGEST_RHAT = 1.01
SMALLEST_ESS = 400
CHANGE = "change"


class ConvergenceSummary(TypedDict):
    converged: bool
    rhat_max: float
    ess_min: float
    change_ess: float
    probability_errors: dict[str, float]  # in percentage points, by category
    verdict: str


@dataclass(frozen=True)
class Convergence:
    """Converged means R-hat ≤ 1.01 and at least 400 effective draws, for the change and every parameter.

    ``chains`` holds each one's draws as (chain, draw).
    """

    chains: Mapping[str, Floats]
    thin: int
    rules: Rules
    remedy: str
    risk_tolerance: float | None = None  # given where the status is the category met with this probability

    @property
    def converged(self) -> bool:
        return not self._failing

    @property
    def rhat_max(self) -> float:
        return float(np.fmax.reduce([rhat for rhat, _ in self._mixing.values()]))

    @property
    def ess_min(self) -> float:
        return min(ess for _, ess in self._mixing.values())

    @property
    def change_ess(self) -> float:
        return self._mixing[CHANGE][1]

    @cached_property
    def probability_errors(self) -> dict[str, float]:
        """The Monte Carlo standard error of each category's probability, in percentage points."""
        positions = classify(self.chains[CHANGE], self.rules)
        categories = reversed(list(enumerate(self.rules.categories)))
        return {name: 100 * monte_carlo_error(positions == position) for position, name in categories}

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row a parameter. The two tests give their smallest p over the chains."""
        stacked = np.array(list(self.chains.values()))
        return pd.DataFrame(
            {
                "parameter": list(self.chains),
                "rhat": [rhat for rhat, _ in self._mixing.values()],
                "ess": [ess for _, ess in self._mixing.values()],
                "gelman_rubin": coda.gelman(stacked),
                "geweke_p": coda.geweke_p(stacked, self.thin).min(axis=-1),
                "heidelberger_p": coda.heidelberger_p(stacked).min(axis=-1),
            }
        )

    @cached_property
    def verdict(self) -> str:
        if self.converged:
            opening = (
                f"The chains converged (R-hat at most {self.rhat_max:.3f}, "
                f"at least {self.ess_min:,.0f} effective draws)."
            )
            return f"{opening} {self._effect_on_status()}"
        failing = listing((f"the {name} ({self._figures(name)})" for name in self._failing), most=3)
        opening = (
            f"The chains have not converged for {failing}; the aim is R-hat ≤ {LARGEST_RHAT} and {SMALLEST_ESS} draws."
        )
        if CHANGE in self._failing:
            change = f"The change itself mixed poorly ({self._figures(CHANGE)}), so treat the result as provisional."
        else:
            change = f"The change itself mixed well ({self._figures(CHANGE)})."
        return f"{opening} {change} {self._effect_on_status()} {self.remedy}"

    @property
    def plain_verdict(self) -> str:
        """The same without R-hat, for a reader who only needs to know what to trust."""
        if self.converged:
            return f"The calculation converged. {self._effect_on_status()}"
        if CHANGE in self._failing:
            opening = "The calculation has not converged for the change itself, so treat the result as provisional."
        else:
            failing = listing((f"the {name}" for name in self._failing), most=3)
            opening = f"The calculation has converged for the change, but not for {failing}."
        return f"{opening} {self._effect_on_status()} {self.remedy}"

    def summary(self) -> ConvergenceSummary:
        return {
            "converged": self.converged,
            "rhat_max": self.rhat_max,
            "ess_min": self.ess_min,
            "change_ess": self.change_ess,
            "probability_errors": self.probability_errors,
            "verdict": self.verdict,
        }

    def __repr__(self) -> str:
        return f"<Convergence: {printable(self.verdict)}>"

    @cached_property
    def _mixing(self) -> dict[str, tuple[float, float]]:
        return {name: rhat_and_ess(draws) for name, draws in self.chains.items()}

    @property
    def _failing(self) -> list[str]:
        """The worst first."""
        failing = [name for name, (rhat, ess) in self._mixing.items() if rhat > LARGEST_RHAT or not ess >= SMALLEST_ESS]
        return sorted(failing, key=lambda name: self._mixing[name][1])

    def _figures(self, name: str) -> str:
        rhat, ess = self._mixing[name]
        return f"R-hat {rhat:.3f}, {ess:,.0f} effective draws"

    def _effect_on_status(self) -> str:
        shares, errors = assess(self.chains[CHANGE], self.rules).probabilities, self.probability_errors
        first, second = sorted(shares, key=shares.__getitem__, reverse=True)[:2]
        noise = f"Sampling noise in the category probabilities is up to ±{2 * max(errors.values()):.1f} points"
        if self.risk_tolerance is not None:
            met = np.cumsum(list(shares.values())[::-1])[:-1]
            is_close = np.abs(met - 100 * self.risk_tolerance).min() <= 2 * max(errors.values())
            size = "enough" if is_close else "too little"
            return f"{noise}, {size} to change the category under {self.rules.criterion}."
        if shares[first] - shares[second] <= 2 * (errors[first] + errors[second]):
            return f"{noise}, enough to swap {first} and {second}."
        if first == "LC" and abs(shares[first] - 50) <= 2 * errors[first]:
            return f"{noise}, enough to carry LC across 50% and so change the likely status."
        return f"{noise}, too little to change the likely status."


def convergence_notes(convergence: Convergence | None) -> list[Note]:
    """Return the warning about chains that have not converged, or nothing."""
    if convergence is None or convergence.converged:
        return []
    finding = convergence.verdict.removesuffix(f" {convergence.remedy}")
    return [Note(Kind.NOT_CONVERGED, "{finding}", advice=literal(convergence.remedy), finding=finding)]


def longer_run_advice(engine: str, until_converged: bool) -> str:
    """Return the `Convergence.remedy` of a model that takes --until-converged."""
    longer = "raise --max-iterations" if until_converged else "run longer with --until-converged"
    return f"Use --engine fast, or {longer}." if engine == "jags" else f"To settle it, {longer}."
