"""The result of a catch-and-effort fit."""

from dataclasses import asdict
from functools import cached_property
from typing import TYPE_CHECKING, NotRequired, TypedDict

import numpy as np
import pandas as pd
from scipy import special

from jara.catch import priors, scores
from jara.catch.doubts import doubts
from jara.catch.methods import describe_methods
from jara.catch.posterior import Posterior
from jara.catch.preparation import Prepared
from jara.catch.report.exhibits import Exhibits
from jara.catch.sensitivity import GAM
from jara.catch.settings import CountSettings
from jara.catch.stored import store
from jara.core.display import Part
from jara.core.files import Row
from jara.core.intervals import Interval, summarise
from jara.core.wording import listing, plural, scope, signed_percent
from jara.diagnostics.convergence import Convergence, convergence_notes
from jara.results.assessment import Assessment, AssessmentSummary
from jara.results.provenance import Provenance
from jara.results.storage import Store

if TYPE_CHECKING:
    from jara.catch.report.plots import CountPlots
    from jara.drawing.page import Page


class PriorSummary(TypedDict):
    name: str
    limit: float | None  # the process error that it exceeds one time in 40; None if it is vague


class ApproximationSummary(TypedDict):
    acceptance: float  # from 0 to 1
    poor: bool


class FittedYears(TypedDict):
    first: int
    last: int


class CountSummary(AssessmentSummary):
    generation_length: float | None
    prior: PriorSummary
    approximation: ApproximationSummary | None  # None under JAGS
    rows: int
    regions: list[str]
    gears: list[str]
    years: FittedYears
    estimates: list[Row]
    sensitivity: NotRequired[list[Row]]
    settings: dict[str, object]


class CountFit(Assessment):
    """A trend fitted to catch and effort. Get one from `jara.counts` or `jara.load`.

    ``sensitivity`` is the table of refits, or None if none were asked for.
    """

    _WRITES = ("trajectory.csv", "fits.csv", "estimates.csv", "convergence.csv", "sensitivity.csv", "fit.nc")
    settings: CountSettings

    def __init__(
        self,
        prepared: Prepared,
        posterior: Posterior,
        settings: CountSettings,
        sensitivity: pd.DataFrame | None,
        provenance: Provenance,
    ) -> None:
        self._prepared = prepared
        self._posterior = posterior
        self.settings = settings
        self.sensitivity = sensitivity
        self.provenance, self._command = provenance, provenance.command
        self.name = prepared.name
        self.seed = settings.seed
        self._notes, self._questions = prepared.notes, prepared.questions
        self._doubts = [*convergence_notes(self.convergence), *doubts(posterior, prepared.start, settings, sensitivity)]

    @property
    def data(self) -> pd.DataFrame:
        """The rows that were fitted: year, region, gear, catch and effort."""
        return self._prepared.model.rows.reset_index(drop=True)

    @property
    def _scope(self) -> str:
        rows = self.data
        used = f"{plural(len(rows), 'row')} of catch and effort from {plural(rows['region'].nunique(), 'region')}"
        return scope(f"Fitted {used}, {rows['year'].min()} to {rows['year'].max()}", self._prepared.left_out)

    @property
    def period(self) -> tuple[int, int]:
        """The two years that the change compares."""
        return self._prepared.start, int(self._prepared.model.years[-1])

    @cached_property
    def convergence(self) -> Convergence:
        """How well the chains mixed: ``converged``, ``verdict``, ``table`` and ``probability_errors``."""
        return self._posterior.convergence(self._prepared.start, self.settings)

    @cached_property
    def trajectory(self) -> pd.DataFrame:
        """Abundance year by year, where its mean over the years is 1."""
        level = self._posterior.level.reshape(len(self._prepared.model.years), -1)
        band = summarise(len(level) * special.softmax(level, axis=0), self.settings.coverage)
        return pd.DataFrame({"year": self._prepared.model.years, **band._asdict()})

    @cached_property
    def fits(self) -> pd.DataFrame:
        """Each row beside the catch that the model expects of it."""
        return self.data.assign(fitted=self._posterior.fitted)

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """The scales; each gear's catch rate over the first's; and each region's over a typical one's."""
        model, scales = self._prepared.model, self._posterior.scales
        _, gears, regions = map(np.exp, model.split(self._posterior.coefficients))
        draws = {name.replace("_", " "): values for name, values in scales.items()}
        draws |= {"size": priors.size_of(scales["dispersion"])} if "dispersion" in scales else {}
        for kind, names, effects in (("gear", model.gears[1:], gears), ("region", model.regions, regions)):
            draws |= {f"{kind}: {name}": values for name, values in zip(names, effects, strict=False)}
        return pd.DataFrame(
            {"parameter": name, **asdict(Interval.of(values, *self.settings.coverage))}
            for name, values in draws.items()
        )

    @property
    def plot(self) -> "CountPlots":
        """The figures, such as ``fit.plot.overview()``."""
        from jara.catch.report.plots import CountPlots

        return CountPlots(self._exhibits, self.convergence, self._risk)

    def leave_one_out(self) -> pd.DataFrame:
        """Each row's log probability given all the others (``elpd``), unreliable where ``pareto_k`` is above 0.7.

        Of two fits to the same rows, the one with the higher sum predicts better. ``pareto_k`` is NaN for
        a row with so little influence that its importance weights needed no smoothing.
        """
        return scores.leave_one_out(self._posterior)

    def summary(self) -> CountSummary:
        model, acceptance = self._prepared.model, self._posterior.acceptance
        is_poor = self._posterior.is_poorly_approximated
        summary: CountSummary = {
            **self._common_summary(),
            "generation_length": self.settings.generation_length,
            "prior": {"name": self.settings.chosen_prior, "limit": model.limit},
            "approximation": None if acceptance is None else {"acceptance": acceptance, "poor": is_poor},
            "rows": len(model.rows),
            "regions": model.regions,
            "gears": model.gears,
            "years": {"first": model.years[0].item(), "last": model.years[-1].item()},
            "estimates": self.estimates.to_dict("records"),
            "settings": asdict(self.settings),
        }
        if self.sensitivity is not None:
            summary["sensitivity"] = self.sensitivity.to_dict("records")
        return summary

    @property
    def _account(self) -> list[Part]:
        if self.sensitivity is None:
            return super()._account
        refits = self.sensitivity[self.sensitivity["method"] != GAM].dropna(subset="median")
        statuses = listing(f"{name} in {count}" for name, count in refits["status"].value_counts().items())
        return [
            *super()._account,
            f"Sensitivity: over {len(refits)} fits the change runs from "
            f"{signed_percent(refits['median'].min())} to {signed_percent(refits['median'].max())}. "
            f"The status is {statuses}.",
        ]

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {
            "trajectory": self.trajectory,
            "fits": self.fits,
            "estimates": self.estimates,
            "convergence": self.convergence.table,
            "sensitivity": self.sensitivity,
        }
        return {f"{name}.csv": table for name, table in tables.items() if table is not None}

    def _store(self) -> Store:
        return store(self._prepared, self._posterior, self.settings, self.sensitivity, self.provenance)

    @property
    def _exhibits(self) -> Exhibits:
        model = self._prepared.model
        return Exhibits(
            settings=self.settings,
            period=self.period,
            years=model.years,
            regions=model.regions,
            gears=model.gears,
            limit=model.limit,
            process_error=self._posterior.scales["process_error"],
            trajectory=self.trajectory,
            fits=self.fits,
            estimates=self.estimates,
            sensitivity=self.sensitivity,
        )

    def _page(self) -> "Page":
        from jara.catch.report.page import count_page

        score = scores.total_score(self.leave_one_out())
        methods = describe_methods(self._posterior, self.settings, self.period)
        return count_page(self.name, self._record, self._exhibits, self.convergence, self._risk, score, methods)
