"""The versions of JARA, and one comparison of what a version wrote with its refit."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from jara.core.intervals import Floats, median
from jara.redlist.rules import Rules
from jara.trend.kinds import ModelKind
from jara.trend.posterior import Posterior, pooled
from jara.trend.tables import RATE_COLUMNS

# --- The versions of JARA, and a fit's tables as each would have written them.

# R-JARA's tables, under the words that begin the names of their files.
Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Version:
    """A version of JARA, as the ways in which its tables differ from today's."""

    name: str
    difference: str = ""
    rates_end_early: bool = False
    rates_start_alike: bool = False  # the relative model's last generation does not start a year early
    rates_lack_half_variance: bool = False
    change_of_plain_sum: bool = False  # though its trajectory of a census is discounted
    decimals: int = 4  # of its estimates
    lists_indices: bool = True  # among its trajectories

    def change(self, posterior: Posterior) -> Floats:
        """Return the change in percent as this version measured it: (draws,), in R's order."""
        draws = posterior.window.change(posterior.paths.total) if self.change_of_plain_sum else posterior.change
        return draws[posterior.order]

    def tables(self, posterior: Posterior, current: Tables) -> Tables:
        """Return the posterior's five tables as this version wrote them. ``current`` are those of `r_tables`."""
        draws = current["Posteriors"].assign(**{"pop.change": self.change(posterior)})
        trajectories = current["Trajectories"]
        if self.rates_end_early:
            draws = draws.assign(**self._early_rates(posterior))
        if self.rates_lack_half_variance:
            halves = pooled(posterior.draws.process_error)[posterior.order] ** 2 / 2
            draws = draws.assign(**{name: draws[name] + halves for name in draws.columns[1:]})
        if not (self.lists_indices or posterior.kind.has_sites):
            trajectories = trajectories.query("name == 'global'")
        return current | {"Posteriors": draws, "Trajectories": trajectories}

    def _early_rates(self, posterior: Posterior) -> dict[str, np.ndarray]:
        fitted = posterior.prepared.model.fitted_years
        length = posterior.prepared.generation_length
        rates = {}
        yearly = np.diff(posterior.kind.rate_levels(posterior.paths, fitted), axis=0).T[posterior.order]
        for generations in (1, 2, 3):
            if span := posterior.kind.rate_years(fitted, length, generations):
                span = round(generations * length) if self.rates_start_alike else span
                rates[RATE_COLUMNS[generations]] = median(yearly[:, max(fitted - max(span, 2), 0) :])
        return rates


OURS = Version("jara")
CURRENT = Version("R-JARA 1.1.3")
_BEFORE_2025 = Version("R-JARA from before April 2025", "its rates lack the −σ²/2", rates_lack_half_variance=True)
_BEFORE_2020 = Version(
    "R-JARA from before October 2020", "its rates of the last generations end a year earlier", rates_end_early=True
)
SCRIPTS = Version(
    "JARA's scripts of 2018 and 2019 (v1.1)",
    "it projects up to a ceiling, sums a census plainly, and ends its recent rates a year earlier",
    rates_end_early=True,
    rates_start_alike=True,
    decimals=3,
    lists_indices=False,
)


def package_versions(kind: ModelKind) -> list[Version]:
    """Return the versions that may have fitted this model, newest first. Only its numbers can tell which did."""
    if kind.counts_individuals:
        difference = f"{_BEFORE_2020.difference}, and its change is that of the sites' plain sum"
        return [CURRENT, replace(_BEFORE_2020, difference=difference, change_of_plain_sum=True), _BEFORE_2020]
    if kind.has_sites:
        return [CURRENT, _BEFORE_2020]
    early = [
        replace(_BEFORE_2020, rates_lack_half_variance=lacks, rates_start_alike=alike)
        for lacks in (True, False)
        for alike in (False, True)
    ]
    return [CURRENT, _BEFORE_2025, *early]


# --- One comparison of a reference with its refit.

TOLERANCE = 1e-8


@dataclass(frozen=True)
class Check:
    """One row of audit.csv. Of many values compared, it shows the one that agrees least."""

    check: str
    agrees: bool
    where: str = ""
    reference: object = None
    refit: object = None
    difference: float = np.nan
    tolerance: float = np.nan

    def __str__(self) -> str:
        theirs, ours = (f"{value:.6g}" if isinstance(value, float) else value for value in (self.reference, self.refit))
        place = f" ({self.where})" if self.where else ""
        return f"{self.check}{place}: {theirs} in the reference, {ours} here"


def as_numbers(values: Any) -> Floats:
    """Return a flat array. What is no number becomes NaN, and so does R's NA, a NaN that raises warnings."""
    numbers = pd.to_numeric(pd.Series(np.ravel(values)), errors="coerce").to_numpy(float, na_value=np.nan)
    return np.where(np.isnan(numbers), np.nan, numbers)


def compare_numbers(
    check: str, theirs: Any, ours: Any, places: Sequence[str] = (), tolerance: Floats | None = None
) -> Check:
    """Return the check of the pair that agrees least. ``places`` names each pair.

    ``tolerance`` is absolute, one for each pair. Without it, TOLERANCE applies, which is relative.
    """
    theirs, ours = as_numbers(theirs), as_numbers(ours)
    if theirs.size != ours.size:
        return Check(check, False, "number of values", theirs.size, ours.size)
    tolerance = TOLERANCE * np.abs(theirs) + 1e-12 if tolerance is None else tolerance
    excess = np.where(
        np.isnan(theirs) & np.isnan(ours), 0, np.nan_to_num(np.abs(ours - theirs) / tolerance, nan=np.inf)
    )
    if not excess.size:
        return Check(check, False, "number of values", 0, 0)
    at = int(np.argmax(excess))
    where = places[at] if len(places) == theirs.size else f"row {at + 1}" if theirs.size > 1 else ""
    return Check(check, bool(excess[at] <= 1), where, theirs[at], ours[at], ours[at] - theirs[at], tolerance[at])


def compare_table(
    kind: str,
    theirs: pd.DataFrame,
    ours: pd.DataFrame,
    columns: Sequence[str],
    tolerances: Mapping[str, Floats] | None = None,
) -> Iterator[Check]:
    """Yield a check for each of ``columns``, or a single one if the tables' lengths differ."""
    if len(theirs) != len(ours):
        yield Check(f"{kind}: rows", False, "", len(theirs), len(ours))
        return
    for column in columns:
        check = f"{kind}: {column or 'parameter'}"
        if column not in theirs or column not in ours:
            # Older versions of R-JARA wrote fewer columns, but a missing rate means another generation length.
            if kind == "Posteriors":
                yield Check(check, False, "is there", column in theirs, column in ours)
        elif pd.api.types.is_numeric_dtype(ours[column]):
            yield compare_numbers(check, theirs[column], ours[column], row_names(ours), (tolerances or {}).get(column))
        else:
            pairs = zip(theirs[column], ours[column], strict=True)
            different = next((pair for pair in pairs if plain_name(pair[0]) != plain_name(pair[1])), None)
            yield Check(check, different is None, "", *(different or ()))


def row_names(table: pd.DataFrame) -> list[str]:
    """Return a label for each row of one of R-JARA's tables, such as "Trawl 1990"; none for the draws."""
    keys = [name for name in ("", "Stastistic", "name", "year", "yr") if name in table]
    return [" ".join(map(str, row)) for row in table[keys].itertuples(index=False)] if keys else []


def plain_name(name: object) -> str:
    """Return what R leaves alone in a name: it turns "St Croix" into St.Croix, and "1st" into X1st."""
    return re.sub(r"[\W_X]", "", str(name))


# --- How far a figure can move when the draws behind it have only the six digits that the JAGS program writes.

# Each draw is within 5e-6 of itself, relative, and a figure may come of several.
SIX_DIGITS = 1e-4
# Where two intervals are equally narrow to six digits, either may be taken as the narrowest. They lie within this
# share of their width of each other.
TIED_SHIFT = 0.1
LIMITS = (("lci", "uci"), ("lpp", "upp"), ("lower", "upper"))
# One step in the last place that R-JARA's table keeps, by table or by column.
LAST_PLACE = {"Estimates": 1e-4, "Geweke.p": 1e-3, "Heidelberger.p": 1e-3, "GoodnessFit": 0.1}

STATEMENT = (
    f"The JAGS program writes its draws to six digits, so every number was compared with the reference's to a relative "
    f"tolerance of {SIX_DIGITS:g}, or to its last printed place. An interval as narrow as the reference's could lie a "
    "little to one side of it."
)


def table_tolerances(kind: str, theirs: pd.DataFrame, ours: pd.DataFrame) -> dict[str, Floats]:
    """Return the absolute tolerance of each value, by column, for two of R-JARA's tables of the same length."""
    columns = {name: as_numbers(theirs[name]) for name in theirs.columns.intersection(ours.columns)}
    tolerances = {}
    for name, values in columns.items():
        if name == "pop.change":
            tolerances[name] = _of_change(values)
        elif kind == "Posteriors" or name == "residual":
            # These are logarithms of ratios.
            tolerances[name] = np.full(len(values), SIX_DIGITS)
        else:
            tolerances[name] = SIX_DIGITS * np.abs(values) + 1.001 * LAST_PLACE.get(name, LAST_PLACE.get(kind, 1e-12))
    return _allowing_ties(tolerances, columns, {name: as_numbers(ours[name]) for name in columns})


def change_tolerances(theirs: Mapping[str, object], ours: Mapping[str, object]) -> Floats:
    """Return the tolerances, in points, of a change's median and limits, in the order of ``ours``."""
    stated, refitted = ({name: as_numbers(each.get(name)) for name in ours} for each in (theirs, ours))
    tolerances = {name: _of_change(value) for name, value in stated.items()}
    return np.concatenate(list(_allowing_ties(tolerances, stated, refitted).values()))


def probability_tolerance(changes: Floats, rules: Rules) -> float:
    """Return the percentage of the draws of the change that are near enough to a threshold to have crossed it."""
    thresholds = np.array(list(rules.thresholds.values()))
    is_near = np.abs(changes - thresholds[:, None]) <= _of_change(changes)
    return 100 * float(is_near.any(axis=0).mean()) + 1e-9


def _of_change(percent: Floats) -> Floats:
    """It is the ratio of the last year's abundance to the first's that has six digits."""
    return SIX_DIGITS * np.abs(100 + percent) + 1e-9


def _allowing_ties(
    tolerances: dict[str, Floats], theirs: Mapping[str, Floats], ours: Mapping[str, Floats]
) -> dict[str, Floats]:
    for lower, upper in (pair for pair in LIMITS if set(pair) <= tolerances.keys()):
        width = theirs[upper] - theirs[lower]
        is_tied = np.abs(ours[upper] - ours[lower] - width) <= tolerances[lower] + tolerances[upper]
        shift = np.where(is_tied, TIED_SHIFT * width, 0)
        tolerances = tolerances | {lower: tolerances[lower] + shift, upper: tolerances[upper] + shift}
    return tolerances
