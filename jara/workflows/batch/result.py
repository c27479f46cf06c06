"""The result of a batch."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from jara.core.wording import listing, plural
from jara.results.base import Result
from jara.trend.settings import Settings

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.workflows.batch.report import BatchPlots


from jara.core.display import Part


class Batch(Result):
    """``results`` has a row for each population. Its ``error`` says why one could not be fitted."""

    _WRITES = ("results.csv",)

    def __init__(self, results: pd.DataFrame, settings: Settings, resumed: int, notes: list[str], command: str) -> None:
        self.results, self.seed = results, settings.seed
        self._settings, self._resumed, self._command = settings, resumed, command
        self._fitted = results[results["error"].isna()]
        self._not_converged = len(self._fitted) - int(self._fitted["converged"].sum())
        counts = {
            "could not be fitted: see the error column": len(results) - len(self._fitted),
            "did not converge: see the converged column, and try more --iterations": self._not_converged,
            "had changes to the data or other warnings: see the warnings column": int(results["warnings"].count()),
        }
        self._doubts = [
            f"{count:,} of {plural(len(results), 'population')} {text}." for text, count in counts.items() if count
        ]
        self.warnings = (*notes, *self._doubts)

    @property
    def failed(self) -> bool:
        return len(self._fitted) < len(self.results)

    @property
    def plot(self) -> "BatchPlots":
        from jara.workflows.batch.report import BatchPlots

        return BatchPlots(self._fitted, self._statuses, self._settings)

    def summary(self) -> dict[str, Any]:
        return {
            "populations": len(self.results),
            "fitted": len(self._fitted),
            "failed": len(self.results) - len(self._fitted),
            "not_converged": self._not_converged,
            "resumed": self._resumed,
            "statuses": self._statuses,
            "seed": self.seed,
            "warnings": list(self.warnings),
            "command": self._command,
        }

    @property
    def _account(self) -> list[Part]:
        resumed = [f"{self._resumed:,} were kept from an earlier run."] if self._resumed else []
        return [self._headline, *resumed, f"Seed: {self.seed}"]

    @property
    def _statuses(self) -> dict[str, int]:
        counts = self._fitted["status"].value_counts()
        return {name: int(counts.get(name, 0)) for name in ("LC", "NT", "VU", "EN", "CR")}

    @property
    def _headline(self) -> str:
        statuses = listing(f"{count:,} {name}" for name, count in self._statuses.items() if count)
        return (
            f"Assessed {len(self._fitted):,} of {plural(len(self.results), 'population')}: {statuses or 'no status'}."
        )

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"results.csv": self.results}

    def _page(self) -> "Page":
        from jara.workflows.batch.report import batch_page

        is_sound = not (self.failed or self._not_converged)
        return batch_page(self._record, self.plot, self.results, self._settings, self._doubts, is_sound)
