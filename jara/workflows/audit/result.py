"""The result of an audit."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import pandas as pd

from jara.core.display import Part
from jara.core.intervals import Floats
from jara.core.wording import plural, signed_percent
from jara.redlist.categories import Risk, assess
from jara.results.assessment import risk_row, risk_summary
from jara.results.base import Result
from jara.trend import faults
from jara.trend.methods import describe_methods
from jara.trend.result import Fit
from jara.workflows.audit.checks import TOLERANCE, Check
from jara.workflows.audit.references import Reference
from jara.workflows.audit.statistical import CHAINS, FALSE_ALARM
from jara.workflows.audit.versions import Version

if TYPE_CHECKING:
    from jara.drawing.page import Page


class Audit(Result):
    """``refit`` repeats the reference, faults and all. ``corrected`` goes without those that changed the fit.

    ``version`` names the version of JARA that the reference was recognised as.
    """

    _WRITES = ("audit.csv", "outcomes.csv")

    def __init__(
        self,
        reference: Reference,
        version: Version,
        refit: Fit,
        corrected: Fit | None,
        checks: list[Check],
        is_exact: bool,
        warnings: list[str],
        command: str,
    ) -> None:
        self.refit, self.corrected, self.warnings = refit, corrected or refit, tuple(warnings)
        self.version = version.name
        self._checks, self._is_exact, self._command = checks, is_exact, command
        stated = reference.tables["Posteriors"]["pop.change"].to_numpy(float)
        self._changes: dict[str, Floats] = {"Reference": stated, "Refit": version.change(refit)}
        if corrected:
            self._changes["Corrected"] = corrected.change_draws

    @property
    def passed(self) -> bool:
        return all(check.agrees for check in self._checks)

    @property
    def failed(self) -> bool:
        return not self.passed

    @property
    def checks(self) -> pd.DataFrame:
        """One row a comparison. Of many values compared, each shows the one that agrees least."""
        return pd.DataFrame(map(asdict, self._checks))

    @property
    def faults(self) -> list[int]:
        """The numbers of R-JARA's faults that touched the reference."""
        return [fault.number for fault in self.refit._faults if fault.repeatable and self.refit.settings.as_r]

    def summary(self) -> dict[str, Any]:
        risks = self._risks
        return {
            "passed": self.passed,
            "version": self.version,
            "comparison": self._method,
            "differences": self._differences,
            "faults": self.faults,
            **{name.lower(): risk_summary(risk, self.refit.settings) for name, risk in risks.items()},
            "corrected": risk_summary(self.corrected._risk, self.refit.settings),
            "convergence": self.refit.convergence.summary(),
            "seed": self.refit.seed,
            "scope": self._scope,
            "warnings": list(self.warnings),
            "command": self._command,
        }

    @property
    def _scope(self) -> str:
        return self.refit._scope

    @property
    def _account(self) -> list[Part]:
        differences = [f"  {line}" for line in self._differences[:8]]
        outcomes = [
            f"{name}: {signed_percent(risk.change.median)}, {risk.status}" for name, risk in self._risks.items()
        ]
        return [
            self._headline,
            *differences,
            *self._advice,
            f"Compared as a run of {self.version}.",
            *outcomes,
            *self._fault_lines,
        ]

    @property
    def _method(self) -> str:
        return "draw for draw" if self._is_exact else "within Monte Carlo error"

    @property
    def _differences(self) -> list[str]:
        return [str(check) for check in self._checks if not check.agrees]

    @property
    def _risks(self) -> dict[str, Risk]:
        return {name: assess(changes, self.refit.settings) for name, changes in self._changes.items()}

    @property
    def _headline(self) -> str:
        if self.passed:
            return f"The audit passes: all {len(self._checks)} checks agree, {self._method}."
        return (
            f"The audit fails: {plural(len(self._differences), 'check')} of {len(self._checks)} differ, {self._method}."
        )

    @property
    def _advice(self) -> list[str]:
        if self.passed or not self._is_exact:
            return []
        return [
            "Draw for draw needs the same data, settings, seed, chain lengths (--ni, --nb, --nt, --nc) and --warmup. "
            "Leave out the seed to compare within Monte Carlo error."
        ]

    @property
    def _fault_lines(self) -> list[str]:
        lines = [
            f"Fault {number} touched the reference: R-JARA {faults.FAULTS[number].in_r}." for number in self.faults
        ]
        is_harmless = self.faults == [faults.SHUFFLED_TESTS.number]
        return (
            [*lines, "That affects only two columns of Estimates, so the result needs no correction."]
            if is_harmless
            else lines
        )

    @property
    def _outcomes(self) -> pd.DataFrame:
        return pd.DataFrame({"result": name} | risk_row(risk) for name, risk in self._risks.items())

    @property
    def _versions(self) -> Mapping[str, str]:
        return self.refit.provenance.versions

    @property
    def _methods(self) -> str:
        comparison = (
            f"Every number was compared with the reference's to a relative tolerance of {TOLERANCE:g}."
            if self._is_exact
            else f"The data and years were compared exactly. Each other figure's Monte Carlo error was taken from its "
            f"scatter between {CHAINS} chains, with limits set for a {FALSE_ALARM:.0%} chance of any false alarm."
        )
        return f"{describe_methods(self.refit._posterior)}\n{comparison}"

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"audit.csv": self.checks, "outcomes.csv": self._outcomes}

    def _page(self) -> "Page":
        from jara.workflows.audit.report import audit_page

        return audit_page(
            name=self.refit.name,
            record=self._record,
            changes=[(name, self._changes[name], risk) for name, risk in self._risks.items()],
            rules=self.refit.settings,
            outcomes=self._outcomes,
            checks=self.checks,
            verdict=" ".join([*(f"{line}." for line in self._differences[:3]), *self._advice, *self._fault_lines]),
            is_sound=self.passed and self.corrected is self.refit,
            methods=self._methods,
        )
