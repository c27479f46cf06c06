"""sis.zip, for SIS Connect: parameters only, since IUCN's database works out the category itself."""

import csv
import io
import zipfile
from pathlib import Path

import numpy as np

from jara.core.intervals import Interval
from jara.redlist.criteria import SMALL_AND_DECLINING, Bounded, Trajectory
from jara.workflows.assess.judgement import Judgement

BASES = {
    "a": "a) direct observation",
    "b": "b) an index of abundance appropriate for the taxon",
    "c": "c) a decline in area of occupancy, extent of occurrence and/or quality of habitat",
    "d": "d) actual or potential levels of exploitation",
    "e": "e) the effects of introduced taxa, hybridization, pathogens, pollutants, competitors or parasites",
}
REDUCTIONS = {
    "PopulationReductionPast": ("A1", "A2"),
    "PopulationReductionFuture": ("A3",),
    "PopulationReductionPastandFuture": ("A4",),
}
PARTS = (".range", ".direction", ".qualifier", ".justification", "Basis.value")
# The probability of a decline, or of a rise, that names the trend.
SURE = 0.9


def write_sis(
    path: Path, taxon: str, judgement: Judgement, population: Trajectory, lengths: Bounded, text: str
) -> None:
    """Only the criteria that count are filled in, or SIS would count the others too."""
    terms, counted = judgement.terms, judgement.options.counted
    fields = {"GenerationLength.range": str(lengths), "PopulationSize.range": str(terms.size or "")}
    for name, criteria in REDUCTIONS.items():
        values = _reduction(judgement, criteria[-1]) if set(criteria) & set(counted) else [""] * len(PARTS)
        fields |= {name + part: value for part, value in zip(PARTS, values, strict=True)}
    fields["PopulationReductionPastandFuture.numYears"] = str(terms.span) if "A4" in counted else ""
    for rule in SMALL_AND_DECLINING:
        period = terms.year - rule.span(terms.generation_length), terms.year
        change = Interval.of(population.change(*period), terms.credibility, equal_tailed=True)
        is_decline, name = "C1" in counted and change.median < 0, f"PopulationDeclineGenerations{rule.generations}"
        fields[f"{name}.range"] = _unsigned(change) if is_decline else ""
        fields[f"{name}.qualifier"] = _qualifier(judgement, period) if is_decline else ""
    documents = {"PopulationTrend.value": _trend(judgement), "PopulationDocumentation.narrative": text}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, row in (("allfields.csv", fields), ("assessments.csv", documents)):
            csv.writer(content := io.StringIO()).writerows([["internal_taxon_id", *row], [taxon, *row.values()]])
            archive.writestr(zipfile.ZipInfo(name), content.getvalue())


def _reduction(judgement: Judgement, criterion: str) -> list[str]:
    finding, basis = judgement.findings[criterion], judgement.options.basis
    assert finding.change is not None and finding.period is not None
    share = judgement.data_share(finding.period)
    return [
        _unsigned(finding.change),
        "Increase" if finding.change.median > 0 else "Reduction",
        _qualifier(judgement, finding.period),
        f"The analysis gives {judgement.change_text(finding)}, with data for {share:.0%} of that time.",
        "|".join(BASES[letter] for letter in basis if (criterion, letter) != ("A3", "a")),
    ]


def _unsigned(change: Interval) -> str:
    sign = 1 if change.median > 0 else -1
    low, high = sorted(max(round(sign * end, 1), 0) + 0.0 for end in (change.lower, change.upper))
    return str(Bounded(low, high, round(abs(change.median), 1)))


def _qualifier(judgement: Judgement, period: tuple[int, int]) -> str:
    if period[1] > judgement.terms.year:
        return "Projected"
    return "Estimated" if judgement.data_share(period) >= 0.5 else "Inferred"


def _trend(judgement: Judgement) -> str:
    past = judgement.findings["A2"]
    assert past.changes is not None and past.change is not None
    if np.mean(past.changes < 0) >= SURE:
        return "Decreasing"
    if np.mean(past.changes > 0) >= SURE:
        return "Increasing"
    return "Stable" if past.change.lower > -20 and past.change.upper < 25 else "Unknown"
