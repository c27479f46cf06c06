"""The one record of what a table held and a result does not use. Every step of the reading adds to it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from jara.core.wording import plural, quoted, quoted_list, year_ranges
from jara.tables import vocabulary
from jara.tables.cells import as_text, find_year, holds_year
from jara.tables.options import Condition

# A database's thousands of other series would bury the result.
MOST_NAMED = 30
# The rows of a file that hold no observations, from the top down.
ASIDES = (
    "a title above the header",
    "units, descriptions or a second header",
    "a comment, a subtotal or a repeat of the header",
    "totals or notes below the table",
)
_SMALL_NUMBERS = {
    1: "",
    2: "two ",
    3: "three ",
    4: "four ",
    5: "five ",
    6: "six ",
    7: "seven ",
    8: "eight ",
    9: "nine ",
}
_OPPOSITES = {"!=": '"{}"', ">=": "under {}", "<=": "over {}", ">": "{} or less", "<": "{} or more"}


@dataclass
class LeftOut:
    columns: dict[str, str] = field(default_factory=dict)
    """Each with the reason."""
    rows: list[str] = field(default_factory=list)
    """In a few words for each reason."""
    years: set[int] = field(default_factory=set)
    """Those that the user left out whole."""

    def add_years(self, years: Collection[int]) -> None:
        self.years |= {*years}
        self.rows += the_years(years)

    def add_rows(self, numbers: Iterable[int], what: str) -> None:
        if count := len(list(numbers)):
            self.rows.append(f"{plural(count, 'row')} ({what})")

    def add_unwanted(self, column: str, conditions: Sequence[Condition], dropped: np.ndarray, kept: np.ndarray) -> None:
        """Say what the conditions of --where on one column leave out. The last two are that column's cells."""
        names = list(dict.fromkeys(map(as_text, pd.unique(dropped))))
        years, kept_years = ({(find_year(cell) or [0])[0] for cell in pd.unique(cells)} for cells in (dropped, kept))
        noun = vocabulary.noun_for(column)
        signs = {each.sign for each in conditions}
        if years.isdisjoint(kept_years) and all(map(holds_year, names)) and not vocabulary.names_stock(column):
            self.add_years(years)
        elif noun and signs == {"!="}:
            self.rows.append(f"the {_plural_noun(noun, len(names))} {quoted_list(names, MOST_NAMED)}")
        elif noun and signs == {"="}:
            count = _SMALL_NUMBERS.get(len(names), f"{len(names):,} ")
            self.rows.append(f"the other {count}{_plural_noun(noun, len(names))}")
        else:
            wanted = [quoted(each.value) for each in conditions if each.sign == "="]
            parts = [f"not {' or '.join(wanted)}"] if wanted else []
            parts += [_OPPOSITES[each.sign].format(each.value) for each in conditions if each.sign != "="]
            self.rows.append(f"the rows where {quoted(column)} is {', or '.join(parts)}")

    @property
    def phrases(self) -> tuple[str, ...]:
        return (*named("the column", list(self.columns)), *self.rows)


def without_asides(phrases: Iterable[str]) -> list[str]:
    """Return the `LeftOut.phrases` that mean something to a reader who does not have the file."""
    # Results that were stored earlier have the rows' numbers before these, and brackets around them.
    return [phrase for phrase in phrases if not phrase.removesuffix(")").endswith(ASIDES)]


def the_years(years: Collection[int]) -> list[str]:
    """Return a phrase such as "the years 1990–1994", or none for no years."""
    return [f"the {_plural_noun('year', len(years))} {year_ranges(years)}"] if years else []


def _plural_noun(noun: str, count: int) -> str:
    if count == 1 or noun.endswith("s"):
        return noun
    return "colonies" if noun == "colony" else f"{noun}s"


def named(noun: str, names: list[str]) -> list[str]:
    """Return a phrase such as 'the columns "A" and "B"', or none for no names."""
    ending = "s" if names[1:] and not noun.endswith("s") else ""
    return [f"{noun}{ending} {quoted_list(names, MOST_NAMED)}"] if names else []


def row_numbers(numbers: list[int]) -> str:
    return f"{'rows' if numbers[1:] else 'row'} {year_ranges(numbers)}"
