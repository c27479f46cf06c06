"""What goes into a Living Planet Index: its populations, hierarchy, weights and groups."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from jara.core.errors import InputError, Kind, Note, suggestion
from jara.core.intervals import Integers
from jara.core.wording import quoted_list
from jara.indicators.groups import find_column, form_groups
from jara.indicators.lpi.averaging import Lineage
from jara.indicators.lpi.options import LpiOptions
from jara.tables.cells import as_text, key
from jara.tables.formats.grid import Grid
from jara.tables.formats.sources import Source, open_grid
from jara.tables.layout.records import Records, read_further
from jara.tables.options import AbundanceOptions, ReadOptions
from jara.tables.populations import Population, PopulationTable, read_populations, take_populations
from jara.tables.questions import Doubt
from jara.tables.series import FEWEST_OBSERVED_YEARS, MOST_YEARS

# --- rlpi's infile: a list of population files, each with a group and perhaps weights.

Weights = dict[str, dict[str, float]]


def is_infile(grid: Grid) -> bool:
    """Return whether one of the first rows has rlpi's headings FileName and Group."""
    return any({"filename", "group"} <= {key(as_text(cell)) for cell in row} for row in grid.rows[:3])


def read_infile(
    source: Source, grid: Grid, reading: AbundanceOptions, fewest_years: int, weighted: bool
) -> tuple[PopulationTable, Weights]:
    """Return the populations, which get the traits file and group, and the weights by level and name."""
    records = Records(grid, ReadOptions(decimal=reading.decimal), ("FileName", "Group"))
    column = records.require("FileName")
    names = records.names(column, unique=True)
    groups = records.names(records.require("Group"))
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
    together = PopulationTable(
        list(populations.values()), (*records.notes, *notes), records.source, "rlpi's infile", left_out
    )
    return together, weights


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


# --- The design: populations, hierarchy, weights, groups and years.

USUAL_LEVELS = ("region", "ocean")
UNKNOWN = "unknown"
MOST_JACKKNIFED = 150
UNWEIGHTED = Note(
    Kind.ASSUMED,
    "Every species counts the same. ZSL's published index weighs realms and taxa: for that, give its infile.",
)


@dataclass(frozen=True)
class Design:
    """Who is averaged with whom. Populations go by their names throughout."""

    populations: list[Population]  # in the order of their lineages, so that few units are open at once
    levels: list[str]  # from the widest down to species
    lineages: dict[str, Lineage]
    species: dict[str, str]
    weights: dict[str, dict[str, float]]
    groups: dict[str, list[str]]
    jackknife: dict[str, list[str]]  # the populations that remain without each species
    years: Integers
    is_infile: bool
    unusable: dict[str, str]  # why each other population was left out
    left_out: tuple[str, ...]

    def weight(self, unit: Lineage) -> float:
        """Return the unit's weight among the members of the unit above it: 1 where its level has no weights."""
        level = self.levels[len(unit) - 1] if len(unit) <= len(self.levels) else None
        return self.weights[level][unit[-1]] if level in self.weights else 1.0


def design_index(
    data: Source, weights: Source | None, options: LpiOptions, reading: AbundanceOptions, notes: list[Note]
) -> tuple[Design, Iterable[Doubt]]:
    """Read the populations, and return what the index is to be made of. Adds to ``notes``.

    The doubts about the reading come apart from it, since they hold the whole file and a result keeps the design.
    """
    grid = open_grid(data, reading)
    fewest = 2 if options.method == "zsl" else FEWEST_OBSERVED_YEARS
    listed_weights: Weights = {}
    if is_listed := is_infile(grid):
        if options.levels or weights is not None:
            raise InputError("An infile gives its own levels and weights. Leave out --levels and --weights.")
        table, listed_weights = read_infile(data, grid, reading, fewest, not options.unweighted)
        options = replace(options, levels=("file", "group"))
    else:
        table = take_populations(data, grid, reading, options.levels or (), fewest)
        if options.unweighted:
            notes.append(Note(Kind.NO_EFFECT, "--unweighted has no effect without an infile of rlpi's."))
        if options.method == "zsl" and options.levels is None:
            options = replace(options, levels=("none",))
            if any(each.attributes.get("system") for each in table.populations):
                notes.append(UNWEIGHTED)
    notes += table.notes
    usable = [population for population in table.populations if not population.problem]
    if not usable:
        raise InputError(f"No population can be fitted. For one: {table.populations[0].problem}")
    traits = {each.name: {"species": each.name} | each.attributes for each in usable}
    levels = _levels(traits, options, notes)
    lineages = {name: (*(row.get(level, UNKNOWN) for level in levels), name) for name, row in traits.items()}
    species = {name: row["species"] for name, row in traits.items()}
    if weights is not None:
        listed_weights = _read_weights(weights, reading, levels, list(lineages.values()), notes)
    design = Design(
        populations=sorted(usable, key=lambda population: lineages[population.name]),
        levels=levels,
        lineages=lineages,
        species=species,
        weights=listed_weights,
        groups=form_groups(traits, options, notes),
        jackknife=_jackknife(species, notes) if options.jackknife else {},
        years=_years(usable, options),
        is_infile=is_listed,
        unusable={each.name: each.problem for each in table.populations if each.problem},
        left_out=table.left_out,
    )
    return design, table.doubts()


def _levels(traits: dict[str, dict[str, str]], options: LpiOptions, notes: list[Note]) -> list[str]:
    columns = {column for row in traits.values() for column in row}
    wanted = [name for name in USUAL_LEVELS if name in columns] if options.levels is None else options.levels
    named = [find_column(name, columns, "levels") for name in wanted if name.lower() != "none"]
    for level in named:
        if lacking := sum(level not in row for row in traits.values()):
            notes.append(
                Note(
                    Kind.ASSUMED,
                    '{count:count of population} with no {level} form one {level}, "{name}".',
                    count=lacking,
                    level=level,
                    name=UNKNOWN,
                )
            )
    return list(reversed(dict.fromkeys(named if "species" in named else ["species", *named])))


def _years(populations: list[Population], options: LpiOptions) -> Integers:
    observed = np.concatenate([series.observed_years for each in populations for series in each.series])
    first = int(observed.min())
    last = max(int(observed.max()), (options.extrapolate_to or 0) if options.method == "jara" else 0)
    start = first if options.start_year is None else options.start_year
    end = last if options.end_year is None else options.end_year
    if not max(start, first) < min(end, last) or end - start >= MOST_YEARS:
        raise InputError(
            f"An index from {start} to {end} cannot be made from data that cover {first}–{observed.max()}. "
            "Check --start-year, --end-year and --extrapolate-to."
        )
    return np.arange(start, end + 1)


def _jackknife(species: dict[str, str], notes: list[Note]) -> dict[str, list[str]]:
    names = sorted(set(species.values()))
    if len(names) > MOST_JACKKNIFED:
        raise InputError(
            f"The jackknife keeps an index for each species, and {len(names):,} are more than the limit of "
            f"{MOST_JACKKNIFED}. Use part of the table, or leave out --jackknife."
        )
    if len(names) == 1:
        notes.append(Note(Kind.NO_EFFECT, "There is only one species, so the jackknife has none to leave out."))
        return {}
    return {name: [population for population, its_species in species.items() if its_species != name] for name in names}


def _read_weights(
    source: Source, reading: ReadOptions, levels: list[str], lineages: list[Lineage], notes: list[Note]
) -> dict[str, dict[str, float]]:
    records = read_further(source, reading, ("level", "name", "weight"))
    level_column, name_column, weight_column = map(records.require, ("level", "name", "weight"))
    weights: dict[str, dict[str, float]] = {}
    rows = zip(records.text(level_column), records.text(name_column), records.numbers(weight_column), strict=True)
    for position, (level, name, weight) in enumerate(rows):
        by_name = weights.setdefault(find_column(level or "", levels, records.where(position, level_column)), {})
        if not weight >= 0 or name is None or name in by_name:
            raise InputError(
                f"{records.where(position, weight_column)}: each name needs one weight, neither missing nor negative."
            )
        by_name[name] = float(weight)
    for level, by_name in weights.items():
        units = {lineage[levels.index(level)] for lineage in lineages}
        if lacking := sorted(units - by_name.keys()):
            raise InputError(
                f"{records.source} weighs the level {level}, but not {quoted_list(lacking, 5)}."
                f"{suggestion(lacking[0], by_name.keys() - units)} Give each a weight."
            )
        if unused := sorted(by_name.keys() - units):
            notes.append(
                Note(
                    Kind.NO_EFFECT,
                    "{source}: no population belongs to {units}.",
                    source=records.source,
                    units=quoted_list(unused, 5),
                )
            )
    notes += records.notes
    return weights
