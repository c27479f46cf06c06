"""One population's row of results.csv, under R-JARA's rules or the Red List's."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from jara.core.files import Row
from jara.diagnostics.convergence import Convergence
from jara.redlist.criteria.reduction import A1, A2, A3, A4
from jara.results.assessment import risk_row
from jara.trend.fitted import FittedTrend
from jara.trend.settings import Settings
from jara.workflows.assess.assessing import assess_prepared
from jara.workflows.assess.models.base import data_years
from jara.workflows.assess.options import VerdictOptions
from jara.workflows.assess.preparation import prepare_assessment
from jara.workflows.populations.jobs import PopulationJob, attempt

WINDOW = ["window_start", "window_end"]
# After the usual columns, which hold A2.
VERDICT = ["verdict", "code", "range", "data_share", "A1_status", "A3_median", "A3_status", "A4_median", "A4_status"]


def population_row(verdict: Mapping[str, object] | None, job: PopulationJob) -> Row:
    """Return the row, or only its "error". ``verdict`` holds the options of an assessment, or is None for a fit."""
    outcome = job.attempt(_fit_row) if verdict is None else attempt(lambda: _verdict_row(job, verdict))
    return {"error": outcome} if isinstance(outcome, str) else outcome


def _fit_row(fitted: FittedTrend) -> Row:
    posterior, prepared = fitted.posterior, fitted.posterior.prepared
    return {
        **risk_row(posterior.risk),
        "first_year": int(prepared.years[0]),
        "last_year": prepared.last_year,
        "observations": int(pd.notna(prepared.observed).sum()),
        "generation_length": prepared.generation_length,
        **_convergence(posterior.convergence),
        "seed": posterior.settings.seed,
        **dict(zip(WINDOW, posterior.period, strict=True)),
        "warnings": " ".join(map(str, (*prepared.notes, *fitted.doubts))) or None,
    }


def _verdict_row(job: PopulationJob, given: Mapping[str, object]) -> Row:
    traits = job.population.attributes
    length = Settings.checked({"generation_length": traits.get("generation_length")})
    options = VerdictOptions.parse({**given, "mature_individuals": traits.get("mature_individuals")})
    settings = replace(job.settings, seed=job.seed, jobs=1, **length)
    record = assess_prepared(prepare_assessment(job.table, settings, options))
    verdict, results = record.categorisation, record.categorisation.results
    (past,) = A2.windows(record.parameters)
    return {
        **risk_row(verdict.risk(results[A2.name])),
        **dict(zip(("first_year", "last_year"), data_years(record.fitted.table), strict=True)),
        "observations": int(record.fitted.table.values.count().sum()),
        "generation_length": record.parameters.generation_length,
        **(_convergence(record.convergence) if record.convergence else {"converged": True}),
        "seed": job.seed,
        **dict(zip(WINDOW, past, strict=True)),
        "warnings": " ".join(map(str, (*record.notes, *record.doubts))) or None,
        "verdict": verdict.status,
        "code": verdict.code,
        "range": verdict.range,
        "data_share": verdict.data_share(past),
        **{f"{each.name}_status": results[each.name].status for each in (A1, A3, A4)},
        **{f"{each.name}_median": verdict.risk(results[each.name]).change.median for each in (A3, A4)},
    }


def _convergence(convergence: Convergence) -> Row:
    return {"converged": convergence.converged, "rhat_max": convergence.rhat_max, "ess_min": convergence.ess_min}
