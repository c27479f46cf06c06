"""Parsers of the values that only the options of an assessment take."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

from jara.core import parsers
from jara.redlist.parameters import Estimate

if TYPE_CHECKING:
    from jara.redlist.criteria.base import Criterion


def estimate(value: float | str) -> Estimate:
    """Read ``11.5`` or ``9.8-13.6,11.5``. Without a best value it is the middle."""
    figure = r"\s*(\d+\.?\d*(?:e\+?\d+)?|\.\d+)\s*"
    found = re.fullmatch(rf"{figure}(?:[-–]{figure}(?:,{figure})?)?", str(value))
    low, high = (float(found[1]), float(found[2] or found[1])) if found else (-1, -1)
    best = float(found[3]) if found and found[3] else (low + high) / 2
    # In 0-1,000 the comma marks thousands.
    if not 0 <= low <= best <= high < 1e15 or re.search(r",\s*0\d", str(value)):
        raise ValueError("a number like 2400 or 7.5, or a range with its best value inside, such as 9.8-13.6,11.5")
    return Estimate(low, high, best)


def lacks_best(value: float | str | None) -> bool:
    """Whether an option's value is a range whose best value was not given."""
    return isinstance(value, str) and "," not in value


def number_or_range(value: object) -> str | float:
    """Return a single number as such, and a range as its text."""
    if isinstance(value, tuple | list) and len(value) in (2, 3):
        value = "{}-{}".format(*value) + "".join(f",{best}" for best in value[2:])
    low, high, best = estimate(str(value))
    return best if low == high else str(value).replace(" ", "")


def years_or_range(value: object) -> str | float:
    if estimate(parsed := number_or_range(value)).low == 0:
        raise ValueError("a number above 0, or a range of such numbers")
    return parsed


def known_criteria() -> Mapping[str, "Criterion"]:
    # Not imported above, since the help must do without NumPy.
    from jara.redlist.criteria import CRITERIA

    return CRITERIA


def criterion_names(value: object) -> tuple[str, ...]:
    return parsers.several(parsers.choice(*known_criteria()))(value)


def basis_letters(value: object) -> str:
    letters = set("".join(parsers.texts(value)).lower()) - set(", +")
    if not letters or not letters <= set("abcde"):
        raise ValueError("some of the letters a to e, such as bd")
    return "".join(sorted(letters))


def taxon_id(value: object) -> str:
    if not re.fullmatch(r"[0-9]+", str(value)):
        raise ValueError("the taxon's number in SIS")
    return str(value)


class YesOrNo(parsers.Choice):
    """Python's True and False will do too."""

    def __init__(self) -> None:
        super().__init__(("yes", "no"))

    def __call__(self, value: object) -> str:
        return super().__call__({True: "yes", False: "no"}[value] if isinstance(value, bool) else value)
