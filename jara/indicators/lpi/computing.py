"""`jara.lpi`: the Living Planet Index, by our method or ZSL's."""

from typing import Any

from jara.core.errors import InputError, NotConvergedError, announce
from jara.core.shell import command_line
from jara.core.wording import listing, plural, quoted, quoted_list, year_ranges
from jara.indicators.groups import EVERYTHING
from jara.indicators.lpi.design import Design, design_index
from jara.indicators.lpi.fitting import fitted_indices
from jara.indicators.lpi.options import COMMAND, METHODS, LpiOptions
from jara.indicators.lpi.result import LivingPlanetIndex
from jara.indicators.lpi.series import Index, Trend
from jara.indicators.lpi.zsl import zsl_indices
from jara.tables.abundance import Source
from jara.tables.options import AbundanceOptions
from jara.workflows.populations.options import BatchSettings, ClusterOptions


@COMMAND.function
def lpi(data: Source, *, weights: Source | None = None, progress: bool = True, **settings: Any) -> LivingPlanetIndex:
    """The Living Planet Index of a table with species, year and value, and optionally region, ocean and traits.

    ``data`` may also be rlpi's infile. ``weights`` is a table of level, name and weight.
    """
    given = COMMAND.parse(settings)
    options, chosen = given[LpiOptions], given[BatchSettings].with_seed()
    cluster, reading = given[ClusterOptions], given[AbundanceOptions]
    notes = given.notes()
    design = design_index(data, weights, options, reading, notes)
    announce(notes)
    methods, later = {}, []
    for method in dict.fromkeys([options.method, *(METHODS if options.compare_methods else ())]):
        if method == "zsl":
            methods[method], own = zsl_indices(
                design, options.chain_only, chosen.seed or 0, chosen.credibility, progress
            )
            later += own
        else:
            methods[method] = fitted_indices(design, chosen, options.extrapolate_to, cluster.scheduler, progress)
        if EVERYTHING not in methods[method].groups:
            reasons = (each for each in methods[method].outcomes.values() if isinstance(each, str))
            reason = next(reasons, "Check the years and weights.")
            raise InputError(f"No population gives a change within {year_ranges(design.years)}. {reason}")
    main = methods[options.method]
    outcomes = {name: main.outcomes[name] for name in design.lineages} | design.unusable
    later += _doubts(design, outcomes, main.groups, has_own_notes=options.method == "zsl")
    announce(later)
    command = command_line("lpi", [data], options, chosen, reading, weights=weights)
    overall = {method: own.groups[EVERYTHING] for method, own in methods.items()}
    result = LivingPlanetIndex(
        design, main._replace(outcomes=outcomes), overall, options, chosen, [*notes, *later], command
    )
    if chosen.strict and result._not_converged:
        raise NotConvergedError(result=result)
    return result


def _doubts(
    design: Design, outcomes: dict[str, Trend | str], groups: dict[str, Index], has_own_notes: bool
) -> list[str]:
    trends = [each for each in outcomes.values() if isinstance(each, Trend)]
    counts = {
        "could not be fitted and were left out": len(outcomes) - len(trends),
        "did not converge (try more --iterations)": sum(not trend.converged for trend in trends),
        "had changes to the data or other warnings": 0
        if has_own_notes
        else sum(bool(trend.warnings) for trend in trends),
    }
    total = plural(len(outcomes), "population")
    notes = [f"{count:,} of {total} {text}: see population_fits.csv." for text, count in counts.items() if count]
    if empty := [name for name in design.groups if name not in groups]:
        notes.append(f"No index, for want of a change within these years: {quoted_list(empty, 8)}.")
    gaps = [f"{quoted(name)} in {year_ranges(index.carried)}" for name, index in groups.items() if index.carried]
    if gaps:
        notes.append(f"With no data on its change, the index is carried forward for {listing(gaps, 8)}.")
    return notes
