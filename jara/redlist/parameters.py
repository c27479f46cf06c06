"""What the criteria need to know of a taxon, besides its population's trajectory."""

from dataclasses import dataclass
from typing import NamedTuple

from jara.redlist.rules import Rules


class Estimate(NamedTuple):
    """A best value within its plausible range."""

    low: float
    high: float
    best: float

    def __str__(self) -> str:
        """As IUCN's database writes it: ``11.5`` or ``9.8-13.6,11.5``."""
        low, high, best = (f"{value:.10g}" for value in self)
        return best if low == high else f"{low}-{high},{best}"


@dataclass(frozen=True, kw_only=True)
class RedListParameters:
    year: int  # of the assessment: the present, which anchors every window
    generation_length: float  # in years
    span: int  # the years of criterion A: three generations, and at least ten
    size: Estimate | None  # mature individuals
    risk_tolerance: float  # a category is met once it has this probability
    credibility: float  # the probability inside an interval

    def rules(self, criterion: str) -> Rules:
        """Return the thresholds and kind of interval for one of A1 to A4."""
        return Rules(criterion=criterion, near_threatened=True, credibility=self.credibility, interval="equal-tailed")
