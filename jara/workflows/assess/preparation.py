"""Check a table and its options for an assessment, before any sampling."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from jara.core.errors import InputError
from jara.core.notes import Kind, Note
from jara.redlist.parameters import RedListParameters
from jara.redlist.windows import LONGEST_FUTURE, red_list_span
from jara.tables.series import MOST_YEARS, AbundanceTable
from jara.trend.kinds import KINDS
from jara.trend.settings import Settings
from jara.workflows.assess.models import prepare_model
from jara.workflows.assess.models.base import PreparedModel, data_years
from jara.workflows.assess.options import NOT_ASSESSED_WITH, VerdictOptions


@dataclass(frozen=True)
class AssessmentInput:
    """One population, ready to be assessed."""

    model: PreparedModel
    settings: Settings  # of the model
    options: VerdictOptions
    parameters: RedListParameters
    notes: tuple[Note, ...]


def prepare_assessment(
    table: AbundanceTable, settings: Settings, options: VerdictOptions, notes: Sequence[Note] = ()
) -> AssessmentInput:
    """Choose the model, and refuse what cannot be assessed. ``settings`` holds the generation length."""
    if (length := settings.generation_length) is None:
        raise InputError("An assessment needs the generation length. Pass --generation-length YEARS.")
    if KINDS[settings.model].resamples:
        raise InputError(
            "Mixed trends are an average of populations, and no Red List criterion applies. Choose another --model."
        )
    if 2 * red_list_span(length) > MOST_YEARS:
        raise InputError(f"A generation length of {length:g} is too long. Check that it is in years.")
    defaults: dict[str, Any] = {
        entry.name: entry.default for entry in Settings.declarations() if entry.name in NOT_ASSESSED_WITH
    }
    settings = replace(replace(settings, **defaults), interval="equal-tailed", census_total="plain")
    model = prepare_model(table, settings, options, notes)
    notes, (first, last) = list(model.notes), data_years(model.table)
    year = last if options.assessment_year is None else options.assessment_year
    if not first < year <= last + LONGEST_FUTURE:
        raise InputError(
            f"assessment_year is {year}, but the data run from {first} to {last}. "
            f"Choose a year after {first}, and at most {LONGEST_FUTURE} years after the data."
        )
    if year < last:
        advice = "To leave them out, pass --end-year {year}."
        notes.append(Note(Kind.ASSUMED, "The data after {year} inform the fit too.", advice=advice, year=year))
    parameters = red_list_parameters(options, year, length, settings.credibility)
    return AssessmentInput(model, settings, options, parameters, tuple(notes))


def red_list_parameters(
    options: VerdictOptions, year: int, generation_length: float, credibility: float
) -> RedListParameters:
    """Return what the criteria need, for an assessment in ``year``."""
    return RedListParameters(
        year=year,
        generation_length=generation_length,
        span=red_list_span(generation_length),
        size=options.size,
        risk_tolerance=options.risk_tolerance,
        credibility=credibility,
    )
