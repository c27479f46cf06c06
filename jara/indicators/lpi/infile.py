"""rlpi's infile: a list of population files, each with a group and perhaps weights."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from jara.core.errors import InputError
from jara.core.notes import Kind
from jara.tables.cells import as_text, key
from jara.tables.formats.grid import Grid
from jara.tables.formats.sources import Source
from jara.tables.meaning.records import Records
from jara.tables.options import AbundanceOptions, ReadOptions
from jara.tables.populations import Population, PopulationTable, read_populations

Weights = dict[str, dict[str, float]]


def is_infile(grid: Grid) -> bool:
    """Return whether one of the first rows has rlpi's headings FileName and Group."""
    return any({"filename", "group"} <= {key(as_text(cell)) for cell in row} for row in grid.rows[:3])


def read_infile(
    source: Source, grid: Grid, reading: AbundanceOptions, fewest_years: int, weighted: bool
) -> tuple[PopulationTable, Weights]:
    """Return the populations, which get the traits file and group, and the weights by level and name."""
    records = Records(grid, ReadOptions(decimal=reading.decimal), ("FileName", "Group"))
    names, groups = (
        records.names(column := records.require("FileName"), unique=True),
        records.names(records.require("Group")),
    )
    folder = Path(source).parent if isinstance(source, str | Path) else Path()
    weights = _weights(records, names, groups) if weighted else {}
    tables = []
    for position, name in enumerate(names):
        # rlpi looks in the folder that R was started in, which is often the infile's or the one above.
        places = [folder / name, folder / Path(name.replace("\\", "/")).name, Path(name)]
        if not (path := next((each for each in places if each.is_file()), None)):
            raise InputError(
                f"{records.where(position, column)}: there is no file {places[0]}. Put it there, or correct its name."
            )
        tables.append(read_populations(path, reading, fewest_years=fewest_years))
    populations: dict[str, Population] = {}
    for name, group, table in zip(names, groups, tables, strict=True):
        for each in table.populations:
            label = each.name if each.name not in populations else f"{each.name} ({name})"
            populations[label] = replace(each, name=label, attributes=each.attributes | {"file": name, "group": group})
    notes = dict.fromkeys(note for table in tables for note in table.notes)
    left_out = tuple(dict.fromkeys(part for table in tables for part in table.left_out))
    return PopulationTable(
        list(populations.values()), (*records.notes, *notes), records.source, "rlpi's infile", left_out
    ), weights


def _weights(records: Records, names: list[str], groups: list[str]) -> Weights:
    weights: Weights = {}
    for level, heading, units in (("file", "Weighting", names), ("group", "WeightingB", groups)):
        if not (column := records.find(heading)):
            continue
        for position, (unit, weight) in enumerate(zip(units, records.numbers(column).tolist(), strict=True)):
            if not weight >= 0:
                trouble = "is missing" if np.isnan(weight) else f"{weight:g} is negative"
                raise InputError(
                    f"{records.where(position, column)}: the weight {trouble}. Give 0 or more, or pass --unweighted."
                )
            if weights.setdefault(level, {}).setdefault(unit, weight) != weight:
                raise InputError(
                    f"{records.where(position, column)}: group {unit} has two different weights. Give it one."
                )
        if not any(weights[level].values()):
            raise InputError(f'{records.source}: every weight in "{column}" is zero. Give some, or pass --unweighted.')
    if abs((total := sum(weights.get("group", {"": 1}).values())) - 1) > 0.01:
        records.note(
            Kind.DOUBT,
            "{source}: the groups' weights add up to {total:g}, not 1. ZSL's method takes them as they are.",
            total=total,
        )
    return weights
