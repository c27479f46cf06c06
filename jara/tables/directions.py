"""What a user can say of a table's columns and rows, as text: ROLE=HEADING and HEADING=VALUE."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from jara.core import parsers


class Condition(NamedTuple):
    heading: str
    sign: str
    value: str

    @classmethod
    def of(cls, text: str) -> "Condition":
        found = re.fullmatch(r"\s*([^=]+?)\s*(>=|<=|!=|==?)\s*(.*?)\s*", text) or re.fullmatch(
            r"\s*(.+?)\s*([<>])\s*(.+?)\s*", text
        )
        if not found:
            raise ValueError("a heading and a value, such as season=spring, depth>=100 or site!=Reef")
        return cls(found[1], found[2].replace("==", "="), found[3])


def conditions(value: object) -> tuple[str, ...]:
    texts = _pairs(value)
    for text in texts:
        Condition.of(text)
    return texts


def assignments(value: object) -> tuple[str, ...]:
    parts = list(map(split_assignment, _pairs(value)))
    if not all(role and heading for role, heading in parts):
        raise ValueError("a role and a heading, such as year=Season or value=Nests")
    return tuple(f"{role}={heading}" for role, heading in parts)


def split_assignment(text: str) -> tuple[str, str]:
    role, _, heading = text.partition("=")
    return re.sub(r"[ -]", "_", role.strip().lower()), heading.strip()


def _pairs(value: object) -> tuple[str, ...]:
    """Python and TOML may give a mapping, and several values for a key."""
    if isinstance(value, Mapping):
        return tuple(f"{name}={each}" for name, given in value.items() for each in parsers.texts(given))
    return parsers.texts(value)
