"""The result of a catch-and-effort fit, and its methods in words."""

from dataclasses import asdict
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special

from jara.catch.model import TAIL, VAGUE_RATE, CountModel, size_of
from jara.catch.options import CountSettings
from jara.catch.posterior import POOR_ACCEPTANCE, Posterior, doubts, leave_one_out, total_score
from jara.catch.preparation import Prepared
from jara.catch.sensitivity import GAM
from jara.catch.storage import store
from jara.core.display import Block
from jara.core.files import Summary
from jara.core.intervals import Interval, summarise
from jara.core.wording import listing, plural, scope, signed_percent
from jara.engines.convergence import Convergence, convergence_notes
from jara.redlist.rules import describe_rules
from jara.results.model_fit import Assessment, Provenance
from jara.results.storage import Store

if TYPE_CHECKING:
    from jara.catch.report import CountPlots, Exhibits
    from jara.drawing.page import Page


# --- A methods paragraph, written from the settings that a fit really had.


def describe_methods(posterior: Posterior, settings: CountSettings, period: tuple[int, int]) -> str:
    """Return one paragraph on the model, the sampler and the Red List rules."""
    return f"{_model(posterior.model, settings, period)} {_sampling(posterior, settings)} {describe_rules(settings)}"


def _model(model: CountModel, settings: CountSettings, period: tuple[int, int]) -> str:
    effects = ["log effort as an offset"]
    if len(model.gears) > 1:
        effects.append(f"fixed effects of {len(model.gears)} gears")
    if len(model.regions) > 1:
        effects.append(f"random effects of {len(model.regions)} regions")
    prior = (
        f"its precision was Gamma(1, {VAGUE_RATE:g})"
        if model.limit is None
        else f"its standard deviation was exponential, with a {TAIL:.1%} chance of exceeding {model.limit:.3g}"
    )
    length = settings.generation_length
    return (
        f"The model of Brown and Roff was fitted to {len(model.rows):,} catches from {model.years[0]} to "
        f"{model.years[-1]}. They were {'Poisson' if model.family == 'poisson' else 'negative-binomial'}, with "
        f"{listing(effects)}. Log abundance followed a random walk without drift. Under the {settings.chosen_prior} "
        f"prior, {prior}. The change compares abundance in {period[1]} with {period[0]}"
        + ("." if length is None else f", for a generation length of {length:g} years.")
    )


def _sampling(posterior: Posterior, settings: CountSettings) -> str:
    total = f"{plural(settings.chains, 'chain')} from seed {settings.seed}, keeping {posterior.level[0].size:,} draws"
    if posterior.acceptance is None:
        return f"JAGS ran {total}, after {settings.burn_in:,} warm-up iterations and thinned by {settings.thin}."
    approximation = "a Laplace approximation" + (" of each region in turn" if posterior.is_regionwise else "")
    return (
        f"jara's fast sampler ran {total}. It corrects {approximation} by Metropolis steps, which accepted "
        f"{posterior.acceptance:.0%} of the approximation's draws "
        f"(100% is exact, and under {POOR_ACCEPTANCE:.0%} is poor)."
    )


# --- The result.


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
        self.provenance = provenance
        self._command = provenance.command
        self.name = prepared.name
        self.seed = settings.seed
        self._notes = prepared.notes
        self._questions = prepared.questions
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
        model = self._prepared.model
        scales = self._posterior.scales
        _, gears, regions = map(np.exp, model.split(self._posterior.coefficients))
        draws = {name.replace("_", " "): values for name, values in scales.items()}
        if "dispersion" in scales:
            draws["size"] = size_of(scales["dispersion"])
        for kind, names, effects in (("gear", model.gears[1:], gears), ("region", model.regions, regions)):
            draws |= {f"{kind}: {name}": values for name, values in zip(names, effects, strict=False)}
        return pd.DataFrame(
            {"parameter": name, **asdict(Interval.of(values, *self.settings.coverage))}
            for name, values in draws.items()
        )

    @property
    def plot(self) -> "CountPlots":
        """The figures, such as ``fit.plot.overview()``."""
        from jara.catch.report import CountPlots

        return CountPlots(self._exhibits, self.convergence, self._risk)

    def leave_one_out(self) -> pd.DataFrame:
        """Each row's log probability given all the others (``elpd``), unreliable where ``pareto_k`` is above 0.7.

        Of two fits to the same rows, the one with the higher sum predicts better. ``pareto_k`` is NaN for
        a row with so little influence that its importance weights needed no smoothing.
        """
        return leave_one_out(self._posterior)

    def summary(self) -> Summary:
        model = self._prepared.model
        acceptance = self._posterior.acceptance
        is_poor = self._posterior.is_poorly_approximated
        summary: Summary = {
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
    def _account(self) -> list[Block]:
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

    def _tables(self) -> dict[str, pd.DataFrame | None]:
        return {
            "trajectory.csv": self.trajectory,
            "fits.csv": self.fits,
            "estimates.csv": self.estimates,
            "convergence.csv": self.convergence.table,
            "sensitivity.csv": self.sensitivity,
        }

    def _store(self) -> Store:
        return store(self._prepared, self._posterior, self.settings, self.sensitivity, self.provenance)

    @property
    def _exhibits(self) -> "Exhibits":
        from jara.catch.report import Exhibits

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
        from jara.catch.report import count_page

        score = total_score(self.leave_one_out())
        methods = describe_methods(self._posterior, self.settings, self.period)
        return count_page(self.name, self._record, self._exhibits, self.convergence, self._risk, score, methods)
