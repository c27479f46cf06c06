"""Sort the members of an index into the groups of ``--by``."""

import bisect
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from jara.core.errors import InputError, suggestion
from jara.core.options import Options, option
from jara.core.parsers import number, several, text
from jara.core.wording import listing, quoted_list
from jara.tables.cells import key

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
    for column in columns:
        if key(column) == key(name):
            return column
    raise InputError(
        f'{setting} names "{name}", but no such column has one value for each population or species.'
        f"{suggestion(name, columns)} There are: {listing(sorted(columns), 20) or 'none'}."
    )


def form_groups(traits: Traits, options: GroupOptions, notes: list[str]) -> dict[str, list[str]]:
    """Each group's members, from each member's traits. The first group holds them all."""
    groups, available = {EVERYTHING: list(traits)}, {column for own in traits.values() for column in own}
    is_cut = False
    for column in dict.fromkeys(find_column(name, available, "by") for name in options.by):
        values = {member: own[column] for member, own in traits.items() if column in own}
        if lacking := [member for member in traits if member not in values]:
            notes.append(f"In no group of {column}, for want of a value: {quoted_list(lacking, 5)}.")
        if options.breaks and all(map(_is_number, values.values())):
            labels, is_cut = _class_names(column, breaks := sorted(set(options.breaks))), True
            values = {member: labels[bisect.bisect_left(breaks, float(value))] for member, value in values.items()}
        else:
            labels = sorted(set(values.values()))
        members: dict[str, list[str]] = {label: [] for label in labels}
        for member, label in values.items():
            members[label].append(member)
        for label, own in members.items():
            if own:
                groups[f"{column}: {label}" if label in groups else label] = own
            else:
                notes.append(f'The group "{label}" is empty, so it has no index.')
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
