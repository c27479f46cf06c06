"""The result of a study."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

import pandas as pd

from jara.core.display import Part
from jara.core.files import Row, safe_folder_name
from jara.core.notes import Note
from jara.core.questions import QuestionSummary, summaries
from jara.core.wording import listing, plural, signed_percent
from jara.results.assessment import risk_row
from jara.results.base import Result
from jara.results.output import output_of
from jara.trend.fitted import FittedTrend
from jara.trend.methods import describe_methods
from jara.trend.result import Fit
from jara.workflows.plans.published import side_by_side
from jara.workflows.study.checkpoints import Checkpoints

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.workflows.study.report import StudyPlots

COMPARED = ["fit", "median", "lower", "upper", "LC", "NT", "VU", "EN", "CR", "status"]


class StudyConvergence(TypedDict):
    converged: bool  # every fit


class StudySummary(TypedDict):
    name: str
    scope: str
    fits: list[Row]
    resumed: int
    seed: int | None
    questions: list[QuestionSummary]
    warnings: list[str]
    convergence: StudyConvergence
    command: str
    versions: dict[str, str]


class Study(Result):
    """Several fits from one random stream, from `jara.run`.

    ``fits`` holds each fit by name, and ``table`` has a row for each.
    """

    _WRITES = ("fits.csv", "comparison.csv", "fits/*/*")

    def __init__(
        self,
        name: str,
        seed: int | None,
        fitted: dict[str, FittedTrend],
        published: pd.DataFrame | None,
        resumed: int,
        checkpoints: Checkpoints,
        notes: list[Note],
        command: str,
    ) -> None:
        self.name, self.seed = name, seed
        self._fitted, self.fits = fitted, {name: Fit(*each) for name, each in fitted.items()}
        self._risks = {name: each.posterior.risk for name, each in fitted.items()}
        self._published, self._resumed, self._checkpoints, self._command = published, resumed, checkpoints, command
        self._doubts = [doubt.about(name) for name, fit in self.fits.items() for doubt in output_of(fit).doubts]
        self._questions = [each.about(name) for name, fit in self.fits.items() for each in fit.questions]
        self._not_converged = [name for name, fit in self.fits.items() if not fit.convergence.converged]
        self._notes, self._converged = notes, not self._not_converged

    @property
    def table(self) -> pd.DataFrame:
        """Each fit's change, probabilities and status, with its criterion, window and convergence."""
        rows = pd.DataFrame(
            {
                "fit": name,
                **risk_row(self._risks[name]),
                "criterion": fit.settings.criterion,
                "generation_length": fit.generation_length,
                "window_start": fit.period[0],
                "window_end": fit.period[1],
                "converged": fit.convergence.converged,
            }
            for name, fit in self.fits.items()
        )
        return rows.reindex(columns=list(dict.fromkeys([*COMPARED, *rows])))

    @property
    def comparison(self) -> pd.DataFrame | None:
        """Ours beside the published results, where the study has them."""
        return side_by_side(self.table, self._published)

    @property
    def plot(self) -> "StudyPlots":
        """The figures. Each of its methods returns a Matplotlib figure."""
        from jara.workflows.study.report import StudyPlots

        return StudyPlots(
            {name: (fit.change_draws, self._risks[name], fit.settings) for name, fit in self.fits.items()}
        )

    def summary(self) -> StudySummary:
        return {
            "name": self.name,
            "scope": self._scope,
            "fits": self.table.to_dict("records"),
            "resumed": self._resumed,
            "seed": self.seed,
            "questions": summaries(self._questions),
            "warnings": list(self.warnings),
            "convergence": {"converged": self._converged},
            "command": self._command,
            "versions": dict(self._versions),
        }

    @property
    def _scope(self) -> str:
        return "\n".join(f"{name}: {each.scope}" for name, each in self._fitted.items())

    @property
    def _headline(self) -> str:
        medians, statuses = self.table["median"], listing(dict.fromkeys(self.table["status"]))
        changes = " to ".join(dict.fromkeys(map(signed_percent, (medians.min(), medians.max()))))
        return f"{self.name}: {plural(len(self.fits), 'fit')}, with changes of {changes} ({statuses})."

    @property
    def _verdict(self) -> str:
        poor = self._not_converged
        return f"Not converged: {listing(poor)}. See the warnings." if poor else "The chains of every fit converged."

    @property
    def _account(self) -> list[Part]:
        table = (
            (self.table[COMPARED] if self.comparison is None else self.comparison).dropna(axis=1, how="all").round(1)
        )
        resumed = [f"{self._resumed:,} were kept from an earlier run."] if self._resumed else []
        return [self._headline, table, self._verdict, *resumed, *([] if self.seed is None else [f"Seed: {self.seed}"])]

    @cached_property
    def _versions(self) -> Mapping[str, str]:
        return next(iter(self.fits.values())).provenance.versions

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"fits.csv": self.table} | ({} if self.comparison is None else {"comparison.csv": self.comparison})

    def _write_data(self, folder: Path, draws: bool = True) -> None:
        super()._write_data(folder)
        for name, fit in self.fits.items():
            (subfolder := folder / "fits" / safe_folder_name(name)).mkdir(parents=True)
            output_of(fit).write_data(subfolder, draws)

    def _after_saving(self, folder: Path) -> None:
        self._checkpoints.saved_in(folder)

    def _page(self) -> "Page":
        from jara.workflows.study.report import study_page

        return study_page(
            name=self.name,
            record=self._record,
            plot=self.plot,
            rules={name: fit.settings for name, fit in self.fits.items()},
            overviews={name: fit.plot.overview for name, fit in self.fits.items()},
            fits=self.table,
            comparison=self.comparison,
            verdict=self._verdict,
            converged=self._converged,
            methods=[f"{name}. {describe_methods(each.posterior)}" for name, each in self._fitted.items()],
        )
