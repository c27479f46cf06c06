"""The settings that turn a change into a Red List category, and their wording."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from jara.core import parsers
from jara.core.options import Options, option
from jara.core.parsers import Coverage
from jara.core.wording import listing, signed_percent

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


# --- The settings that turn a change into a Red List category.

# `jara.fit` applies one of these. The criteria of `jara.assess` are in `jara.redlist.criteria`.
CRITERIA = ("A1", "A2", "A3", "A4")


@dataclass(frozen=True, kw_only=True)
class Rules(Options):
    HEADING = "Categories and intervals"

    criterion: str = option(
        "A2",
        parsers.choice(*CRITERIA),
        "A1: a past decline whose causes have ceased. A2: any other past decline. A3: a future one. "
        "A4: one that spans past and future.",
        metavar="A1..A4",
        r_name="criteria",
    )
    near_threatened: bool = option(
        False, parsers.logical, "Count the 10 points short of VU as Near Threatened.", r_name="NT_opt"
    )
    weak_least_concern: str = option(
        "NT", parsers.choice("NT", "VU"), "The status when LC leads with under 50%.", metavar="NT|VU"
    )
    credibility: float = option(
        0.95, parsers.number(above=0, below=1), "The probability inside each interval.", metavar="SHARE"
    )
    interval: str = option(
        "highest-density",
        parsers.choice("highest-density", "equal-tailed"),
        "highest-density: the narrowest interval, as in R-JARA. equal-tailed: as likely to miss on either side.",
        metavar="KIND",
    )

    @property
    def coverage(self) -> Coverage:
        return Coverage(self.credibility, self.interval == "equal-tailed")

    @property
    def thresholds(self) -> dict[str, float]:
        """The change, in percent, at or below which each category begins. The most threatened is first."""
        critical, endangered, vulnerable = (-90.0, -70.0, -50.0) if self.criterion == "A1" else (-80.0, -50.0, -30.0)
        band = {"NT": vulnerable + 10} if self.near_threatened else {}
        return {"CR": critical, "EN": endangered, "VU": vulnerable, **band}

    @property
    def categories(self) -> list[str]:
        return [*self.thresholds, "LC"]


# --- The rules in words, for a report's methods.


def describe_rules(rules: Rules) -> str:
    limits = listing(f"{name} at {signed_percent(limit, 0)}" for name, limit in rules.thresholds.items())
    convention = " The NT band is JARA's convention, not an IUCN threshold." if rules.near_threatened else ""
    return (
        f"Each draw of the change was placed under criterion {rules.criterion}, where the categories begin with "
        f"{limits}.{convention} The likely status is the most probable category, or {rules.weak_least_concern} "
        f"where that is LC with under 50%. Intervals are {rules.coverage} intervals."
    )
