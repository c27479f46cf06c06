"""The Living Planet Index as ZSL's R package rlpi computes it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from jara.core.intervals import Band, Floats, Integers
from jara.core.notes import Kind, Note
from jara.core.progress import progress_bar
from jara.core.wording import listing, year_ranges
from jara.engines.r_stream import RStream
from jara.indicators.groups import EVERYTHING
from jara.indicators.lpi.design import Design
from jara.indicators.lpi.hierarchy import Lineage
from jara.indicators.lpi.series import Index, Indices, Trend
from jara.indicators.lpi.splines import smooth
from jara.tables.series import Series

BOOTSTRAPS = 100
FEWEST_FOR_SPLINE = 6
LONGEST_MEAN_GAP = 100
TOO_FEW = "Its values are too few, or a century apart."

# Each unit above the species (rlpi's file), with its species' yearly changes as (species, years).
Files = dict[Lineage, Floats]


def zsl_indices(
    design: Design, chain_only: bool, seed: int, credibility: float, progress: bool
) -> tuple[Indices, list[Note]]:
    """Return each group's index by ZSL's method (Collen et al. 2009), and the notes that it gave rise to."""
    changes: dict[str, list[Floats]] = {}
    outcomes: dict[str, Trend | str] = {}
    with progress_bar("Smoothing", len(design.populations), progress) as advance, np.errstate(all="ignore"):
        for population in design.populations:
            trends = [trend for each in population.series if (trend := _trend(each, chain_only))]
            changes[population.name] = [_yearly(each, design.years) for each in trends]
            series_notes = tuple(dict.fromkeys(note for each in trends for note in each.notes))
            outcomes[population.name] = replace(trends[0], notes=series_notes) if trends else TOO_FEW
            advance(1)

    def indices(members: dict[str, list[str]]) -> dict[str, Index]:
        by_group = ((name, _files(design, names, changes)) for name, names in members.items())
        informed = (
            (name, files) for name, files in by_group if any(np.isfinite(each).any() for each in files.values())
        )
        return {name: _index(design, files, RStream.from_seed(seed), credibility) for name, files in informed}

    notes = _silent_units(design, _files(design, design.groups[EVERYTHING], changes))
    if shifted := sum(isinstance(each, Trend) and bool(each.notes) for each in outcomes.values()):
        notes.append(
            Note(
                Kind.CHANGED_DATA,
                "{count:count of population} with zeros had 1% of their mean added to every value, as in rlpi.",
                count=shifted,
            )
        )
    return Indices(indices(design.groups), indices(design.jackknife), outcomes), notes


def quick_change(design: Design) -> float:
    """Return the whole index's change in percent by the chain method, with no splines and no interval."""
    changes = {
        population.name: [_yearly(trend, design.years) for each in population.series if (trend := _trend(each, True))]
        for population in design.populations
    }
    files = _files(design, design.groups[EVERYTHING], changes)
    steps = _overall(design, {unit: _mean(species) for unit, species in files.items()}) if files else 0
    return float(100 * (10 ** np.nansum(steps) - 1))


def _trend(series: Series, chain_only: bool) -> Trend | None:
    """Smooth the series by a spline, or else interpolate it log-linearly (the chain method)."""
    order = [row for row in np.argsort(series.years) if not np.isnan(series.values[row])]
    years, values = series.years[order], series.values[order]
    notes: tuple[Note, ...] = ()
    if len(years) < 2 or np.ptp(years) / len(years) >= LONGEST_MEAN_GAP:
        return None
    if not values.all():
        values = values + (0.01 * values[values > 0].mean() if values.any() else 1)
        notes = (Note(Kind.CHANGED_DATA, "It has zeros, so 1% of its mean was added to every value."),)
    every, logs = np.arange(years[0], years[-1] + 1), np.log(values)
    fit = smooth(years, logs) if len(years) >= FEWEST_FOR_SPLINE and np.ptp(logs) and not chain_only else None
    levels = np.exp(fit.logs if fit and fit.is_accepted else np.interp(every, years, logs))
    observed = np.full((len(every), 1), np.nan)
    observed[years - years[0], 0] = values
    return Trend(every, Band(levels, levels, levels), observed, True, notes)


def _yearly(trend: Trend, years: Integers) -> Floats:
    """Changes in log10, dated by the later year. The index's first year has none."""
    changes, rows = np.full(len(years), np.nan), trend.years[1:] - years[0]
    inside = (rows > 0) & (rows < len(years))
    changes[rows[inside]] = np.clip(np.diff(np.log10(trend.band.median)), -1, 1)[inside]
    return changes


def _files(design: Design, members: Sequence[str], changes: dict[str, list[Floats]]) -> Files:
    """In the table's order, which the bootstrap's random numbers follow."""
    units: dict[Lineage, dict[str, list[Floats]]] = defaultdict(lambda: defaultdict(list))
    for member in members:
        *unit, species, _ = design.lineages[member]
        if changes[member]:
            units[tuple(unit)][species] += changes[member]
    return {unit: np.array([_mean(np.array(rows)) for rows in species.values()]) for unit, species in units.items()}


def _mean(values: Floats) -> Floats:
    """Along the first axis, of those with a value."""
    counts = np.isfinite(values).sum(axis=0)
    return np.nansum(values, axis=0) / np.where(counts, counts, np.nan)


def _overall(design: Design, means: dict[Lineage, Floats], *, is_bootstrap: bool = False) -> Floats:
    """From the files up through their groups. Under weights, a unit without data counts as no change."""
    for depth in range(len(design.levels) - 1, 0, -1):
        members: dict[Lineage, list[Lineage]] = defaultdict(list)
        for unit in means:
            members[unit[:-1]].append(unit)
        is_top, level, combined = depth == 1, design.levels[depth - 1], {}
        for parent, units in members.items():
            values = np.array([means[unit] for unit in units])
            values = np.nan_to_num(values) if is_bootstrap and is_top and len(design.levels) > 2 else values
            if level not in design.weights:
                combined[parent] = _mean(values)
                continue
            weights = np.array([design.weight(unit) for unit in units])
            # rlpi takes the weights of its groups as they are.
            is_whole = is_top and design.is_infile and len(units) == len(design.weights[level])
            total = np.tensordot(weights if is_whole else weights / (weights.sum() or 1), np.nan_to_num(values), 1)
            combined[parent] = np.where(np.isfinite(values).any(axis=0), total, np.nan)
        means = combined
    return means[()]


def _index(design: Design, files: Files, stream: RStream, credibility: float) -> Index:
    """Return the chained index, with an interval from a bootstrap of the species within each file and year."""
    overall = _overall(design, {unit: _mean(species) for unit, species in files.items()})
    present = {unit: [year[np.isfinite(year)] for year in species.T] for unit, species in files.items()}
    resampled = {unit: np.full((len(overall), BOOTSTRAPS), np.nan) for unit in files}
    for replicate, year in np.ndindex(BOOTSTRAPS, len(overall)):
        for unit, changes in present.items():
            if size := len(changes[year]):
                resampled[unit][year, replicate] = changes[year][stream.indices(size, size)].mean()
    estimate, draws = (
        10 ** np.cumsum(np.nan_to_num(each), axis=0)
        for each in (overall, _overall(design, resampled, is_bootstrap=True))
    )
    return Index.bootstrapped(estimate, draws, design.years, np.flatnonzero(np.isfinite(overall)), credibility)


def _silent_units(design: Design, files: Files) -> list[Note]:
    gaps = {
        unit[-1]: design.years[1:][~np.isfinite(changes[:, 1:]).any(axis=0)] for unit, changes in files.items() if unit
    }
    silent = [f'"{name}" in {year_ranges(years)}' for name, years in gaps.items() if years.size]
    if not (design.weights and silent):
        return []
    text = "As in rlpi, a weighted unit without data counts as no change, which damps the trend: {gaps}."
    return [Note(Kind.DOUBT, text, gaps=listing(silent, 5))]
