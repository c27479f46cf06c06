"""What goes into a Living Planet Index: its populations, hierarchy, weights, groups and years."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from jara.core.errors import InputError, suggestion
from jara.core.intervals import Integers
from jara.core.notes import Kind, Note
from jara.core.wording import quoted_list
from jara.indicators.groups import find_column, form_groups
from jara.indicators.lpi.hierarchy import Lineage
from jara.indicators.lpi.infile import Weights, is_infile, read_infile
from jara.indicators.lpi.options import LpiOptions
from jara.tables.abundance import Source
from jara.tables.doubts import Doubt
from jara.tables.formats.sources import open_grid
from jara.tables.meaning.records import read_further
from jara.tables.options import AbundanceOptions, ReadOptions
from jara.tables.populations import Population, take_populations
from jara.tables.series import FEWEST_OBSERVED_YEARS, MOST_YEARS

USUAL_LEVELS = ("region", "ocean")
UNKNOWN = "unknown"
MOST_JACKKNIFED = 150
UNWEIGHTED = Note(
    Kind.ASSUMED,
    "Every species counts the same. ZSL's published index weighs realms and taxa: for that, give its infile.",
)


@dataclass(frozen=True)
class Design:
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
    doubts: Callable[[], Iterable[Doubt]]  # finds the other plausible readings of the table

    def weight(self, unit: Lineage) -> float:
        """Return the unit's weight among the members of the unit above it: 1 where its level has no weights."""
        level = self.levels[len(unit) - 1] if len(unit) <= len(self.levels) else None
        return self.weights[level][unit[-1]] if level in self.weights else 1.0


def design_index(
    data: Source, weights: Source | None, options: LpiOptions, reading: AbundanceOptions, notes: list[Note]
) -> Design:
    """Read the populations, and return what the index is to be made of. Adds to ``notes``."""
    grid, fewest = open_grid(data, reading), 2 if options.method == "zsl" else FEWEST_OBSERVED_YEARS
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
            notes += [UNWEIGHTED] if any(each.attributes.get("system") for each in table.populations) else []
    notes += table.notes
    usable = [population for population in table.populations if not population.problem]
    if not usable:
        raise InputError(f"No population can be fitted. For one: {table.populations[0].problem}")
    traits = {each.name: {"species": each.name} | each.attributes for each in usable}
    levels = _levels(traits, options, notes)
    lineages = {name: (*(row.get(level, UNKNOWN) for level in levels), name) for name, row in traits.items()}
    species = {name: row["species"] for name, row in traits.items()}
    return Design(
        populations=sorted(usable, key=lambda population: lineages[population.name]),
        levels=levels,
        lineages=lineages,
        species=species,
        weights=listed_weights
        if weights is None
        else _read_weights(weights, reading, levels, list(lineages.values()), notes),
        groups=form_groups(traits, options, notes),
        jackknife=_jackknife(species, notes) if options.jackknife else {},
        years=_years(usable, options),
        is_infile=is_listed,
        unusable={each.name: each.problem for each in table.populations if each.problem},
        left_out=table.left_out,
        doubts=table.doubts,
    )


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
    first, last = (
        int(observed.min()),
        max(int(observed.max()), (options.extrapolate_to or 0) if options.method == "jara" else 0),
    )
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
