"""Each method in words, for the report."""

from jara.indicators.lpi.design import Design
from jara.indicators.lpi.options import LpiOptions
from jara.indicators.lpi.zsl import BOOTSTRAPS
from jara.trend.settings import Settings


def describe_method(method: str, design: Design, options: LpiOptions, settings: Settings) -> str:
    """Return a paragraph on how the index was made by ``method``, which is "jara" or "zsl"."""
    weighted = ", with the given weights" if design.weights else ""
    averaged = f"were averaged over populations, then by {', then '.join(reversed(design.levels))}{weighted}"
    chained = f"The means were chained from 1 in {design.years[0]}."
    if method == "zsl":
        joined = "interpolated log-linearly"
        smoothed = (
            joined
            if options.chain_only
            else f"smoothed by a spline, or {joined} if it was short or the spline fitted badly"
        )
        return (
            f"ZSL's method, as in the R package rlpi: each series was {smoothed}. Its yearly log10 changes, capped at "
            f"tenfold, {averaged}. {chained} The interval is from {BOOTSTRAPS} resamples of the species "
            f"(seed {settings.seed})."
        )
    projected = f" and projected to {options.extrapolate_to}" if options.extrapolate_to else ""
    return (
        "Each population's indices were fitted together with the relative state-space model of JARA, on the "
        f"{settings.engine} engine with {settings.chains * settings.draws:,} draws (seed {settings.seed}). "
        f"In each draw its yearly log10 changes, within its data's span{projected}, {averaged}. A unit with no data in "
        f"a year was left out of that year's mean. {chained}"
    )
