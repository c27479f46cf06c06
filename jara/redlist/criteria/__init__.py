"""The criteria of the Red List (version 3.1), each one object, and the verdict that they give together."""

from collections.abc import Collection, Sequence
from itertools import groupby

from jara.redlist.criteria.base import ORDER, Criterion, CriterionResult
from jara.redlist.criteria.reduction import A1, A2, A3, A4
from jara.redlist.criteria.small import C1, C2, D
from jara.redlist.parameters import RedListParameters
from jara.redlist.trajectory import Period, Trajectory

# In the order of a criteria code.
CRITERIA: dict[str, Criterion] = {criterion.name: criterion for criterion in (A1, A2, A3, A4, C1, C2, D)}
# These need evidence that counts do not give.
NEVER_ASSESSED = ("B", "D2", "E")


def apply_criteria(
    population: Trajectory, parameters: RedListParameters, only: Collection[str] = CRITERIA
) -> dict[str, CriterionResult]:
    """Return the result of every criterion that can be applied, or of ``only`` some, by name."""
    return {
        name: criterion.apply(population, parameters)
        for name, criterion in CRITERIA.items()
        if name in only and criterion.can_apply(parameters)
    }


def counted_criteria(named: Collection[str] | None, parameters: RedListParameters) -> list[str]:
    """Return the names of the criteria that decide the verdict: those ``named``, or else the usual ones."""
    if named is None:
        named = [name for name, criterion in CRITERIA.items() if criterion.counts_by_default(parameters)]
    return [name for name in CRITERIA if name in named or (parameters.none_left and name == D.name)]


def year_range(parameters: RedListParameters) -> Period:
    """Return the first and last year that any criterion looks at."""
    years = [year for criterion in CRITERIA.values() for window in criterion.windows(parameters) for year in window]
    return min(years), max(years)


def overall_status(results: Sequence[CriterionResult]) -> str:
    """Return the most threatened category among the results."""
    return min((each.status for each in results), key=ORDER.index)


def overall_range(results: Sequence[CriterionResult]) -> tuple[str, str]:
    """Return the plausible range, the more threatened end first. Any one criterion can raise either end."""
    worst, mildest = (min(ends, key=ORDER.index) for ends in zip(*(each.range for each in results), strict=True))
    return worst, mildest


def adjusted(category: str, steps: int) -> str:
    """Return a category moved up the scale of threat by ``steps``, as a regional list may, and held within CR to LC."""
    return ORDER[min(max(ORDER.index(category) - steps, 0), len(ORDER) - 1)]


def criteria_code(results: Sequence[CriterionResult], basis: str, regional_steps: int = 0) -> str:
    """Return the category with every criterion that gives it, as in ``EN A2bd+4bd; C1``.

    A category that a regional adjustment has moved gets a degree sign, as in ``VU° D``.
    """
    status = overall_status(results)
    listed = adjusted(status, regional_steps)
    codes = sorted(
        each.criterion.code(each, basis) for each in results if each.status == status and "LC" not in (status, listed)
    )
    by_letter = (letter + "+".join(code[1:] for code in group) for letter, group in groupby(codes, lambda c: c[0]))
    return f"{listed}{'' if listed == status else '°'} {'; '.join(by_letter)}".strip()
