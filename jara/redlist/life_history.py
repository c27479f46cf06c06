"""`jara.life_history`: generation length and maximum growth rate from a species' traits."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from jara.core.commands import Command
from jara.core.display import Block, Displayed
from jara.core.errors import InputError, Kind, Note, announce
from jara.core.options import Options, option
from jara.core.parsers import number


@dataclass(frozen=True, kw_only=True)
class Traits(Options):
    HEADING = "Traits"

    age_at_maturity: float | None = option(
        None,
        number(least=0, most=1000),
        "Age of females at first reproduction; 0 before the first birthday.",
        metavar="YEARS",
    )
    maximum_age: float | None = option(None, number(above=0), "Gives the generation length.", metavar="YEARS")
    z: float = option(
        0.5, number(least=0, most=1), "How far through the reproductive years the average parent is.", metavar="SHARE"
    )
    adult_mortality: float | None = option(
        None, number(above=0), "Yearly; gives the generation length without a maximum age.", metavar="RATE"
    )
    adult_survival: float | None = option(None, number(above=0, below=1), "Yearly; for r-max.", metavar="SHARE")
    daughters: float | None = option(None, number(above=0), "Daughters a female has a year; for r-max.", metavar="N")
    survival_to_maturity: float | None = option(
        None, number(above=0, most=1), "For r-max; adult survival over every juvenile year by default.", metavar="SHARE"
    )


USUAL_Z = Note(
    Kind.ASSUMED,
    "z was taken as 0.5. It is usually less (about 0.29 in mammals), so this generation length may be too long.",
    advice="Pass --z to set it.",
)

LIFE_HISTORY = Command(
    name="life-history",
    description="Work out a generation length, a maximum growth rate (r-max), or both.",
    examples=("--age-at-maturity 9 --maximum-age 28", "--age-at-maturity 11.5 --adult-survival 0.93 --daughters 10"),
    groups=(Traits,),
    first=("age_at_maturity", "maximum_age", "z", "adult_mortality", "adult_survival", "daughters"),
)


@dataclass(frozen=True)
class LifeHistory(Displayed):
    """What `jara.life_history` works out.

    ``generation_length`` is in years, and ``r_max`` is a yearly rate. Each is None where the traits do not give it.
    """

    generation_length: float | None
    r_max: float | None

    def summary(self) -> dict[str, Any]:
        """Both values, by name."""
        return asdict(self)

    @property
    def _account(self) -> list[Block]:
        lines = {"Generation length: {:.4g} years": self.generation_length, "r-max: {:.4f} a year": self.r_max}
        return [line.format(value) for line, value in lines.items() if value is not None]


@LIFE_HISTORY.function
def life_history(**traits: Any) -> LifeHistory:
    """Generation length and r-max, from a species' traits.

    ``age_at_maturity`` with ``maximum_age`` or ``adult_mortality`` gives the first. With ``adult_survival``
    and ``daughters`` it gives the second.
    """
    given = Traits.parse(traits)
    if given.age_at_maturity is None or given.changed().keys() <= {"age_at_maturity", "z"}:
        raise InputError(
            "Give --age-at-maturity, and with it --maximum-age or --adult-mortality for the generation length, "
            "or --adult-survival and --daughters for r-max."
        )
    result = LifeHistory(_generation_length(given.age_at_maturity, given), _r_max(given.age_at_maturity, given))
    if given.maximum_age is not None and "z" not in Traits.named(traits):
        announce([USUAL_Z])
    return result


def _generation_length(maturity: float, traits: Traits) -> float | None:
    if traits.maximum_age is None:
        return None if traits.adult_mortality is None else maturity + 1 / traits.adult_mortality
    if traits.adult_mortality is not None:
        raise InputError("maximum_age and adult_mortality are two ways to the generation length. Give only one.")
    if traits.maximum_age < maturity:
        raise InputError(f"maximum_age {traits.maximum_age:g} is below age_at_maturity {maturity:g}. Check both.")
    return maturity + traits.z * (traits.maximum_age - maturity)


def _r_max(maturity: float, traits: Traits) -> float | None:
    """Solve the Euler-Lotka equation of Pardo et al. (2016): l b = exp(r a) − S exp(r (a − 1))."""
    survival = traits.adult_survival
    daughters = traits.daughters
    juvenile = traits.survival_to_maturity
    if survival is None and daughters is None and juvenile is None:
        return None
    if survival is None or daughters is None:
        raise InputError("r-max needs both --adult-survival and --daughters.")
    if maturity == 0:
        raise InputError("r-max needs the age at maturity in fractions of a year, such as 0.5, and not 0.")
    from scipy.optimize import brentq

    log_recruits = math.log(daughters) + (math.log(juvenile) if juvenile else maturity * math.log(survival))

    def excess(rate: float) -> float:
        return 1 - survival * math.exp(-rate) - math.exp(min(log_recruits - rate * maturity, 700))

    return float(brentq(excess, math.log(survival) - 1, 1 + (abs(log_recruits) + 1) / maturity))
