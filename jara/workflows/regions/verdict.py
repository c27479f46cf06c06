"""The result of regions assessed as the subpopulations of one taxon."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from jara.core.display import Part
from jara.core.files import Row, safe_folder_name
from jara.core.intervals import median
from jara.core.notes import Note
from jara.core.questions import QuestionSummary, question_prose, summaries
from jara.core.wording import listing, plural
from jara.redlist.categories import Risk
from jara.redlist.criteria.reduction import Reduction
from jara.results.assessment import Categorised, risk_row
from jara.results.output import output_of
from jara.workflows.assess import terminal
from jara.workflows.assess.categorisation import CategorisationSummary
from jara.workflows.assess.models.subpopulations.fitted import WEIGHTING, Subpopulations
from jara.workflows.assess.paragraph import population_text
from jara.workflows.assess.record import AssessmentRecord
from jara.workflows.assess.result import Verdict
from jara.workflows.assess.sensitivity import sensitivity_sentence
from jara.workflows.assess.stored import as_rows
from jara.workflows.assess.words.explanation import ExplanationSummary, explanation_summary, headline
from jara.workflows.assess.words.methods import describe_rules
from jara.workflows.plans.published import side_by_side
from jara.workflows.plans.reading import GLOBAL
from jara.workflows.regions.result import COLUMNS

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.workflows.regions.report import PooledPlots


class PooledVerdictSummary(CategorisationSummary, ExplanationSummary):
    name: str
    scope: str
    pooling: str
    regions: list[Row]
    sensitivity: list[Row] | None
    text: str
    seed: int | None
    questions: list[QuestionSummary]
    warnings: list[str]
    convergence: dict[str, bool]
    command: str
    versions: dict[str, str]


class PooledVerdict(Categorised):
    """Regions pooled by the Red List's rules, from `jara.run` with ``assess=True``.

    ``status``, ``code``, ``range``, ``period``, ``criteria``, ``change_draws`` and ``sensitivity`` are the global ones,
    as in a `Verdict`. ``verdicts`` and ``weights`` hold each region's own.
    """

    _WRITES = (
        "regions.csv",
        "criteria.csv",
        "global_draws.csv",
        "comparison.csv",
        "sensitivity.csv",
        "population.txt",
        "regions/*/*",
    )

    def __init__(
        self,
        name: str,
        seed: int | None,
        pooling: str,
        records: dict[str, AssessmentRecord],
        whole: AssessmentRecord,
        sensitivity: pd.DataFrame,
        published: pd.DataFrame | None,
        notes: Sequence[Note],
        command: str,
    ) -> None:
        assert isinstance(whole.fitted, Subpopulations)
        self.name, self.seed, self.sensitivity = name, seed, sensitivity
        self._records, self._whole, self._categorisation = records, whole, whole.categorisation
        self._notes, self._pooling, self._published, self._command = notes, pooling, published, command
        self.verdicts = {region: Verdict(record) for region, record in records.items()}
        self.code, self.range = self._categorisation.code, self._categorisation.range
        self.period, self.criteria = self._categorisation.period, self._categorisation.table
        self.change_draws = whole.population.change(*self.period)
        parts = {each.name: each.trajectory for each in whole.fitted.summands(whole.scenario)}
        self._changes = {name: each.change(*self.period) for name, each in parts.items()} | {GLOBAL: self.change_draws}
        sizes = {name: float(median(each.at(self.period[0]))) for name, each in parts.items()}
        self.weights = {name: size / (sum(sizes.values()) or np.nan) for name, size in sizes.items()}
        self._questions = [
            each.about(region) for region, verdict in self.verdicts.items() for each in verdict.questions
        ]
        chains = {name: each.convergence for name, each in records.items() if each.convergence}
        self._not_converged = [name for name, each in chains.items() if not each.converged]

    @property
    def status(self) -> str:
        return self._categorisation.status

    @property
    def regions(self) -> pd.DataFrame:
        """The median change, its probabilities and its category in each region, then in "Global"; C and D aside."""
        return self._details.reindex(columns=COLUMNS)

    @property
    def comparison(self) -> pd.DataFrame | None:
        """Ours beside the published results, where the assessment has them."""
        return side_by_side(self.regions, self._published)

    @property
    def text(self) -> str:
        """A paragraph for the assessment's population text."""
        data = f"{plural(len(self.weights), 'region')} weighted by {self._pooling}, with data"
        return question_prose(self._questions) + population_text(
            self._whole, data, [sensitivity_sentence(self.sensitivity)]
        )

    @property
    def plot(self) -> "PooledPlots":
        """The figures. Each of its methods returns a Matplotlib figure."""
        from jara.workflows.regions.report import PooledPlots

        return PooledPlots(
            [(name, changes, self._risks[name]) for name, changes in self._changes.items()], self._categorisation.rules
        )

    def summary(self) -> PooledVerdictSummary:
        return {
            "name": self.name,
            "scope": self._scope,
            **self._categorisation.summary(),
            **explanation_summary(self._categorisation),
            "pooling": self._pooling,
            "sensitivity": as_rows(self.sensitivity),
            "regions": self._details.iloc[:-1].to_dict("records"),
            "text": self.text,
            "seed": self.seed,
            "questions": summaries(self._questions),
            "warnings": list(self.warnings),
            "convergence": {"converged": not self._not_converged},
            "command": self._command,
            "versions": dict(self._versions),
        }

    @cached_property
    def _risks(self) -> dict[str, Risk]:
        pooled, criterion = self._categorisation, self._categorisation.main.criterion
        assert isinstance(criterion, Reduction)
        return {
            name: pooled.risk(criterion.of_changes(changes, pooled.period, pooled.parameters))
            for name, changes in self._changes.items()
        }

    @property
    def _risk(self) -> Risk:
        return self._risks[GLOBAL]

    @property
    def _details(self) -> pd.DataFrame:
        weights = self.weights | {GLOBAL: 1.0}
        main = self._categorisation.main.name
        # A region with its own generation length has its own window.
        periods = {
            name: each.categorisation.results[main].period or self.period
            for name, each in self._records.items()
            if each.parameters.span != self._categorisation.parameters.span
        }
        shares = {
            name: each.categorisation.data_share(periods.get(name, self.period)) for name, each in self._records.items()
        }
        return pd.DataFrame(
            {"region": name, "weight": weights[name]}
            | risk_row(risk)
            | {"period": "{}–{}".format(*periods.get(name, self.period)), "data_share": shares.get(name)}
            for name, risk in self._risks.items()
        )

    @property
    def _scope(self) -> str:
        return "\n".join(f"{name}: {each.fitted.scope}" for name, each in self._records.items())

    @property
    def _headline(self) -> str:
        return headline(self.name, self._categorisation)

    @property
    def _account(self) -> list[Part]:
        beside = [] if self.comparison is None else [self.comparison.round(1)]
        return [*terminal.account(self.name, self._whole, self.sensitivity), *beside]

    @property
    def _parts(self) -> list[Part]:
        return terminal.within_width(super()._parts)

    @property
    def _foremost(self) -> Sequence[Note]:
        return self._doubts

    @cached_property
    def _doubts(self) -> Sequence[Note]:
        regional = (note.about(name) for name, each in self._records.items() for note in each.model_doubts)
        return [*self._whole.category_doubts, *regional]

    @cached_property
    def _converged(self) -> bool:
        return not self._not_converged

    @cached_property
    def _versions(self) -> Mapping[str, str]:
        return next(iter(self.verdicts.values())).provenance.versions

    def _tables(self) -> dict[str, pd.DataFrame]:
        draws = pd.DataFrame({"pop.change": self.change_draws})
        tables = {
            "regions.csv": self.regions,
            "criteria.csv": self.criteria,
            "global_draws.csv": draws,
            "sensitivity.csv": self.sensitivity,
        }
        return tables if self.comparison is None else tables | {"comparison.csv": self.comparison}

    def _write_data(self, folder: Path, draws: bool = True) -> None:
        super()._write_data(folder)
        (folder / "population.txt").write_text(self.text + "\n", encoding="utf-8")
        for name, verdict in self.verdicts.items():
            (subfolder := folder / "regions" / safe_folder_name(name)).mkdir(parents=True)
            output_of(verdict).write_data(subfolder, draws)

    def _page(self) -> "Page":
        from jara.drawing.page import PageFigure, PageText
        from jara.workflows.assess.report import tables
        from jara.workflows.assess.report.variation import draw_sensitivity
        from jara.workflows.regions.report import pooled_page

        poor, verdict = self._not_converged, self._categorisation
        chains = f"Not converged: {listing(poor)}." if poor else "The chains of every region converged."
        variants = partial(draw_sensitivity, self.sensitivity, verdict.rules)
        page = pooled_page(
            name=self.name,
            record=self._record,
            plot=self.plot,
            overviews={name: each.plot.overview for name, each in self.verdicts.items()},
            regions=self._details.drop(columns=["period", "data_share"]),
            comparison=self.comparison,
            verdict=f"{chains} {sensitivity_sentence(self.sensitivity)}",
            converged=not poor,
            risk=self._risk,
            pooling=WEIGHTING + (" The shares of the range stand for the sizes." if self._pooling == "area" else ""),
            methods=[
                describe_rules(self._categorisation),
                *(f"{name}. {each.fitted.methods(each.options)}" for name, each in self._records.items()),
            ],
            texts=[PageText("For the assessment's population text", self.text)],
            caption="(a) The population. (b) The posterior of its change.",
        )
        return replace(
            page,
            probabilities=verdict.leading.probabilities,
            probabilities_of=verdict.leading.name,
            status=verdict.leading.status,
            figures=[*page.figures, PageFigure("sensitivity", tables.sensitivity_caption(verdict), variants)],
            tables=[
                tables.criteria_table(verdict, "Criteria, for all the regions together"),
                *page.tables,
                tables.sensitivity_page_table(self.sensitivity, verdict),
            ],
        )
