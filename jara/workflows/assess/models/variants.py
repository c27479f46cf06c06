"""The rows of the sensitivity table that several models share."""

from collections.abc import Iterator

from jara.tables.series import AbundanceTable
from jara.workflows.assess.models.base import Variant
from jara.workflows.assess.models.selection import without
from jara.workflows.assess.options import VerdictOptions

MOST_SERIES_LEFT_OUT = 12
AS_FIT = Variant("The rules of jara fit", as_fit=True)


def each_series_left_out(table: AbundanceTable) -> Iterator[Variant]:
    """Yield nothing where there is one series, or too many to refit."""
    if 1 < table.values.shape[1] <= MOST_SERIES_LEFT_OUT:
        yield from (series_left_out(table, name) for name in table.values)


def series_left_out(table: AbundanceTable, name: str) -> Variant:
    return Variant(f'Without "{name}"', refit=True, table=without(table, series=[name]))


def other_pattern(options: VerdictOptions) -> Variant:
    pattern = "linear" if options.pattern == "exponential" else "exponential"
    return Variant(f"The {pattern} pattern", options={"pattern": pattern})


def of_a_sampled_model(table: AbundanceTable, options: VerdictOptions, least_error: float) -> Iterator[Variant]:
    """``least_error`` is the minimum observation error that the model had."""
    yield Variant("Without the last three years", refit=True, table=without(table, years=table.values.index[-3:]))
    yield other_pattern(options)
    prior = "typical" if options.rate_prior == "vague" else "vague"
    yield Variant(f"The {prior} rate prior", options={"rate_prior": prior})
    for error in (least_error / 2, least_error * 2) if least_error else ():
        yield Variant(
            f"A minimum observation error of {error:g}", refit=True, settings={"min_observation_error": error}
        )
