"""The result of a trend fit."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from jara.core.display import Block
from jara.core.errors import Note
from jara.core.files import Summary
from jara.core.intervals import Floats
from jara.core.preloading import call_preloaded
from jara.engines.convergence import Convergence
from jara.redlist.categories import Risk
from jara.results.model_fit import Assessment, Provenance
from jara.results.storage import Store
from jara.tables.abundance import AbundanceTable
from jara.trend import tables
from jara.trend.exhibits import Exhibits
from jara.trend.goodness_of_fit import discrepancies, predictive_check, runs_test
from jara.trend.methods import describe_methods
from jara.trend.options import FIT_PAGE, Settings
from jara.trend.posterior import Posterior
from jara.trend.r_faults import THRESHOLDS
from jara.trend.storage import FittedTrend, store

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.trend.figures import FitPlots


class Fit(Assessment):
    """A fitted trend. Get one from `jara.fit` or `jara.load`.

    ``posteriors``, ``trajectories``, ``fits``, ``estimates`` and ``goodness_of_fit`` are R-JARA's five tables.
    ``settings``, ``seed`` and ``provenance`` hold what went in.
    """

    _WRITES = (
        "Posteriors_*.csv", "Trajectories_*.csv", "Fits_*.csv", "Estimates_*.csv", "GoodnessFit_*.csv", "fit.nc",
        "convergence.csv", "state.csv", "runs_test.csv", "predictive_check.csv", "joint_index.csv",
        "simple_estimates.csv", "windows.csv", "timeblock.csv", "mixed_trend.csv", "mixed_share.csv",
    )  # fmt: skip
    settings: Settings

    def __init__(self, table: AbundanceTable, posterior: Posterior, provenance: Provenance) -> None:
        self._fitted = FittedTrend(table, posterior, provenance)
        self._table = table
        self._posterior = posterior
        self._notes = posterior.prepared.notes
        self._questions = table.questions
        self.provenance = provenance
        self._command = provenance.command
        self.settings = posterior.settings
        self.name = self._fitted.name
        self.seed = self.settings.seed

    @property
    def data(self) -> pd.DataFrame:
        """The abundance table as it was read, by year."""
        return self._table.values.copy()

    @property
    def generation_length(self) -> float:
        """In years: the one given, or else the one taken from the table's span."""
        return self._posterior.prepared.generation_length

    @property
    def period(self) -> tuple[int, int]:
        """The two years that the change compares."""
        return self._posterior.period

    @property
    def convergence(self) -> Convergence:
        """How well the chains mixed: ``converged``, ``verdict``, ``table`` and ``probability_errors``."""
        return self._posterior.convergence

    @cached_property
    def posteriors(self) -> pd.DataFrame:
        """The change in percent and the yearly log rates, one row a draw, in R's order."""
        return tables.posteriors(self._posterior)

    @cached_property
    def trajectories(self) -> pd.DataFrame:
        """The population ("global") and each series, year by year."""
        return tables.trajectories(self._posterior, self.name)

    @cached_property
    def fits(self) -> pd.DataFrame:
        """Each observation beside its fitted value."""
        return tables.fits(self._posterior, self.name)

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """The mean rates, process error and catchabilities, each with its interval."""
        return tables.estimates(self._posterior)

    @cached_property
    def goodness_of_fit(self) -> pd.DataFrame:
        """The number of observations, RMSE and DIC."""
        return tables.goodness_of_fit(self._posterior)

    @property
    def plot(self) -> "FitPlots":
        """The figures, such as ``fit.plot.overview()``."""
        from jara.trend.figures import FitPlots

        return FitPlots(self._exhibits, self.convergence, self._risk)

    def rates(self) -> pd.DataFrame:
        """The yearly change in percent, over all years and the last generations."""
        return tables.rates(self._posterior)

    def projection_rates(self) -> pd.DataFrame:
        """The yearly log rate that each trend is projected at."""
        return tables.projection_rates(self._posterior)

    def windows(self) -> pd.DataFrame:
        """The change over each window that the criterion looks at: one, or many under A4."""
        return tables.windows(self._posterior)

    def state(self, *, reference_years: Iterable[int] | None = None) -> pd.DataFrame:
        """The current and projected population relative to the reference years (the first three).

        It also gives the chance that the projection ends below 1% of their mean.
        """
        return tables.state(self._posterior, reference_years)

    def simple_estimates(self) -> pd.DataFrame:
        """Each series' change in percent by the two-point and regression methods, for comparison."""
        return tables.simple_estimates(self._posterior)

    def runs_test(self) -> pd.DataFrame:
        """For each series, whether its residuals change sign as often as chance would have them.

        This is the Wald-Wolfowitz test for too few changes. It needs three values.
        """
        return runs_test(self._posterior)

    def predictive_check(self) -> pd.DataFrame:
        """For each series, the share of draws whose simulated data fit worse than the real data."""
        return predictive_check(self._posterior, *self._discrepancies)

    def joint_index(self) -> pd.DataFrame:
        """One index from all the series: the trend, with a mean of 1, times each year's mean residual."""
        return tables.joint_index(self._posterior)

    def timeblock_effect(self) -> pd.DataFrame:
        """How the yearly change, in percent, shifts within the time block."""
        return tables.timeblock_effect(self._posterior)

    def dfidx(self, *, scale_q: bool = False, backcast_na: int | None = None) -> tuple[pd.DataFrame, pd.DataFrame]:
        """R-JARA's two tables of the series: their ``trajectories`` in the fitted years, and their ``fits``.

        ``scale_q`` divides both by each series' catchability, which puts all on the scale of the reference index.
        Before the year ``backcast_na``, a prediction is left blank where its series was not observed.
        """
        return tables.series_tables(self._posterior, self.name, scale_q, backcast_na)

    def mixed_trend(self, *, refyr: bool = False) -> pd.DataFrame:
        """Yearly quantiles of the average of mixed trends; with ``refyr``, over the first year's median."""
        return tables.mixed_trend(self._posterior, refyr)

    def mixed_share(self) -> pd.DataFrame:
        """Yearly quantiles of the share of mixed trends above each threshold."""
        return tables.mixed_share(self._posterior)

    def summary(self) -> Summary:
        prepared = self._posterior.prepared
        years = prepared.years.tolist()
        summary: Summary = {
            **self._common_summary(),
            "generation_length": self.generation_length,
            "series": prepared.series,
            "years": {"first": years[0], "last": prepared.last_year, "projected_to": years[-1]},
            "annual_change": self.rates().to_dict("records"),
            "differences_from_r": self._differences,
            "schedule": asdict(self._posterior.schedule),
            "settings": asdict(self.settings),
        }
        if self.settings.criterion == "A4":
            summary["windows"] = self.windows().to_dict("records")
        return summary

    @property
    def _account(self) -> list[Block]:
        """The other differences from R that touch the result are among the warnings."""
        lines = [str(THRESHOLDS.note(self.settings.as_r))] if THRESHOLDS in self._fitted.faults else []
        return [*super()._account, *lines]

    @property
    def _scope(self) -> str:
        return self._fitted.scope

    @property
    def _period_text(self) -> str:
        last = self._posterior.prepared.last_year
        return super()._period_text + (f", projected after {last}" if self.period[1] > last else "")

    @cached_property
    def _doubts(self) -> Sequence[Note]:
        return self._fitted.doubts

    @cached_property
    def _risk(self) -> Risk:
        return self._posterior.risk

    @property
    def _differences(self) -> list[str]:
        return [str(fault.note(self.settings.as_r)) for fault in self._fitted.faults]

    def _tables(self) -> dict[str, pd.DataFrame]:
        r_tables = tables.r_tables(self._posterior, self.name)
        files = {f"{kind}_{self._fitted.run_name}": table for kind, table in r_tables.items()} | {
            "convergence": self.convergence.table,
            "state": self.state(),
            "runs_test": self.runs_test(),
            "predictive_check": self.predictive_check(),
            "joint_index": self.joint_index(),
            "simple_estimates": self.simple_estimates(),
        }
        if self.settings.criterion == "A4":
            files["windows"] = self.windows()
        if self.settings.timeblock is not None:
            files["timeblock"] = self.timeblock_effect()
        if self._posterior.kind.resamples:
            files |= {"mixed_trend": self.mixed_trend(), "mixed_share": self.mixed_share()}
        return {f"{name}.csv": table for name, table in files.items()}

    def _store(self) -> Store:
        return store(self._fitted)

    @cached_property
    def _discrepancies(self) -> tuple[Floats, Floats]:
        return discrepancies(self._posterior)

    @cached_property
    def _exhibits(self) -> Exhibits:
        return tables.exhibits(self._posterior, self._discrepancies)

    @property
    def _page_parts(self) -> tuple[Any, ...]:
        methods = " ".join([describe_methods(self._posterior), *self._differences])
        summaries = self.estimates, self.goodness_of_fit
        return self.name, self._record, self._exhibits, self.convergence, self._risk, *summaries, methods

    def _page(self) -> "Page":
        from jara.trend.report import fit_page

        return fit_page(*self._page_parts)

    def _write_report(self, folder: Path, formats: Sequence[str], jobs: int | None) -> None:
        call_preloaded(FIT_PAGE, "write_fit_report", self._page_parts, folder, formats, jobs)
