"""The rows of the sensitivity table that several models share."""

from collections.abc import Collection, Iterator

from jara.workflows.assess.models.base import Variant
from jara.workflows.assess.options import VerdictOptions

MOST_SERIES_LEFT_OUT = 12
AS_FIT = Variant("The rules of jara fit", as_fit=True)
SEPARATE = Variant("A separate trend for each site (--sites separate)", options={"sites": "separate"}, refit=True)
EXPONENTIAL = {"pattern": "exponential", "pattern_before": None, "pattern_after": None}


def each_left_out(names: Collection[str]) -> Iterator[Variant]:
    """Yield nothing where there is one series, or too many to refit."""
    if 1 < len(names) <= MOST_SERIES_LEFT_OUT:
        yield from (Variant(f'Without "{name}"', refit=True, without=name) for name in names)


def other_pattern(options: VerdictOptions) -> Variant:
    pattern = "linear" if set(options.patterns) == {"exponential"} else "exponential"
    return Variant(f"The {pattern} pattern", options=EXPONENTIAL | {"pattern": pattern, "change": "ends"})


def of_a_sampled_model(options: VerdictOptions, least_error: float = 0) -> Iterator[Variant]:
    """``least_error`` is the minimum observation error that the model had."""
    yield Variant("Without the last three years", refit=True, without_last_years=3)
    yield other_pattern(options)
    prior = "typical" if options.rate_prior == "vague" else "vague"
    yield Variant(f"The {prior} rate prior", options={"rate_prior": prior})
    for error in (least_error / 2, least_error * 2) if least_error else ():
        yield Variant(
            f"A minimum observation error of {error:g}", refit=True, settings={"min_observation_error": error}
        )


def of_the_rules(options: VerdictOptions, has_spread: bool) -> Iterator[Variant]:
    """Yield the other measure of change and, where the result ``has_spread``, the other risk tolerance."""
    if options.change == "ends":
        yield Variant("The trend of all the years", options=EXPONENTIAL | {"change": "trend"})
    else:
        yield Variant("The two ends of the window", options={"change": "ends"})
    if has_spread:
        tolerance = 0.5 if options.risk_tolerance == 0.4 else 0.4
        yield Variant(f"A risk tolerance of {tolerance}", options={"risk_tolerance": tolerance})
