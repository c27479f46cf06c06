"""The result of auditing many runs."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from jara.core.display import Part
from jara.core.wording import listing, plural, scope
from jara.results.base import Result
from jara.workflows.audit.checks import Check
from jara.workflows.audit.result import Audit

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

    row: dict[str, Any]
    checks: list[Check]
    warnings: list[str]

    @classmethod
    def of(cls, label: str, audit: Audit) -> "Outcome":
        theirs, ours = audit._risks["Reference"], audit._risks["Refit"]
        figures = theirs.change.median, theirs.status, ours.change.median, ours.status
        row = (
            label,
            audit.passed,
            audit.version,
            audit._method,
            *figures,
            "; ".join(audit._differences[:3]) or None,
            None,
        )
        return cls(dict(zip(COLUMNS, row, strict=True)), audit._checks, [f"{label}: {line}" for line in audit.warnings])

    @classmethod
    def refused(cls, label: str, reason: str) -> "Outcome":
        row = {"run": label, "passed": False, "error": reason}
        return cls(row, [Check("Could be audited", False, reason)], [f"{label}: It could not be audited. {reason}"])


class Audits(Result):
    """``runs`` has a row for each run. One that could not be audited does not pass."""

    _WRITES = ("audit.csv", "runs.csv")

    def __init__(self, outcomes: list[Outcome], command: str) -> None:
        self.runs = pd.DataFrame([each.row for each in outcomes], columns=COLUMNS)
        self.checks = pd.DataFrame(
            {"run": each.row["run"]} | asdict(check) for each in outcomes for check in each.checks
        )
        self.warnings, self._command = tuple(line for each in outcomes for line in each.warnings), command

    @property
    def passed(self) -> bool:
        return bool(self.runs["passed"].all())

    @property
    def failed(self) -> bool:
        return not self.passed

    def summary(self) -> dict[str, Any]:
        return {
            "passed": self.passed,
            "scope": self._scope,
            "runs": self.runs.to_dict("records"),
            "differences": self._differences,
            "warnings": list(self.warnings),
            "command": self._command,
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
