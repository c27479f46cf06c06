"""One run beside its refit."""

from dataclasses import dataclass
from functools import cached_property

from jara.core.intervals import Floats
from jara.core.notes import Note
from jara.redlist.categories import Risk, assess
from jara.trend.fitted import FittedTrend
from jara.workflows.audit.checks import Check
from jara.workflows.audit.versions import Version


@dataclass(frozen=True, kw_only=True)
class Comparison:
    stated_change: Floats  # (draws,) the reference's, in percent
    version: Version  # that the reference was recognised as
    refit: FittedTrend
    corrected: FittedTrend | None  # without R-JARA's faults, where any changed the fit
    checks: list[Check]
    is_exact: bool  # compared draw for draw
    is_rounded: bool  # the draws of either side have only the six digits that the JAGS program writes
    notes: list[Note]  # from before the refit
    doubts: list[Note]  # from after it

    @property
    def passed(self) -> bool:
        return all(check.agrees for check in self.checks)

    @property
    def method(self) -> str:
        if not self.is_exact:
            return "within Monte Carlo error"
        return "draw for draw, to the six digits that the JAGS program writes" if self.is_rounded else "draw for draw"

    @property
    def differences(self) -> list[str]:
        """A line for each check that does not agree."""
        return [str(check) for check in self.checks if not check.agrees]

    @cached_property
    def changes(self) -> dict[str, Floats]:
        """(draws,) in percent, under "Reference", "Refit" and, if there is one, "Corrected"."""
        changes = {"Reference": self.stated_change, "Refit": self.version.change(self.refit.posterior)}
        return changes if self.corrected is None else changes | {"Corrected": self.corrected.posterior.change}

    @cached_property
    def risks(self) -> dict[str, Risk]:
        """Of each of ``changes``."""
        return {name: assess(draws, self.refit.posterior.settings) for name, draws in self.changes.items()}
