"""The result of regions assessed over one common window."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from jara.core.display import Part
from jara.core.files import safe_folder_name
from jara.core.wording import listing, plural
from jara.redlist.categories import Risk
from jara.redlist.criteria import reduction
from jara.results.assessment import Categorised, risk_row
from jara.workflows.assess import prose
from jara.workflows.assess.judgement import Judgement
from jara.workflows.assess.result import Verdict
from jara.workflows.plans.published import side_by_side
from jara.workflows.plans.reading import GLOBAL
from jara.workflows.regions.pooling import Pool
from jara.workflows.regions.result import COLUMNS

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.workflows.regions.report import PooledPlots


class PooledVerdict(Categorised):
    """``status``, ``code``, ``range`` and ``criteria`` are the global ones. ``verdicts`` holds each region's own."""

    _WRITES = ("regions.csv", "criteria.csv", "global_draws.csv", "comparison.csv", "population.txt", "regions/*/*")

    def __init__(
        self,
        name: str,
        seed: int | None,
        pooling: str,
        verdicts: dict[str, Verdict],
        judgement: Judgement,
        pool: Pool,
        published: pd.DataFrame | None,
        notes: list[str],
        command: str,
    ) -> None:
        self.name, self.seed, self.verdicts, self.weights = name, seed, verdicts, pool.weights
        self.code, self.range, self.period, self.criteria = (
            judgement.code,
            judgement.range,
            judgement.period,
            judgement.table,
        )
        self.change_draws, self._changes = pool.overall, pool.changes | {GLOBAL: pool.overall}
        self._judgement, self._pooling, self._published, self._command = judgement, pooling, published, command
        chains = {name: each.convergence for name, each in verdicts.items() if each.convergence}
        self._not_converged = [name for name, each in chains.items() if not each.converged]
        regional = (
            f"{name}: {line}"
            for name, each in verdicts.items()
            for line in each._doubts
            if line not in each._judgement.doubts
        )
        self._doubts = [*judgement.doubts, *regional]
        self.warnings = (*notes, *self._doubts)

    @property
    def status(self) -> str:
        return self._judgement.status

    @property
    def regions(self) -> pd.DataFrame:
        """The median change over ``period``, the probabilities and the status of each region, then of "Global"."""
        return self._details.reindex(columns=COLUMNS)

    @property
    def comparison(self) -> pd.DataFrame | None:
        """Ours beside the published results, where the assessment has them."""
        return side_by_side(self.regions, self._published)

    @property
    def text(self) -> str:
        """A paragraph for the assessment's population text."""
        data = f"{plural(len(self.verdicts), 'region')} pooled by {self._pooling}, with data for all of them"
        return prose.population_text(self._judgement, data, f"{self._judgement.terms.generation_length:g}", "")

    @property
    def plot(self) -> "PooledPlots":
        from jara.workflows.regions.report import PooledPlots

        return PooledPlots(
            [(name, own, self._risks[name]) for name, own in self._changes.items()], self._judgement.rules
        )

    def summary(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "scope": self._scope,
            **self._judgement.summary(),
            "pooling": self._pooling,
            "regions": self._details.iloc[:-1].to_dict("records"),
            "text": self.text,
            "seed": self.seed,
            "warnings": list(self.warnings),
            "convergence": {"converged": not self._not_converged},
            "command": self._command,
        }

    @cached_property
    def _risks(self) -> dict[str, Risk]:
        own = self._judgement
        return {
            name: own.risk(reduction(own.main.criterion, own.period, each, own.terms))
            for name, each in self._changes.items()
        }

    @property
    def _risk(self) -> Risk:
        return self._risks[GLOBAL]

    @property
    def _details(self) -> pd.DataFrame:
        weights, shares = (
            self.weights | {GLOBAL: 1.0},
            {name: each._judgement.data_share(self.period) for name, each in self.verdicts.items()},
        )
        period = "{}–{}".format(*self.period)
        return pd.DataFrame(
            {"region": name, "weight": weights[name]}
            | risk_row(risk)
            | {"period": period, "data_share": shares.get(name)}
            for name, risk in self._risks.items()
        )

    @property
    def _scope(self) -> str:
        return "\n".join(f"{name}: {each._scope}" for name, each in self.verdicts.items())

    @property
    def _headline(self) -> str:
        return self._judgement.headline(self.name)

    @property
    def _account(self) -> list[Part]:
        table = (self.regions if self.comparison is None else self.comparison).round(1)
        return [self._headline, self._judgement.rounded, table, self._judgement.remainder, f"Seed: {self.seed}"]

    @property
    def _foremost(self) -> list[str]:
        return self._doubts

    @property
    def _versions(self) -> Mapping[str, str]:
        return next(iter(self.verdicts.values())).provenance.versions

    def _tables(self) -> dict[str, pd.DataFrame]:
        draws = pd.DataFrame({"pop.change": self.change_draws})
        tables = {"regions.csv": self.regions, "criteria.csv": self.criteria, "global_draws.csv": draws}
        return tables if self.comparison is None else tables | {"comparison.csv": self.comparison}

    def _write_data(self, folder: Path, draws: bool = True) -> None:
        super()._write_data(folder)
        (folder / "population.txt").write_text(self.text + "\n", encoding="utf-8")
        for name, verdict in self.verdicts.items():
            (own := folder / "regions" / safe_folder_name(name)).mkdir(parents=True)
            verdict._write_data(own, draws)

    def _page(self) -> "Page":
        from jara.drawing.page import PageText
        from jara.workflows.regions.report import pooled_page

        poor, fits = self._not_converged, {name: each._fit for name, each in self.verdicts.items() if each._fit}
        return pooled_page(
            name=self.name,
            record=self._record,
            plot=self.plot,
            overviews={name: each.plot.overview for name, each in self.verdicts.items()},
            regions=self._details.drop(columns=["period", "data_share"]),
            comparison=self.comparison,
            verdict=f"Not converged: {listing(poor)}." if poor else "The chains of every region converged.",
            converged=not poor,
            risk=self._risk,
            pooling=self._pooling,
            methods=[
                prose.describe_rules(self._judgement),
                *(f"{name}. {prose.describe_evidence(self._judgement, fit._posterior)}" for name, fit in fits.items()),
            ],
            texts=[PageText("For the assessment's population text", self.text)],
            criteria=self._judgement.rounded,
            caption="(a) The population. (b) The posterior of its change.",
        )
