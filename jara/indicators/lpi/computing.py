"""`jara.lpi`: the Living Planet Index, by our method or ZSL's."""

from typing import Any

from jara.core.errors import InputError, announce
from jara.core.notes import Kind, Note
from jara.core.shell import command_line
from jara.core.wording import quoted, signed_percent, year_ranges
from jara.indicators.groups import EVERYTHING
from jara.indicators.lpi.design import Design, design_index
from jara.indicators.lpi.fitting import fitted_indices
from jara.indicators.lpi.options import COMMAND, METHODS, LpiOptions
from jara.indicators.lpi.result import LivingPlanetIndex
from jara.indicators.lpi.series import Index, Indices, Trend
from jara.indicators.lpi.zsl import quick_change, zsl_indices
from jara.results.output import announce_doubts
from jara.tables.abundance import Source
from jara.tables.doubts import Answer, Screened, answered, ask
from jara.tables.options import AbundanceOptions
from jara.workflows.populations.options import BatchSettings, ClusterOptions

RLPI_START = 1970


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

    def screen(answer: Answer) -> Screened:
        as_read = design_index(data, weights, options, answered(reading, answer), []) if answer else design
        return Screened(quick_change(as_read))

    questions, unasked = ask(design.doubts(), screen, reading)
    announce(notes := [*notes, *unasked])
    methods: dict[str, Indices] = {}
    doubts: list[Note] = []
    for method in dict.fromkeys([options.method, *(METHODS if options.compare_methods else ())]):
        if method == "zsl":
            methods[method], zsl_notes = zsl_indices(
                design, options.chain_only, chosen.seed or 0, chosen.credibility, progress
            )
            doubts += zsl_notes
        else:
            methods[method] = fitted_indices(design, chosen, options.extrapolate_to, cluster.scheduler, progress)
        if EVERYTHING not in methods[method].groups:
            reasons = (each for each in methods[method].outcomes.values() if isinstance(each, str))
            reason = next(reasons, "Check the years and weights.")
            raise InputError(f"No population gives a change within {year_ranges(design.years)}. {reason}")
    main = methods[options.method]
    outcomes = {name: main.outcomes[name] for name in design.lineages} | design.unusable
    doubts += _doubts(design, outcomes, main.groups, are_notes_summed_up=options.method == "zsl")
    if "zsl" in methods and options.start_year is None:
        doubts += _early_start(methods["zsl"].groups[EVERYTHING])
    command = command_line("lpi", [data], options, chosen, reading, weights=weights)
    overall = {method: indices.groups[EVERYTHING] for method, indices in methods.items()}
    result = LivingPlanetIndex(
        design, main._replace(outcomes=outcomes), overall, options, chosen, notes, doubts, command, questions
    )
    announce_doubts(result, chosen.strict)
    return result


def _early_start(index: Index) -> list[Note]:
    """rlpi starts in one fixed year unless it is told otherwise, and jara with the data."""
    levels = index.table.set_index("year")["median"]
    if not levels.index[0] < RLPI_START < levels.index[-1]:
        return []
    text = "The index starts with the data, in {first}. By default rlpi starts in {start}, which gives {change}."
    change = signed_percent(100 * (levels.iloc[-1] / levels[RLPI_START] - 1))
    advice = "For that, pass --start-year {start}."
    return [Note(Kind.ASSUMED, text, advice=advice, first=int(levels.index[0]), start=RLPI_START, change=change)]


def _doubts(
    design: Design, outcomes: dict[str, Trend | str], groups: dict[str, Index], are_notes_summed_up: bool
) -> list[Note]:
    trends = [each for each in outcomes.values() if isinstance(each, Trend)]
    with_notes = 0 if are_notes_summed_up else sum(bool(trend.notes) for trend in trends)
    counts = [
        (Kind.LEFT_OUT, "could not be fitted and were left out", "", len(outcomes) - len(trends)),
        (Kind.NOT_CONVERGED, "did not converge", "Try more --iterations.", sum(not each.converged for each in trends)),
        (Kind.DOUBT, "had changes to the data or other warnings", "", with_notes),
    ]
    template = "{count:,} of {total:count of population} {outcome}: see population_fits.csv."
    notes = [
        Note(kind, template, advice=advice, count=count, total=len(outcomes), outcome=outcome)
        for kind, outcome, advice, count in counts
        if count
    ]
    if empty := [name for name in design.groups if name not in groups]:
        notes.append(
            Note(Kind.LEFT_OUT, "No index, for want of a change within these years: {groups:names}.", groups=empty)
        )
    gaps = [f"{quoted(name)} in {year_ranges(index.carried)}" for name, index in groups.items() if index.carried]
    if gaps:
        notes.append(
            Note(Kind.ASSUMED, "With no data on its change, the index is carried forward for {gaps:list}.", gaps=gaps)
        )
    return notes
