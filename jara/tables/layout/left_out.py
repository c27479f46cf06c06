"""The one record of what a table held and a result does not use. Every step of the reading adds to it."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from jara.core.wording import quoted_list, year_ranges

# A database's thousands of other series would bury the result.
MOST_NAMED = 30
# The rows of a file that hold no observations, from the top down.
ASIDES = (
    "a title above the header",
    "units, descriptions or a second header",
    "a comment, a subtotal or a repeat of the header",
    "totals or notes below the table",
)


@dataclass
class LeftOut:
    columns: dict[str, str] = field(default_factory=dict)
    """Each with the reason."""
    rows: list[str] = field(default_factory=list)
    """In a few words for each reason."""

    def add_rows(self, numbers: Iterable[int], what: str) -> None:
        if numbers := list(numbers):
            self.rows.append(f"{row_numbers(numbers)} ({what})")

    @property
    def phrases(self) -> tuple[str, ...]:
        return (*named("the column", list(self.columns)), *self.rows)


def without_asides(phrases: Iterable[str]) -> list[str]:
    """Return the `LeftOut.phrases` that mean something to a reader who does not have the file."""
    return [phrase for phrase in phrases if not phrase.endswith(tuple(f"({aside})" for aside in ASIDES))]


def named(noun: str, names: list[str]) -> list[str]:
    """Return a phrase such as 'the columns "A" and "B"', or none for no names."""
    ending = "s" if names[1:] and not noun.endswith("s") else ""
    return [f"{noun}{ending} {quoted_list(names, MOST_NAMED)}"] if names else []


def row_numbers(numbers: list[int]) -> str:
    return f"{'rows' if numbers[1:] else 'row'} {year_ranges(numbers)}"
