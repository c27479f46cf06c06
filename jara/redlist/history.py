"""The category in past years, and the five-year rule for moving to a lower one (Guidelines, section 2.2.1)."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from jara.redlist.criteria.base import ORDER, CriterionResult
from jara.redlist.criteria.reduction import A2
from jara.redlist.parameters import RedListParameters
from jara.redlist.trajectory import Trajectory

WAIT = 5  # years


def past_results(
    population: Trajectory, parameters: RedListParameters, years: Iterable[int]
) -> dict[int, CriterionResult]:
    """Return what A2 gives for an assessment in each of these years, with all the data that there are now."""
    return {year: A2.apply(population, replace(parameters, year=year)) for year in years}


class Move(NamedTuple):
    """Whether a taxon may leave the category that it is listed in."""

    allowed: bool | None  # None where the data are too short to tell
    lower_since: int | None = None  # the first of the unbroken years in which it has been lower, as far as is known


def five_year_rule(listed_as: str, status: str, year: int, past: Mapping[int, str]) -> Move:
    """Return whether the move to ``status`` may be made in ``year``. ``past`` holds earlier years' categories."""
    listed = ORDER.index(listed_as)
    if ORDER.index(status) <= listed:
        return Move(allowed=True)
    since = year
    while since - 1 in past and ORDER.index(past[since - 1]) > listed:
        since -= 1
    if year - since >= WAIT:
        return Move(True, since)
    return Move(False if since - 1 in past else None, since)
