"""The result of an audit."""

from collections.abc import Mapping
from dataclasses import asdict
from functools import cached_property
from typing import TYPE_CHECKING, TypedDict

import pandas as pd

from jara.core.display import Part
from jara.core.wording import plural, signed_percent
from jara.diagnostics.convergence import ConvergenceSummary
from jara.results.assessment import RiskSummary, risk_row, risk_summary
from jara.results.base import Result
from jara.trend import faults
from jara.trend.methods import describe_methods
from jara.trend.result import Fit
from jara.workflows.audit import rounding
from jara.workflows.audit.checks import TOLERANCE
from jara.workflows.audit.comparison import Comparison
from jara.workflows.audit.statistical import CHAINS, FALSE_ALARM

if TYPE_CHECKING:
    from jara.drawing.page import Page


class AuditSummary(TypedDict):
    passed: bool
    version: str
    comparison: str
    differences: list[str]
    faults: list[int]
    reference: RiskSummary
    refit: RiskSummary
    corrected: RiskSummary
    convergence: ConvergenceSummary
    seed: int | None
    scope: str
    warnings: list[str]
    command: str
    versions: dict[str, str]


class Audit(Result):
    """One saved run set against its refit, from `jara.audit`.

    ``refit`` repeats the reference, faults and all. ``corrected`` goes without those that changed the fit. ``version``
    names the version of JARA that the reference was recognised as.
    """

    _WRITES = ("audit.csv", "outcomes.csv")

    def __init__(self, comparison: Comparison, command: str) -> None:
        self.refit = Fit(*comparison.refit)
        self.corrected = self.refit if comparison.corrected is None else Fit(*comparison.corrected)
        self.version = comparison.version.name
        self._comparison, self._command = comparison, command
        self._notes, self._doubts = comparison.notes, comparison.doubts
        self._converged = self.refit.convergence.converged

    @property
    def passed(self) -> bool:
        """Whether the refit agrees with the reference in every check."""
        return self._comparison.passed

    @property
    def failed(self) -> bool:
        return not self.passed

    @property
    def checks(self) -> pd.DataFrame:
        """One row a comparison. Of many values compared, each shows the one that agrees least."""
        return pd.DataFrame(map(asdict, self._comparison.checks))

    @property
    def faults(self) -> list[int]:
        """The numbers of R-JARA's faults that touched the reference."""
        return [
            fault.number for fault in self._comparison.refit.faults if fault.repeatable and self.refit.settings.as_r
        ]

    def summary(self) -> AuditSummary:
        comparison, rules = self._comparison, self.refit.settings
        return {
            "passed": self.passed,
            "version": self.version,
            "comparison": comparison.method,
            "differences": comparison.differences,
            "faults": self.faults,
            "reference": risk_summary(comparison.risks["Reference"], rules),
            "refit": risk_summary(comparison.risks["Refit"], rules),
            "corrected": risk_summary((comparison.corrected or comparison.refit).posterior.risk, rules),
            "convergence": self.refit.convergence.summary(),
            "seed": self.refit.seed,
            "scope": self._scope,
            "warnings": list(self.warnings),
            "command": self._command,
            "versions": dict(self._versions),
        }

    @property
    def _scope(self) -> str:
        return self._comparison.refit.scope

    @property
    def _account(self) -> list[Part]:
        differences = [f"  {line}" for line in self._comparison.differences[:8]]
        outcomes = [
            f"{name}: {signed_percent(risk.change.median)}, {risk.status}"
            for name, risk in self._comparison.risks.items()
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
    def _headline(self) -> str:
        count, differing, method = (
            len(self._comparison.checks),
            len(self._comparison.differences),
            self._comparison.method,
        )
        if self.passed:
            return f"The audit passes: all {count} checks agree, {method}."
        return f"The audit fails: {plural(differing, 'check')} of {count} differ, {method}."

    @property
    def _advice(self) -> list[str]:
        if self.passed or not self._comparison.is_exact:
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
        return pd.DataFrame({"result": name} | risk_row(risk) for name, risk in self._comparison.risks.items())

    @cached_property
    def _versions(self) -> Mapping[str, str]:
        return self.refit.provenance.versions

    @property
    def _methods(self) -> str:
        exactly = f"Every number was compared with the reference's to a relative tolerance of {TOLERANCE:g}."
        comparison = (
            (rounding.STATEMENT if self._comparison.is_rounded else exactly)
            if self._comparison.is_exact
            else f"The data and years were compared exactly. Each other figure's Monte Carlo error was taken from its "
            f"scatter between {CHAINS} chains, with limits set for a {FALSE_ALARM:.0%} chance of any false alarm."
        )
        return f"{describe_methods(self._comparison.refit.posterior)}\n{comparison}"

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"audit.csv": self.checks, "outcomes.csv": self._outcomes}

    def _page(self) -> "Page":
        from jara.workflows.audit.report import audit_page

        return audit_page(
            name=self.refit.name,
            record=self._record,
            changes=[(name, self._comparison.changes[name], risk) for name, risk in self._comparison.risks.items()],
            rules=self.refit.settings,
            outcomes=self._outcomes,
            checks=self.checks,
            verdict=" ".join(
                [*(f"{line}." for line in self._comparison.differences[:3]), *self._advice, *self._fault_lines]
            ),
            is_sound=self.passed and self.corrected is self.refit,
            methods=self._methods,
        )
