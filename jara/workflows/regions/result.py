"""The result of an assessment of several regions."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

import pandas as pd

from jara.core.display import Part
from jara.core.files import Row, safe_folder_name
from jara.core.notes import Note
from jara.core.questions import QuestionSummary, summaries
from jara.core.wording import listing, plural
from jara.diagnostics.convergence import ConvergenceSummary
from jara.redlist.categories import Risk, assess
from jara.results.assessment import Categorised, RiskSummary, headline, risk_row, risk_summary
from jara.results.output import output_of
from jara.trend.fitted import FittedTrend
from jara.trend.methods import describe_methods
from jara.trend.result import Fit
from jara.trend.settings import Settings
from jara.workflows.plans.published import side_by_side
from jara.workflows.plans.reading import GLOBAL
from jara.workflows.regions.pooling import Pool

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.workflows.regions.report import PooledPlots

COLUMNS = ["region", "median", "LC", "NT", "VU", "EN", "CR", "status"]


class PooledConvergence(TypedDict):
    """The worst figures among the regions, and then each region's."""

    converged: bool
    rhat_max: float
    ess_min: float
    change_ess: float
    regions: dict[str, ConvergenceSummary]


class PooledSummary(RiskSummary):
    name: str
    scope: str
    pooling: str
    regions: list[Row]
    seed: int | None
    questions: list[QuestionSummary]
    warnings: list[str]
    convergence: PooledConvergence
    seconds: dict[str, float]
    command: str
    versions: dict[str, str]


class Pooled(Categorised):
    """Regions pooled by R-JARA's rules, from `jara.run`.

    ``change``, ``change_draws``, ``probabilities`` and ``status`` are the global ones. ``fits`` and ``weights`` hold
    each region's own.
    """

    _WRITES = ("regions.csv", "global_draws.csv", "comparison.csv", "regions/*/*")

    def __init__(
        self,
        name: str,
        settings: Settings,
        pooling: str,
        fitted: dict[str, FittedTrend],
        pool: Pool,
        published: pd.DataFrame | None,
        notes: list[Note],
        command: str,
    ) -> None:
        self.name, self.seed, self.weights = name, settings.seed, pool.weights
        self._fitted, self.fits = fitted, {region: Fit(*each) for region, each in fitted.items()}
        self.change_draws = pool.overall
        self._settings, self._pooling, self._published, self._command = settings, pooling, published, command
        self._changes = pool.changes | {GLOBAL: pool.overall}
        self._doubts = [doubt.about(region) for region, fit in self.fits.items() for doubt in output_of(fit).doubts]
        self._questions = [each.about(region) for region, fit in self.fits.items() for each in fit.questions]
        self._not_converged = [region for region, fit in self.fits.items() if not fit.convergence.converged]
        self._notes, self._converged = notes, not self._not_converged

    @property
    def regions(self) -> pd.DataFrame:
        """The median change, the probabilities and the status of each region, then of "Global"."""
        return self._details.reindex(columns=COLUMNS)

    @property
    def comparison(self) -> pd.DataFrame | None:
        """Ours beside the published results, where the assessment has them."""
        return side_by_side(self.regions, self._published)

    @property
    def plot(self) -> "PooledPlots":
        """The figures. Each of its methods returns a Matplotlib figure."""
        from jara.workflows.regions.report import PooledPlots

        return PooledPlots([(name, draws, self._risks[name]) for name, draws in self._changes.items()], self._settings)

    def summary(self) -> PooledSummary:
        checks = {name: fit.convergence.summary() for name, fit in self.fits.items()}
        return {
            "name": self.name,
            "scope": self._scope,
            **risk_summary(self._risk, self._settings),
            "pooling": self._pooling,
            "regions": self._details.iloc[:-1].to_dict("records"),
            "seed": self.seed,
            "questions": summaries(self._questions),
            "warnings": list(self.warnings),
            "convergence": {
                "converged": self._converged,
                "rhat_max": max(each["rhat_max"] for each in checks.values()),
                "ess_min": min(each["ess_min"] for each in checks.values()),
                "change_ess": min(each["change_ess"] for each in checks.values()),
                "regions": checks,
            },
            "seconds": {
                step: sum(fit.provenance.seconds[step] for fit in self.fits.values())
                for step in ("sampling", "summaries")
            },
            "command": self._command,
            "versions": dict(self._versions),
        }

    @property
    def _scope(self) -> str:
        return "\n".join(f"{name}: {each.scope}" for name, each in self._fitted.items())

    @property
    def _periods(self) -> dict[str, str]:
        return {name: "{}–{}".format(*fit.period) for name, fit in self.fits.items()}

    @property
    def _account(self) -> list[Part]:
        table = (self.regions if self.comparison is None else self.comparison).dropna(axis=1, how="all").round(1)
        periods = table["region"].map(self._periods).mask(table["region"].duplicated())
        return [self._headline, table.assign(period=periods), self._verdict, f"Seed: {self.seed}"]

    @cached_property
    def _risks(self) -> dict[str, Risk]:
        return {
            name: self._fitted[name].posterior.risk if name in self.fits else assess(changes, self._settings)
            for name, changes in self._changes.items()
        }

    @property
    def _risk(self) -> Risk:
        return self._risks[GLOBAL]

    @property
    def _details(self) -> pd.DataFrame:
        weights = self.weights | {GLOBAL: 1.0}
        return pd.DataFrame(
            {"region": name, "weight": weights[name]} | risk_row(risk) | {"period": self._periods.get(name)}
            for name, risk in self._risks.items()
        )

    @property
    def _headline(self) -> str:
        scope = f"across {plural(len(self.weights), 'region')} pooled by {self._pooling}"
        return headline(self.name, self._risk, self._settings, scope)

    @property
    def _verdict(self) -> str:
        poor = self._not_converged
        return f"Not converged: {listing(poor)}. See the warnings." if poor else "The chains of every region converged."

    @cached_property
    def _versions(self) -> Mapping[str, str]:
        return next(iter(self.fits.values())).provenance.versions

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {"regions.csv": self.regions, "global_draws.csv": pd.DataFrame({"pop.change": self.change_draws})}
        return tables if self.comparison is None else tables | {"comparison.csv": self.comparison}

    def _write_data(self, folder: Path, draws: bool = True) -> None:
        super()._write_data(folder)
        for name, fit in self.fits.items():
            (subfolder := folder / "regions" / safe_folder_name(name)).mkdir(parents=True)
            output_of(fit).write_data(subfolder, draws)

    def _page(self) -> "Page":
        from jara.workflows.regions.report import POOLING, pooled_page

        return pooled_page(
            name=self.name,
            record=self._record,
            plot=self.plot,
            overviews={name: fit.plot.overview for name, fit in self.fits.items()},
            regions=self._details,
            comparison=self.comparison,
            verdict=self._verdict,
            converged=self._converged,
            risk=self._risk,
            pooling=POOLING[self._pooling],
            methods=[f"{name}. {describe_methods(each.posterior)}" for name, each in self._fitted.items()],
        )
