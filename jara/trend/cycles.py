"""Populations that cycle: finding the period, and the means of whole cycles that are fitted instead."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from jara.core.errors import InputError, Kind, Note
from jara.core.intervals import Floats, Integers
from jara.core.wording import year_ranges
from jara.tables.questions import Alternative, Doubt
from jara.tables.series import AbundanceTable

LONGEST_PERIOD = 12  # years
FEWEST_CYCLES = 3
# Among all the periods that are tried, about this share of series with no cycle would show one so clearly.
FALSE_ALARMS = 0.01
# The best year of a cycle over the worst. Less than this does no harm.
SMALLEST_SWING = 2
ROUNDS = 50  # of fitting the levels of cycles and of lines in turn


class Cycle(NamedTuple):
    period: int  # years
    swing: float  # the best year of the cycle over the worst


def find_cycle(logs: pd.Series) -> Cycle | None:
    """Return the clearest period in one series of log abundance by year, or None.

    Years that are a period apart form a line, and each line has a level. The levels must stand out both from the
    scatter about a straight trend and from the yearly steps, so that neither noise nor a slow wander passes.
    """
    logs = logs.dropna()
    years, values = logs.index.to_numpy(), logs.to_numpy()
    periods = range(2, min(LONGEST_PERIOD, len(years) // FEWEST_CYCLES) + 1)
    found = []
    for period in periods:
        lines = np.eye(period)[years % period]
        trend = np.column_stack([np.ones(len(years)), years - years.mean()])
        by_levels, _ = _test_of_lines(values, trend, lines)
        by_steps, levels = _test_of_lines(np.diff(values), np.diff(trend, axis=0), np.diff(lines, axis=0))
        cycle = Cycle(period, float(np.exp(np.ptp(levels[lines.any(axis=0)]))))
        if max(by_levels, by_steps) < FALSE_ALARMS / len(periods) and cycle.swing >= SMALLEST_SWING:
            found.append((by_levels * by_steps, cycle))
    return min(found)[1] if found else None


def _test_of_lines(values: Floats, trend: Floats, lines: Floats) -> tuple[float, Floats]:
    """Return the p-value of the F-test for adding the ``lines`` to the ``trend``, and their fitted levels."""
    both = np.column_stack([trend, lines])
    plain, _, plain_rank, _ = np.linalg.lstsq(trend, values, rcond=1e-9)
    fuller, _, rank, _ = np.linalg.lstsq(both, values, rcond=1e-9)
    levels = fuller[trend.shape[1] :].astype(float)
    before = np.sum((values - trend @ plain) ** 2)
    after = np.sum((values - both @ fuller) ** 2)
    # Most series are far from showing a cycle, and SciPy is slow to load.
    if rank == plain_rank or rank >= len(values) or after >= 0.9 * before or np.ptp(levels) < np.log(SMALLEST_SWING):
        return 1, levels
    from scipy.special import betainc

    return float(betainc((len(values) - rank) / 2, (rank - plain_rank) / 2, after / before)), levels


def lines_of(table: AbundanceTable, period: int) -> list[AbundanceTable]:
    """Return a table for each line of the cycle that has any animals, in which the other years are gaps."""
    years = table.values.index

    def line(phase: int) -> AbundanceTable:
        return table.mapped(lambda frame: frame[years % period == phase].reindex(years))

    return [each for each in map(line, range(period)) if each.values.any(axis=None)]


def cycle_doubt(cycle: Cycle) -> Doubt:
    swing = f"{float(f'{cycle.swing:.2g}'):,.0f}-fold"
    seen = f"The counts rise and fall about {swing} every {cycle.period} years."
    advice = "To fit the means of whole cycles, pass --cycle {period}."
    return Doubt(
        f"{seen} Is that a cycle?",
        Alternative("It is not: fit each year", {"cycle": "1"}),
        (Alternative("It is: fit the mean of each cycle", {"cycle": str(cycle.period)}),),
        Note(Kind.DOUBT, f"{seen} That was taken for chance.", advice=advice, period=cycle.period),
        cause="The answer depends on whether the population cycles.",
    )


def cycle_means(table: AbundanceTable, period: int) -> AbundanceTable:
    """Return each series' mean over whole cycles, counted back from the last year, in each cycle's last year.

    A year without a count is filled from the level of its line, as the other cycles show it.
    """
    counted = table.values.dropna(how="all").index
    ends = np.arange(counted[-1], counted[0] + period - 2, -period)[::-1]
    if len(ends) < 2:
        raise InputError(
            f"{table.source} runs from {counted[0]} to {counted[-1]}, and a change needs two whole cycles "
            f"of {period} years. Check --cycle."
        )
    years = pd.RangeIndex(ends[0] - period + 1, ends[-1] + 1, name=table.values.index.name)

    def by_cycle(frame: pd.DataFrame) -> Floats:
        return frame.reindex(years).to_numpy(float).reshape(len(ends), period, -1)

    def at_ends(means: Floats) -> pd.DataFrame:
        return pd.DataFrame(means, ends, table.values.columns).reindex(years[period - 1 :])

    counts = by_cycle(table.values)
    means = at_ends(_filled(counts).mean(axis=1))
    se = None if table.se is None else at_ends(_error_of_mean(counts, by_cycle(table.se)))
    early = counted[counted < years[0]].tolist()
    left_out = (*table.left_out, year_ranges(early)) if early else table.left_out
    notes = (*table.notes, _note(period, ends, counts, early))
    return replace(table, values=means, se=se, low=None, high=None, notes=notes, left_out=left_out)


def _filled(counts: Floats) -> Floats:
    """Fill the gaps in (cycles, lines, series) counts with the cycle's level times the line's.

    A cycle stays empty if nothing was counted in it, or only lines that are always zero.
    """
    seen = ~np.isnan(counts)
    known = np.where(seen, counts, 0)
    line_levels = np.ones(counts.shape[1:])
    with np.errstate(invalid="ignore", divide="ignore"):
        for _ in range(ROUNDS):
            cycle_levels = known.sum(axis=1) / (seen * line_levels).sum(axis=1)
            exposure = (seen * np.nan_to_num(cycle_levels)[:, None]).sum(axis=0)
            # A line that was never counted adds the same to every cycle: nothing.
            line_levels = np.nan_to_num(known.sum(axis=0) / exposure)
    return np.where(seen, counts, cycle_levels[:, None] * line_levels)


def _error_of_mean(counts: Floats, errors: Floats) -> Floats:
    """The log-scale standard error of each cycle's mean, as (cycles, series)."""
    totals = np.nansum(counts, axis=1)
    spread = np.sqrt(np.nansum((counts * errors) ** 2, axis=1))
    return np.where(spread > 0, spread / np.where(totals > 0, totals, 1), np.nan)


def _note(period: int, ends: Integers, counts: Floats, early: list[int]) -> Note:
    text = "As asked, the means of {cycles} cycles of {period} years were fitted, each dated to its last year."
    gaps = np.isnan(counts)
    filled = int((gaps & ~gaps.all(axis=1, keepdims=True)).sum())
    if filled:
        text += " {filled:count of gap} took the usual level of that year of the cycle."
    if early:
        text += " No whole cycle holds {early:years}."
    return Note(Kind.CHANGED_DATA, text, cycles=len(ends), period=period, filled=filled, early=early)
