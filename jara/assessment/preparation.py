"""Read and check a table and its options for an assessment, before any sampling."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from jara.assessment.models.choice import prepare_model
from jara.assessment.models.subpopulations import PreparedSubpopulations
from jara.assessment.none_left import with_none_left
from jara.assessment.options import NOT_ASSESSED_WITH, AssessOptions, AssessSettings, VerdictOptions
from jara.assessment.population import PreparedModel, data_years, years_asked
from jara.core.commands import Given
from jara.core.errors import InputError, Kind, Note
from jara.core.wording import readable
from jara.redlist.criteria import C1, RedListParameters
from jara.redlist.trajectory import Period
from jara.redlist.windows import LONGEST_FUTURE, red_list_span
from jara.tables.abundance import Source
from jara.tables.options import AbundanceOptions
from jara.tables.series import MOST_YEARS, AbundanceTable
from jara.tables.subpopulations import Subpopulation, read_subpopulations
from jara.trend.cycles import cycle_means
from jara.trend.kinds import KINDS
from jara.trend.options import Settings
from jara.trend.reading import read_table
from jara.trend.screening import Assessed
from jara.trend.sudden_changes import gone_year

# --- The tables of an assessment: the counts, and the subpopulations beside them.

AS_SITES = Note(
    Kind.ASSUMED,
    "With subpopulations, the series are taken as counts of separate sites.",
    advice="If they are indices, pass --model relative.",
)


class Tables(NamedTuple):
    counts: AbundanceTable  # empty if every subpopulation is stated
    subpopulations: list[Subpopulation]
    settings: AssessSettings  # with the generation length, and the model that the subpopulations imply
    notes: list[Note]  # besides those of the counts


def read_tables(data: Source | None, se: Source | None, given: Given) -> Tables:
    """Read both tables, for the options that the user gave."""
    options = given[AssessOptions]
    settings = replace(given[AssessSettings], generation_length=options.generations.best)
    subpopulations, notes = read_subpopulations(options.subpopulations) if options.subpopulations else ([], [])
    if data is None:
        if not subpopulations:
            raise InputError("There is nothing to assess. Give a table of abundance, as in: jara assess counts.csv")
        counts = AbundanceTable(readable(Path(str(options.subpopulations)).stem), pd.DataFrame(index=pd.RangeIndex(0)))
        return Tables(counts, subpopulations, settings, notes)
    if subpopulations and "model" not in given.named:
        settings = replace(settings, model="census")
        notes = [*notes, AS_SITES]
    fewest_years = 1 if subpopulations else 2
    window = as_assessed(options)
    counts = read_table(data, se, given[AbundanceOptions], settings, fewest_years, named=given.named, assessed=window)
    return Tables(counts, subpopulations, settings, notes)


def as_assessed(options: VerdictOptions) -> Assessed:
    """Return how the reader's questions are to measure a change."""
    return Assessed(options.assessment_year, options.sites == "shared", options.cycle)


# --- Check a table and its options for an assessment, before any sampling.


@dataclass(frozen=True)
class AssessmentInput:
    """One population, ready to be assessed."""

    model: PreparedModel
    settings: Settings  # of the model
    options: VerdictOptions
    parameters: RedListParameters
    notes: tuple[Note, ...]


def prepare_assessment(
    table: AbundanceTable,
    settings: Settings,
    options: VerdictOptions,
    notes: Sequence[Note] = (),
    subpopulations: Sequence[Subpopulation] = (),
) -> AssessmentInput:
    """Choose the model, and refuse what cannot be assessed. ``settings`` holds the generation length."""
    if (length := settings.generation_length) is None:
        raise InputError("An assessment needs the generation length. Pass --generation-length YEARS.")
    if KINDS[settings.model].resamples:
        raise InputError(
            "Mixed trends are an average of populations, and no Red List criterion applies. Choose another --model."
        )
    longest = max([length, *(each.generation_length or 0 for each in subpopulations)])
    if 2 * red_list_span(longest) > MOST_YEARS:
        raise InputError(f"A generation length of {longest:g} is too long. Check that it is in years.")
    defaults: dict[str, Any] = {
        entry.name: entry.default for entry in Settings.declarations() if entry.name in NOT_ASSESSED_WITH
    }
    settings = replace(replace(settings, **defaults), interval="equal-tailed", census_total="plain")
    if options.cycle and options.cycle > 1 and table.values.size:
        table = cycle_means(years_asked(table, settings), options.cycle)
    if subpopulations:
        model: PreparedModel = PreparedSubpopulations(table, subpopulations, settings, options, notes)
    else:
        model = prepare_model(table, settings, options, notes)
    years = data_years(model.table) if model.table.values.count().any() else None
    year, about_year = assessment_year(options, years)
    # Arithmetic on ranges is shown from one extreme to the other.
    credibility = 1.0 if model.is_arithmetic and model.has_ranges else settings.credibility
    parameters = red_list_parameters(options, year, length, credibility, years)
    if not subpopulations:
        with_none_left(parameters, options, gone_year(model.table.values))
    told = [note for note in model.notes if not (model.is_arithmetic and note.kind is Kind.MIDPOINT)]
    return AssessmentInput(model, settings, options, parameters, (*told, *about_year))


def assessment_year(options: VerdictOptions, years: Period | None) -> tuple[int, list[Note]]:
    """Return the present, and what the user should know about it. ``years`` are those of the data, if there are any."""
    if years is None:
        year = options.assessment_year or date.today().year
        note = Note(
            Kind.ASSUMED,
            "With no counts, the assessment year is {year}.",
            advice="Or pass --assessment-year.",
            year=year,
        )
        return year, [] if options.assessment_year else [note]
    first, last = years
    year = last if options.assessment_year is None else options.assessment_year
    # Subpopulations may all have been counted once, in the same year.
    if not min(first + 1, last) <= year <= last + LONGEST_FUTURE:
        raise InputError(
            f"assessment_year is {year}, but the data run from {first} to {last}. "
            f"Choose a year after {first}, and at most {LONGEST_FUTURE} years after the data."
        )
    if year >= last:
        return year, []
    advice = "To leave them out, pass --end-year {year}."
    return year, [Note(Kind.ASSUMED, "The data after {year} inform the fit too.", advice=advice, year=year)]


def red_list_parameters(
    options: VerdictOptions, year: int, generation_length: float, credibility: float, years: Period | None
) -> RedListParameters:
    """Return what the criteria need for an assessment in ``year``, from data that cover ``years``."""
    span = red_list_span(generation_length)
    return RedListParameters(
        year=year,
        generation_length=generation_length,
        span=span,
        size=options.size,
        risk_tolerance=options.risk_tolerance,
        credibility=credibility,
        largest_subpopulation=options.largest,
        extreme_fluctuations=options.extreme_fluctuations,
        continuing_decline={"yes": True, "no": False, None: None}[options.continuing_decline],
        # An assessor who names C1 vouches for a projected decline.
        observed_until=None if C1.name in (options.criteria or ()) else years[1] if years else year - span,
    )
