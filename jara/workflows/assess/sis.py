"""sis.zip, for SIS Connect: parameters only, since IUCN's database works out the category itself."""

import csv
import io
import zipfile
from pathlib import Path

import numpy as np

from jara.core.intervals import Interval
from jara.redlist.criteria.base import CriterionResult
from jara.redlist.criteria.reduction import A2, A4, Reduction
from jara.redlist.criteria.small import C1, DECLINES
from jara.redlist.parameters import Estimate
from jara.redlist.trajectory import Period, Trajectory
from jara.workflows.assess.categorisation import Categorisation

BASES = {
    "a": "a) direct observation",
    "b": "b) an index of abundance appropriate for the taxon",
    "c": "c) a decline in area of occupancy, extent of occurrence and/or quality of habitat",
    "d": "d) actual or potential levels of exploitation",
    "e": "e) the effects of introduced taxa, hybridization, pathogens, pollutants, competitors or parasites",
}
PARTS = (".range", ".direction", ".qualifier", ".justification", "Basis.value")
# The probability of a decline, or of a rise, that names the trend.
SURE = 0.9


def write_sis(
    path: Path, taxon: str, categorisation: Categorisation, population: Trajectory, lengths: Estimate, text: str
) -> None:
    """Only the criteria that count are filled in, or SIS would count the others too."""
    parameters, counted = categorisation.parameters, categorisation.options.counted
    fields = {"GenerationLength.range": str(lengths), "PopulationSize.range": str(parameters.size or "")}
    for result in categorisation.results.values():
        if isinstance(result.criterion, Reduction):
            names = [result.criterion.sis_field + part for part in PARTS]
            fields = fields | {name: fields.get(name, "") for name in names}
            if result.name in counted:
                fields |= dict(zip(names, _reduction(categorisation, result), strict=True))
    fields[f"{A4.sis_field}.numYears"] = str(parameters.span) if A4.name in counted else ""
    for rule, period in zip(DECLINES, C1.windows(parameters), strict=True):
        change = Interval.of(population.change(*period), parameters.credibility, equal_tailed=True)
        is_decline, name = C1.name in counted and change.median < 0, f"PopulationDeclineGenerations{rule.generations}"
        fields[f"{name}.range"] = _unsigned(change) if is_decline else ""
        fields[f"{name}.qualifier"] = _qualifier(categorisation, period) if is_decline else ""
    documents = {"PopulationTrend.value": _trend(categorisation), "PopulationDocumentation.narrative": text}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, row in (("allfields.csv", fields), ("assessments.csv", documents)):
            csv.writer(content := io.StringIO()).writerows([["internal_taxon_id", *row], [taxon, *row.values()]])
            archive.writestr(zipfile.ZipInfo(name), content.getvalue())


def _reduction(categorisation: Categorisation, result: CriterionResult) -> list[str]:
    """The values of `PARTS`."""
    assert result.change is not None and result.period is not None
    share = categorisation.data_share(result.period)
    return [
        _unsigned(result.change),
        "Increase" if result.change.median > 0 else "Reduction",
        _qualifier(categorisation, result.period),
        f"The analysis gives {categorisation.change_text(result)}, with data for {share:.0%} of that time.",
        "|".join(BASES[letter] for letter in result.criterion.usable_basis(categorisation.options.basis)),
    ]


def _unsigned(change: Interval) -> str:
    sign = 1 if change.median > 0 else -1
    low, high = sorted(max(round(sign * end, 1), 0) + 0.0 for end in (change.lower, change.upper))
    return str(Estimate(low, high, round(abs(change.median), 1)))


def _qualifier(categorisation: Categorisation, period: Period) -> str:
    if period[1] > categorisation.parameters.year:
        return "Projected"
    return "Estimated" if categorisation.data_share(period) >= 0.5 else "Inferred"


def _trend(categorisation: Categorisation) -> str:
    past = categorisation.results[A2.name]
    assert past.changes is not None and past.change is not None
    if np.mean(past.changes < 0) >= SURE:
        return "Decreasing"
    if np.mean(past.changes > 0) >= SURE:
        return "Increasing"
    return "Stable" if past.change.lower > -20 and past.change.upper < 25 else "Unknown"
