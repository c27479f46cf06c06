"""sis.zip, for SIS Connect: parameters only, since IUCN's database works out the category itself."""

import csv
import html
import io
import zipfile
from pathlib import Path

import numpy as np

from jara.assessment.categorisation import Categorisation
from jara.assessment.options import estimate, lacks_best
from jara.assessment.text import change_text
from jara.core.files import writing_to
from jara.core.intervals import Interval
from jara.redlist.criteria import (
    A1,
    A2,
    A4,
    C1,
    C2,
    DECLINES,
    CriterionResult,
    Estimate,
    Reduction,
    change_interval,
    continuing_decline,
)
from jara.redlist.trajectory import Period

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
    path: Path, taxon: str, categorisation: Categorisation, generation_length: float | str | None, text: str
) -> None:
    """Only the criteria that count are filled in, or SIS would count the others too."""
    parameters = categorisation.parameters
    options = categorisation.options
    counted = categorisation.counted_names
    has_size = any(each.criterion.needs_size for each in categorisation.counted)
    # SIS tells A1 from A2 by these three. Where both count, A2 is never the milder.
    causes = "Unknown" if A2.name in counted else "Yes" if A1.name in counted else ""
    fields = {
        "GenerationLength.range": _as_given(generation_length),
        "PopulationSize.range": _as_given(options.mature_individuals if has_size else None),
    }
    for result in categorisation.results.values():
        if isinstance(result.criterion, Reduction):
            names = [result.criterion.sis_field + part for part in PARTS]
            fields = fields | {name: fields.get(name, "") for name in names}
            # From an undecided verdict's best estimate, SIS would work out a category that it does not claim.
            if result.name in counted and not categorisation.is_undecided:
                fields |= dict(zip(names, _reduction(categorisation, result), strict=True))
    fields[f"{A4.sis_field}.numYears"] = str(parameters.span) if A4.name in counted else ""
    for rule, period, has_data in zip(DECLINES, C1.windows(parameters), C1.have_data(parameters), strict=True):
        change = change_interval(categorisation.population.change(*period), parameters.credibility)
        is_decline = C1.name in counted and has_data and change.median < 0 and _is_continuing(categorisation)
        name = f"PopulationDeclineGenerations{rule.generations}"
        fields[f"{name}.range"] = _unsigned(change) if is_decline else ""
        fields[f"{name}.qualifier"] = _qualifier(categorisation, period, "Projected") if is_decline else ""
    fields |= {f"{A2.sis_field}{name}.value": causes for name in ("Reversible", "Understood", "Ceased")}
    fields["MaxSubpopulationSize.range"] = _as_given(options.largest_subpopulation if C2.name in counted else None)
    # SIS may show the narrative as HTML.
    narrative = html.escape(text, quote=False)
    documents = {"PopulationTrend.value": _trend(categorisation), "PopulationDocumentation.narrative": narrative}
    with writing_to(path), zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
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
        _qualifier(categorisation, result.period, "Inferred"),
        f"The analysis gives {change_text(categorisation, result)}, with data for {share:.0%} of that time.",
        "|".join(BASES[letter] for letter in result.criterion.usable_basis(categorisation.options.basis)),
    ]


def _as_given(value: float | str | None) -> str:
    """A range keeps its best value only if the assessor gave one."""
    written = "" if value is None else str(estimate(value))
    return written.partition(",")[0] if lacks_best(value) else written


def _is_continuing(categorisation: Categorisation) -> bool:
    parameters = categorisation.parameters
    continuing, needed = C1.evidence(continuing_decline(categorisation.population, parameters), parameters)
    return bool(continuing.mean() >= needed)


def _unsigned(change: Interval) -> str:
    """A rise from zero has no percentage to give."""
    sign = 1 if change.median > 0 else -1
    low, high = sorted(max(round(sign * end, 1), 0) + 0.0 for end in (change.lower, change.upper))
    return str(Estimate(low, high, round(abs(change.median), 1))) if np.isfinite(high) else ""


def _qualifier(categorisation: Categorisation, period: Period, without_data: str) -> str:
    if period[1] > categorisation.parameters.year:
        return "Projected"
    if categorisation.data_years is None:
        return "Suspected"
    return "Estimated" if categorisation.data_share(period) >= 0.5 else without_data


def _trend(categorisation: Categorisation) -> str:
    past = categorisation.results[A2.name]
    assert past.changes is not None and past.change is not None
    if categorisation.population.gone_year is not None and not past.changes.any():
        return "Unknown"
    if np.mean(past.changes < 0) >= SURE:
        return "Decreasing"
    if np.mean(past.changes > 0) >= SURE:
        return "Increasing"
    return "Stable" if past.change.lower > -20 and past.change.upper < 25 else "Unknown"
