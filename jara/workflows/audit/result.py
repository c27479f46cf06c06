"""The results of auditing one run, and many."""

from collections import ChainMap
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from jara.core.display import Block
from jara.core.errors import Kind, Note
from jara.core.files import Row, Summary
from jara.core.version import __version__
from jara.core.wording import listing, plural, scope, signed_percent
from jara.results.base import Result
from jara.results.model_fit import risk_row, risk_summary
from jara.trend.methods import describe_methods
from jara.trend.r_faults import FAULTS, SHUFFLED_TESTS
from jara.trend.result import Fit
from jara.workflows.audit.checks import STATEMENT, TOLERANCE, Check
from jara.workflows.audit.comparison import CHAINS, FALSE_ALARM, Comparison

if TYPE_CHECKING:
    from jara.drawing.page import Page


# --- The result of an audit.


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
        self._comparison = comparison
        self._command = command
        self._notes = comparison.notes
        self._doubts = comparison.doubts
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

    def summary(self) -> Summary:
        comparison = self._comparison
        rules = self.refit.settings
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
            **self._record_summary(without=["questions"]),
        }

    @property
    def _scope(self) -> str:
        return self._comparison.refit.scope

    @property
    def _account(self) -> list[Block]:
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
        count = len(self._comparison.checks)
        differing = len(self._comparison.differences)
        method = self._comparison.method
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
        lines = [f"Fault {number} touched the reference: R-JARA {FAULTS[number].in_r}." for number in self.faults]
        is_harmless = self.faults == [SHUFFLED_TESTS.number]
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
            (STATEMENT if self._comparison.is_rounded else exactly)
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


# --- The result of auditing many runs.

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
        converged = comparison.refit.posterior.convergence.converged
        versions = comparison.refit.provenance.versions
        return cls(label, row, comparison.checks, comparison.notes, comparison.doubts, converged, versions)

    @classmethod
    def refused(cls, label: str, reason: str) -> "Outcome":
        row: Row = {"run": label, "passed": False, "error": reason}
        note = Note(Kind.LEFT_OUT, "It could not be audited. {reason}", reason=reason)
        return cls(label, row, [Check("Could be audited", False, reason)], [], [note])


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
        self._converged = all(each.converged for each in outcomes)
        self._command = command
        self._versions = ChainMap(*(each.versions for each in outcomes), {"jara": __version__})

    @property
    def passed(self) -> bool:
        """Whether every run agrees with its refit."""
        return bool(self.runs["passed"].all())

    @property
    def failed(self) -> bool:
        return not self.passed

    def summary(self) -> Summary:
        return {
            "passed": self.passed,
            "runs": self.runs.to_dict("records"),
            "differences": self._differences,
            **self._record_summary(without=["questions"]),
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
    def _account(self) -> list[Block]:
        return [self._headline, self._shown, *self._differences[:20]]

    @property
    def _shown(self) -> pd.DataFrame:
        return self.runs[COLUMNS[:-2]].round(1)

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"audit.csv": self.checks, "runs.csv": self.runs}

    def _page(self) -> "Page":
        from jara.workflows.audit.report import audits_page

        return audits_page(self._record, self._shown, self.checks[~self.checks["agrees"]], self._differences)
