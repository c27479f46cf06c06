"""One population's row of results.csv, under R-JARA's rules or the Red List's."""

from dataclasses import replace
from typing import Any

import pandas as pd

from jara.diagnostics.convergence import Convergence
from jara.results.assessment import risk_row
from jara.trend.result import Fit
from jara.trend.settings import Settings
from jara.workflows.assess.assessing import conclude
from jara.workflows.assess.case import open_case
from jara.workflows.assess.options import VerdictOptions
from jara.workflows.populations.jobs import PopulationJob, attempt

WINDOW = ["window_start", "window_end"]
# After the usual columns, which hold A2.
VERDICT = ["verdict", "code", "range", "data_share", "A1_status", "A3_median", "A3_status", "A4_median", "A4_status"]

Row = dict[str, Any]


def population_row(verdict: dict[str, Any] | None, job: PopulationJob) -> Row:
    """``verdict`` holds the options of an assessment, or is None for a fit."""
    outcome = job.attempt(_fit_row) if verdict is None else attempt(lambda: _verdict_row(job, verdict))
    return {"error": outcome} if isinstance(outcome, str) else outcome


def _fit_row(fit: Fit) -> Row:
    prepared = fit._posterior.prepared
    return risk_row(fit._risk) | {
        "first_year": int(prepared.years[0]),
        "last_year": prepared.last_year,
        "observations": int(pd.notna(prepared.observed).sum()),
        "generation_length": fit.generation_length,
        **_convergence(fit.convergence),
        "seed": fit.seed,
        **dict(zip(WINDOW, fit.period, strict=True)),
        "warnings": " ".join(fit.warnings) or None,
    }


def _verdict_row(job: PopulationJob, options: dict[str, Any]) -> Row:
    traits = job.population.attributes
    length = Settings.checked({"generation_length": traits.get("generation_length")})
    own = VerdictOptions.parse(options | {"mature_individuals": traits.get("mature_individuals")})
    case = open_case(job.table, replace(job.settings, seed=job.seed, jobs=1, **length), own)
    verdict = conclude(case.sample(), "")
    judgement, criteria = verdict._judgement, verdict._judgement.summary()["criteria"]
    return risk_row(judgement.risk(judgement.findings["A2"])) | {
        "first_year": case.observed[0],
        "last_year": case.observed[1],
        "observations": int(case.table.values.count().sum()),
        "generation_length": case.terms.generation_length,
        **(_convergence(verdict.convergence) if verdict.convergence else {"converged": True}),
        "seed": job.seed,
        **dict(zip(WINDOW, criteria["A2"]["period"], strict=True)),
        "warnings": " ".join(verdict.warnings) or None,
        "verdict": verdict.status,
        "code": verdict.code,
        "range": verdict.range,
        "data_share": criteria["A2"]["data_share"],
        **{f"{name}_status": criteria[name]["status"] for name in ("A1", "A3", "A4")},
        **{f"{name}_median": criteria[name]["change"]["median"] for name in ("A3", "A4")},
    }


def _convergence(convergence: Convergence) -> Row:
    return {"converged": convergence.converged, "rhat_max": convergence.rhat_max, "ess_min": convergence.ess_min}
