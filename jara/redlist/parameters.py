"""What the criteria need to know of a taxon, besides its population's trajectory."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from jara.redlist.rules import Rules

if TYPE_CHECKING:
    from jara.core.intervals import Floats


class Estimate(NamedTuple):
    """A best value within its plausible range."""

    low: float
    high: float
    best: float

    def __str__(self) -> str:
        """As IUCN's database writes it: ``11.5`` or ``9.8-13.6,11.5``."""
        low, high, best = (f"{value:.10g}" for value in self)
        return best if low == high else f"{low}-{high},{best}"

    def quantile(self, shares: "Floats | float") -> "Floats":
        """Return the values at these shares of the way from low to high, with the best at one half."""
        # Not imported above, since the command line's help must do without NumPy.
        import numpy as np

        return np.asarray(np.interp(shares, [0, 0.5, 1], [self.low, self.best, self.high]))


@dataclass(frozen=True, kw_only=True)
class RedListParameters:
    year: int  # of the assessment: the present, which anchors every window
    generation_length: float  # in years
    span: int  # the years of criterion A: three generations, and at least ten
    size: Estimate | None  # mature individuals
    risk_tolerance: float  # a category is met once it has this probability
    credibility: float  # the probability inside an interval
    largest_subpopulation: Estimate | None = None  # mature individuals
    extreme_fluctuations: bool = False
    continuing_decline: bool | None = None  # the assessor's word; None leaves it to the last generation's change
    observed_until: int | None = None  # a window of C1 must start before this year; None lets any count
    none_left: bool = False  # and no reduction shows it, so D counts whichever criteria are named
    size_is_implied: bool = False  # by counts that are all zero, and not given by the assessor
    # False in results of stored format 2, where only a size's best value counted, and no size was Near Threatened.
    sizes_by_guidelines: bool = True

    def rules(self, criterion: str) -> Rules:
        """Return the thresholds and kind of interval for one of A1 to A4."""
        return Rules(criterion=criterion, near_threatened=True, credibility=self.credibility, interval="equal-tailed")
