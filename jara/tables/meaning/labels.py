"""Name each row's population and series, and describe populations by their other columns."""

import re
from collections.abc import Collection, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from jara.core.notes import Kind
from jara.tables import vocabulary
from jara.tables.cells import as_text, key
from jara.tables.meaning.records import Records
from jara.tables.meaning.roles import Labels


class Owner(NamedTuple):
    """Whose observations a row holds. Parts that the table does not give are empty."""

    population: str
    series: str
    species: str
    identifier: str
    places: tuple[str, ...]
    series_parts: tuple[str, ...]  # one from each column that names the series

    @property
    def names(self) -> tuple[str, ...]:
        return self.population, self.series, self.species, self.identifier, *self.places, *self.series_parts


def row_owners(records: Records, labels: Labels) -> list[Owner]:
    texts = [records.labels(column) for column in labels.columns]
    rows = list(zip(*texts, strict=True)) if texts else [()] * len(records)
    owners = {row: _owner(dict(zip(labels.columns, row, strict=True)), labels) for row in set(rows)}
    return [owners[row] for row in rows]


def describe_populations(
    records: Records, labels: Labels, members: dict[str, np.ndarray], owners: list[Owner], used: Collection[str]
) -> dict[str, dict[str, str]]:
    """For each population, the columns outside ``used`` that hold one value in all its rows."""
    attributes: dict[str, dict[str, str]] = {name: {} for name in members}
    rows = np.concatenate(list(members.values()))
    starts = np.cumsum([0, *map(len, members.values())])[:-1]
    for column in records.columns:
        if column in used:
            continue
        name = _attribute_name(column, labels)
        for role in ("generation_length", "region"):
            if stated := records.stated(role):
                name = role if column == stated[0] else f"input_{name}" if name == role else name
        if column == labels.species:
            texts: Sequence[str | None] = [owner.species for owner in owners]
        else:
            texts = records.labels(column) if column in labels.columns else _plain_numbers(records, column)
        codes, values = pd.factorize(np.array([text or None for text in texts], dtype=object)[rows])
        # Empty cells have the code -1, and count for neither extreme.
        highest = np.maximum.reduceat(codes, starts)
        is_constant = highest == np.minimum.reduceat(np.where(codes < 0, len(values), codes), starts)
        for found, value in zip(compress(attributes.values(), is_constant), values[highest[is_constant]], strict=True):
            found.setdefault(name, value)
        if name == "generation_length" and (varying := list(compress(members, ~is_constant & (highest >= 0)))):
            text = '{source}: "{column}" differs within {populations:names}, so is not used there.'
            records.note(Kind.LEFT_OUT, text, column=column, populations=varying)
    return attributes


def _owner(row: dict[str, str], labels: Labels) -> Owner:
    genus, species, identifier = (
        row.get(column or "", "") for column in (labels.genus, labels.species, labels.identifier)
    )
    if genus and species and not re.search("[ _]", species):
        species = f"{genus} {species}"
    places = tuple(row[column] for column in labels.places if row[column])
    population = f"{species} {identifier}".strip() if identifier else ", ".join(filter(None, [species, *places]))
    parts = tuple(row[column] for column in labels.series)
    return Owner(population, ", ".join(filter(None, parts)), species, identifier, places, parts)


def _attribute_name(column: str, labels: Labels) -> str:
    if column == labels.species:
        return "species"
    if key(column) == "species":
        return "species_epithet" if labels.species else "species"
    if key(column) in vocabulary.GENERATION_LENGTH:
        return "generation_length"
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column)
    return "_".join(re.findall(r"[^\W_]+", spaced.lower())) or column


def _plain_numbers(records: Records, column: str) -> list[str | None]:
    """The column's text, with numbers in Python's syntax. Codes such as 007 stay as they are."""
    texts = records.text(column)
    present = set(filter(None, texts))
    if 2 * sum(text[-1].isdigit() for text in present) < len(present) or any(
        re.match(r"0\d", text) for text in present
    ):
        return texts
    values = records.number_reader.read_quietly(column).tolist()
    return [as_text(value) if text and abs(value) < 2**53 else text for text, value in zip(texts, values, strict=True)]
