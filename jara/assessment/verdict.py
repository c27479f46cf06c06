"""The result of `jara.assess`."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from jara.assessment.history import listing_summary
from jara.assessment.record import AssessmentRecord
from jara.assessment.sis import write_sis
from jara.assessment.storage import as_rows, store_assessment
from jara.assessment.terminal import account, within_width
from jara.assessment.text import decline_questions
from jara.assessment.view import VerdictView
from jara.core.display import Block
from jara.core.errors import Note
from jara.core.files import Summary, write_text
from jara.core.intervals import Floats
from jara.core.questions import summaries
from jara.engines.convergence import Convergence
from jara.redlist.categories import Risk
from jara.results.model_fit import Categorised, provenance_summary
from jara.results.storage import Store, as_arviz, write_store

if TYPE_CHECKING:
    from jara.assessment.figures import VerdictPlots
    from jara.drawing.page import Page


class Verdict(Categorised):
    """An assessment by the Red List's rules. Get one from `jara.assess` or `jara.load`.

    ``status``, ``code`` and ``range`` are the verdict of all the criteria that count. ``change``, ``probabilities`` and
    ``period`` are those of the most threatened reduction among them. Two counts give no interval and no probabilities.
    ``sensitivity`` is the table of results with one thing changed, or None if it was skipped.
    """

    _WRITES: ClassVar[tuple[str, ...]] = (
        "criteria.csv",
        "trajectory.csv",
        "sensitivity.csv",
        "sites.csv",
        "subpopulations.csv",
        "history.csv",
        "convergence.csv",
        "population.txt",
        "sis.zip",
        "fit.nc",
    )

    def __init__(self, assessment: AssessmentRecord, sensitivity: pd.DataFrame | None = None) -> None:
        fitted = assessment.fitted
        self.name = fitted.settings.name or fitted.table.name
        self.seed = fitted.settings.seed
        self.provenance = fitted.provenance
        self.sensitivity = sensitivity
        self._assessment = assessment
        self._categorisation = assessment.categorisation
        self._notes = assessment.notes
        self._command = fitted.provenance.command
        questions = (*fitted.table.questions, *decline_questions(assessment.categorisation))
        self._questions = questions
        self._view = VerdictView(self.name, assessment, sensitivity, questions)

    def __view__(self) -> VerdictView:
        """Return what the verdict says. Like `__output__`, this is for jara's own use: the page lays it out."""
        return self._view

    @property
    def status(self) -> str:
        """The category. It informs an assessor's decision and is not that decision."""
        return self._categorisation.status

    @property
    def code(self) -> str:
        """Such as "EN A2bd+4bd; C1"."""
        return self._categorisation.code

    @property
    def range(self) -> str | None:
        """The plausible range, such as "CR–VU"."""
        return self._categorisation.range

    @property
    def undecided(self) -> bool:
        """Whether the data support no category. ``status`` and ``code`` are then only the best estimate."""
        return self._categorisation.is_undecided

    @property
    def period(self) -> tuple[int, int]:
        """The two years that the change compares."""
        return self._categorisation.period

    @property
    def criteria(self) -> pd.DataFrame:
        """A row for each criterion: its window, the share of it with data, the change and the categories."""
        return self._categorisation.table

    @property
    def change_draws(self) -> Floats:
        """The change in percent."""
        return self._assessment.population.change(*self.period)

    @property
    def data(self) -> pd.DataFrame:
        """The abundance that was used, by year."""
        return self._assessment.fitted.table.values.copy()

    @property
    def convergence(self) -> Convergence | None:
        """Of the model's parameters and the change. None for two counts."""
        return self._assessment.convergence

    @cached_property
    def trajectory(self) -> pd.DataFrame:
        """The population year by year, before, within and after the data."""
        return self._view.trajectory.copy()

    @property
    def sites(self) -> pd.DataFrame | None:
        """For a census, each site's size at both ends of ``period`` and its part in the change; the largest first."""
        return self._assessment.sites

    @property
    def subpopulations(self) -> pd.DataFrame | None:
        """Each subpopulation's counts, its size at both ends of A2's window and its reduction; then "Overall"."""
        return self._assessment.subpopulations

    @cached_property
    def history(self) -> pd.DataFrame:
        """The change and the category under A2 in each past year that the data allow, as `jara.rli` takes them."""
        table = self._view.history
        return table.assign(species=self.name)[["species", *table]]

    @property
    def text(self) -> str:
        """A paragraph for the assessment's population text."""
        return self._view.paragraph

    @property
    def plot(self) -> "VerdictPlots":
        """The figures, such as ``verdict.plot.overview()``."""
        from jara.assessment.figures import VerdictPlots

        return VerdictPlots(self._view)

    def to_arviz(self) -> Any:
        """The labelled draws and data of fit.nc, for ArviZ."""
        return as_arviz(self._store())

    def summary(self) -> Summary:
        return {
            "name": self.name,
            "scope": self._scope,
            **self._categorisation.summary(),
            "reasons": self._view.reasons,
            "certainty": self._view.certainty,
            "sensitivity": as_rows(self.sensitivity),
            "sites": as_rows(self.sites),
            "subpopulations": as_rows(self.subpopulations),
            "history": as_rows(self._view.history),
            "five_year_rule": listing_summary(self._assessment),
            "text": self.text,
            "seed": self.seed,
            "questions": summaries(self._questions),
            "warnings": list(self.warnings),
            "convergence": None if self.convergence is None else self.convergence.summary(),
            "settings": asdict(self._assessment.fitted.settings) | asdict(self._assessment.options),
            **provenance_summary(self.provenance),
        }

    @property
    def _risk(self) -> Risk:
        return self._categorisation.risk(self._categorisation.main)

    @property
    def _answer(self) -> str:
        return self._view.answer

    @property
    def _scope(self) -> str:
        return self._assessment.model_in_words.scope

    @property
    def _headline(self) -> str:
        return self._view.headline

    @property
    def _account(self) -> list[Block]:
        return account(self._view)

    @property
    def _parts(self) -> list[Block]:
        return within_width(super()._parts)

    @cached_property
    def _doubts(self) -> Sequence[Note]:
        return self._assessment.doubts

    @cached_property
    def _converged(self) -> bool:
        return self._view.converged

    @property
    def _foremost(self) -> Sequence[Note]:
        return self._doubts

    @cached_property
    def _versions(self) -> Mapping[str, str]:
        return self.provenance.versions

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {
            "criteria.csv": self.criteria,
            "trajectory.csv": self.trajectory,
            "sensitivity.csv": self.sensitivity,
            "sites.csv": self.sites,
            "subpopulations.csv": self.subpopulations,
            "history.csv": self.history,
            "convergence.csv": None if self.convergence is None else self.convergence.table,
        }
        return {name: table for name, table in tables.items() if table is not None}

    def _store(self) -> Store:
        return store_assessment(self._assessment, self.sensitivity)

    def _write_data(self, folder: Path, draws: bool = True) -> None:
        super()._write_data(folder)
        write_text(self.text + "\n", folder / "population.txt")
        if draws:
            write_store(folder / "fit.nc", self._store())
        if taxon := self._assessment.options.sis:
            write_sis(
                folder / "sis.zip", taxon, self._categorisation, self._assessment.options.generation_length, self.text
            )

    def _page(self) -> "Page":
        from jara.assessment.report import verdict_page

        return verdict_page(self._view, self._record)
