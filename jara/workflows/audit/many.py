"""The result of auditing many runs."""

from collections import ChainMap
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, TypedDict

import pandas as pd

from jara.core.display import Part
from jara.core.files import Row
from jara.core.notes import Kind, Note
from jara.core.version import __version__
from jara.core.wording import listing, plural, scope
from jara.results.base import Result
from jara.workflows.audit.checks import Check
from jara.workflows.audit.comparison import Comparison

if TYPE_CHECKING:
    from jara.drawing.page import Page

COLUMNS = [
    "run",
    "passed",
    "version",
    "comparison",
    "median",
    "status",
    "refit_median",
    "refit_status",
    "differences",
    "error",
]


@dataclass(frozen=True)
class Outcome:
    """What is kept of one audit."""

    label: str
    row: Row  # of runs.csv
    checks: list[Check]
    notes: list[Note]
    doubts: list[Note]
    converged: bool = True
    versions: dict[str, str] = field(default_factory=dict)  # of what ran the refit

    @classmethod
    def of(cls, label: str, comparison: Comparison) -> "Outcome":
        reference, refit = comparison.risks["Reference"], comparison.risks["Refit"]
        row: Row = {
            "run": label,
            "passed": comparison.passed,
            "version": comparison.version.name,
            "comparison": comparison.method,
            "median": reference.change.median,
            "status": reference.status,
            "refit_median": refit.change.median,
            "refit_status": refit.status,
            "differences": "; ".join(comparison.differences[:3]) or None,
            "error": None,
        }
        converged, versions = comparison.refit.posterior.convergence.converged, comparison.refit.provenance.versions
        return cls(label, row, comparison.checks, comparison.notes, comparison.doubts, converged, versions)

    @classmethod
    def refused(cls, label: str, reason: str) -> "Outcome":
        row: Row = {"run": label, "passed": False, "error": reason}
        note = Note(Kind.LEFT_OUT, "It could not be audited. {reason}", reason=reason)
        return cls(label, row, [Check("Could be audited", False, reason)], [], [note])


class AuditsSummary(TypedDict):
    passed: bool
    scope: str
    runs: list[Row]
    differences: list[str]
    warnings: list[str]
    command: str
    versions: dict[str, str]


class Audits(Result):
    """The audits of a folder of runs, from `jara.audit`.

    ``runs`` has a row for each run, and ``checks`` one for each comparison. A run that could not be audited does not
    pass.
    """

    _WRITES = ("audit.csv", "runs.csv")

    def __init__(self, outcomes: list[Outcome], command: str) -> None:
        self.runs = pd.DataFrame([each.row for each in outcomes], columns=COLUMNS)
        self.checks = pd.DataFrame({"run": each.label} | asdict(check) for each in outcomes for check in each.checks)
        # In one list, so that the warnings of each run stay together.
        self._notes = [note.about(each.label) for each in outcomes for note in (*each.notes, *each.doubts)]
        self._converged, self._command = all(each.converged for each in outcomes), command
        self._versions = ChainMap(*(each.versions for each in outcomes), {"jara": __version__})

    @property
    def passed(self) -> bool:
        """Whether every run agrees with its refit."""
        return bool(self.runs["passed"].all())

    @property
    def failed(self) -> bool:
        return not self.passed

    def summary(self) -> AuditsSummary:
        return {
            "passed": self.passed,
            "scope": self._scope,
            "runs": self.runs.to_dict("records"),
            "differences": self._differences,
            "warnings": list(self.warnings),
            "command": self._command,
            "versions": dict(self._versions),
        }

    @property
    def _differences(self) -> list[str]:
        failing = self.runs[~self.runs["passed"]].itertuples()
        return [f"{row.run}: {row.differences if pd.isna(row.error) else row.error}" for row in failing]

    @property
    def _scope(self) -> str:
        refused = self.runs["error"].notna()
        done = self.runs["run"][~refused]
        return scope(f"Refitted {plural(len(done), 'run')} ({listing(done, 4) or 'none'})", self.runs["run"][refused])

    @property
    def _headline(self) -> str:
        if self.passed:
            return f"The audit passes: all {len(self.runs)} runs agree."
        return f"The audit fails for {len(self._differences)} of {len(self.runs)} runs."

    @property
    def _account(self) -> list[Part]:
        return [self._headline, self._shown, *self._differences[:20]]

    @property
    def _shown(self) -> pd.DataFrame:
        return self.runs[COLUMNS[:-2]].round(1)

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"audit.csv": self.checks, "runs.csv": self.runs}

    def _page(self) -> "Page":
        from jara.workflows.audit.report import audits_page

        return audits_page(self._record, self._shown, self.checks[~self.checks["agrees"]], self._differences)
