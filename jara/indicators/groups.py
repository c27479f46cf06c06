"""The headings that the indicators' tables share, and the groups of ``--by``."""

import bisect
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from jara.core.errors import InputError, Kind, Note, suggestion
from jara.core.options import Options, option
from jara.core.parsers import number, several, text
from jara.core.wording import listing, quoted_list
from jara.tables.cells import key, usual_spellings

# --- Headings that several indicators' tables share.

YEAR = ("year", "yr")
SPECIES = ("species", "binomial", "scientific name", "taxon")


# --- Sort the members of an index into the groups of ``--by``.

EVERYTHING = "all"
Traits = Mapping[str, Mapping[str, str]]


@dataclass(frozen=True, kw_only=True)
class GroupOptions(Options):
    HEADING = "Groups"

    by: tuple[str, ...] = option(
        (), several(text), "Also give an index for each value of this column.", metavar="COLUMN", repeatable=True
    )
    breaks: tuple[float, ...] | None = option(
        None, several(number()), "Cut a numeric --by column into classes that end at these values.", metavar="LIST"
    )


def find_column(name: str, columns: Collection[str], setting: str) -> str:
    """Return the column that ``name`` means, however it is spelt. An error blames ``setting``."""
    for column in columns:
        if key(column) == key(name):
            return column
    raise InputError(
        f'{setting} names "{name}", but no such column has one value for each population or species.'
        f"{suggestion(name, columns)} There are: {listing(sorted(columns), 20) or 'none'}."
    )


def form_groups(traits: Traits, options: GroupOptions, notes: list[Note]) -> dict[str, list[str]]:
    """Return the names of each group's members, by the group's label. The first group holds them all."""
    groups = {EVERYTHING: list(traits)}
    available = {column for row in traits.values() for column in row}
    is_cut = False
    for column in dict.fromkeys(find_column(name, available, "by") for name in options.by):
        values = {member: row[column] for member, row in traits.items() if column in row}
        if lacking := [member for member in traits if member not in values]:
            notes.append(
                Note(
                    Kind.LEFT_OUT,
                    "In no group of {column}, for want of a value: {members}.",
                    column=column,
                    members=quoted_list(lacking, 5),
                )
            )
        if options.breaks and all(map(_is_number, values.values())):
            breaks = sorted(set(options.breaks))
            labels = _class_names(column, breaks)
            is_cut = True
            values = {member: labels[bisect.bisect_left(breaks, float(value))] for member, value in values.items()}
        else:
            usual = usual_spellings(values.values(), f'The column "{column}"', notes)
            labels = sorted(set(usual.values()))
            values = {member: usual[value] for member, value in values.items()}
        members: dict[str, list[str]] = {label: [] for label in labels}
        for member, label in values.items():
            members[label].append(member)
        for label, names in members.items():
            if names:
                groups[f"{column}: {label}" if label in groups else label] = names
            else:
                notes.append(Note(Kind.LEFT_OUT, 'The group "{group}" is empty, so it has no index.', group=label))
    if options.breaks and not is_cut:
        raise InputError("breaks cuts a column of numbers into classes, but no --by column holds only numbers.")
    return groups


def _class_names(column: str, breaks: Sequence[float]) -> list[str]:
    middle = [f"{low:g} < {column} ≤ {high:g}" for low, high in pairwise(breaks)]
    return [f"{column} ≤ {breaks[0]:g}", *middle, f"{column} > {breaks[-1]:g}"]


def _is_number(cell: str) -> bool:
    try:
        return math.isfinite(float(cell))
    except ValueError:
        return False
