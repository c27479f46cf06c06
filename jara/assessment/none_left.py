"""A population whose counts end in zeros (Guidelines, section 11.2)."""

from dataclasses import replace

import pandas as pd

from jara.assessment.options import VerdictOptions
from jara.core.errors import InputError, Kind, Note
from jara.redlist.criteria import A1, A2, VERY_SMALL, Estimate, RedListParameters, counted_criteria


def with_none_left(parameters: RedListParameters, options: VerdictOptions, gone: int | None) -> RedListParameters:
    """Return the parameters with D made to count, where the loss is one that no past reduction would show."""
    if gone is None or gone > parameters.year:
        return parameters
    counted = counted_criteria(options.criteria, parameters)
    if gone > parameters.year - parameters.span and {A1.name, A2.name} & set(counted):
        return parameters
    if parameters.size is None:
        return replace(parameters, none_left=True, size=Estimate(0, 0, 0), size_is_implied=True)
    if parameters.size.best >= VERY_SMALL[0]:
        raise InputError(
            f"Every count since {gone} is zero, but --mature-individuals is {parameters.size.best:,.0f}. "
            "If the animals are elsewhere, add their counts, or give their subpopulation in --subpopulations."
        )
    return replace(parameters, none_left=True)


def earlier_zeros(values: pd.DataFrame) -> list[int]:
    """Return the years in which every series was counted and none were found, between years with finds."""
    is_empty = (values == 0).all(axis=1)
    has_finds = (values > 0).any(axis=1)
    return list(values.index[is_empty & has_finds.cummax() & has_finds[::-1].cummax()[::-1]])


def none_left_doubts(values: pd.DataFrame, gone: int | None, parameters: RedListParameters) -> list[Note]:
    """Return the pointer to Possibly Extinct, and a warning for whatever speaks against it."""
    size = parameters.size
    tag = "Consider the tag Possibly Extinct, which needs evidence on surveys and threats."
    if gone is None or gone > parameters.year:
        return [Note(Kind.DOUBT, f"The size given is zero. {tag}")] if size and size.high == 0 else []
    notes = [Note(Kind.DOUBT, "Every series is at zero from {year}, so none are taken to be left. " + tag, year=gone)]
    if size and size.best >= VERY_SMALL[0]:
        text = "The counts end in zeros, but the size given is {size:,.0f}. If they live elsewhere, this is too severe."
        notes.append(Note(Kind.DOUBT, text, size=size.best))
    if earlier := earlier_zeros(values):
        text = "None were counted in {years:years} either, and some were found later. The last zero may be chance."
        notes.append(Note(Kind.DOUBT, text, advice="To see the trend without it, pass --end-year.", years=earlier))
    return notes
