"""From a census table to the model that the many-sites samplers take."""

import numpy as np
import pandas as pd

from jara.assessment.sites.model import SitesModel
from jara.core.errors import InputError, Kind, Note, literal
from jara.core.intervals import Floats
from jara.core.options import flag
from jara.core.wording import listing, quoted
from jara.tables.series import AbundanceTable
from jara.trend.options import Settings

# --- Sudden and lasting changes at one site, as when a colony is founded or abandoned.
#
#     A random walk with normal steps would take such counts for error, and keep the colony alive. So that one step is
#     freed.

# Between counts a year apart. Over a longer gap its logarithm grows with the root of the years, as a walk's would.
SMALLEST_RATIO = 10
# A step must also be this many standard errors of the counts on its two sides, which rules out 5 falling to 0.
SMALLEST_SCORE = 2.5
NEIGHBOURS = 3  # counts
# A jump is told of if its site has held this share of the animals.
NOTABLE_SHARE = 0.1


def jump_variance(log_observed: Floats, variance: Floats) -> Floats:
    """Return, as (sites, years), what a jump adds to the variance of the step out of each year. Most have none."""
    added = np.zeros_like(log_observed)
    for site, logs in enumerate(log_observed):
        counted = np.flatnonzero(~np.isnan(logs))
        for rows in (counted, counted[::-1]):
            size, run = _opening_jump(logs[rows], variance[site, rows], rows)
            if run:
                added[site, (rows[run - 1] + rows[run] - 1) // 2] = size**2
    return added


def _opening_jump(logs: Floats, variance: Floats, years: np.ndarray) -> tuple[float, int]:
    """The widest gap in logs between all the first counts and the next few, and how many are first; zeros if none."""
    found = [(0.0, 0)]
    for run in np.flatnonzero(np.abs(np.diff(logs[:-1])) >= np.log(SMALLEST_RATIO)) + 1:
        # One count alone is no outlier only if it is far below every other.
        first, following = logs[:run], logs[run : run + NEIGHBOURS] if run > 1 else logs[run:]
        gap = max(following.min() - first.max(), first.min() - following.max() if run > 1 else 0)
        needed = np.log(SMALLEST_RATIO) * np.sqrt(abs(years[run] - years[run - 1]))
        if gap >= max(needed, SMALLEST_SCORE * np.sqrt(variance[run - 1] + variance[run])):
            found.append((float(gap), int(run)))
    return max(found)


def jump_notes(values: pd.DataFrame, added: Floats) -> list[Note]:
    """Return a note on the jumps at sites that matter to the total. ``added`` is their `jump_variance`."""
    sizes, jumps = values.interpolate(limit_direction="both"), []
    shares = sizes.div(sizes.sum(axis=1), axis=0).max()
    for site, row in np.argwhere(added):
        counts = values.iloc[:, site]
        before, after = counts.iloc[: row + 1].dropna(), counts.iloc[row + 1 :].dropna()
        if shares.iloc[site] >= NOTABLE_SHARE:
            ends = f"{before.iloc[-1]:,.10g} in {before.index[-1]} to {after.iloc[0]:,.10g} in {after.index[0]}"
            jumps.append(f"{quoted(str(counts.name))} went from {ends}")
    text = "{jumps:list}. Such a step is taken as real, and counts towards the rate beyond the data."
    advice = "If a zero means that nobody counted, leave its cell blank. For a one-off event, see --pattern flat."
    return [Note(Kind.ASSUMED, text, advice=advice, jumps=jumps)] if jumps else []


USUAL_LEAST_ERROR = 0.1
# A table is of counts if this share of its values are whole. The rest are averages, or stand-ins such as 0.1.
WHOLE_SHARE = 0.9
# Above this mean count, the half in ln(count + 0.5) is under 2% of the total, and not worth the time to refine.
SMALL_COUNT = 25
# Of a zero among values that are not counts, on the log scale: that of a count of zero.
ZERO_VARIANCE = 2.0
# A site's variances are multiplied by its size over the typical size, to this power and within these limits.
SIZE_POWER, VARIABILITY_LIMITS = -0.25, (0.5, 9.0)
# Settings of R-JARA's model for which this one has nothing to match.
MEANINGLESS = ("variance_weighting", "process_error", "process_limits", "process_prior", "depletion_by_site")


def least_error(settings: Settings) -> float:
    """Return the error that every observation has, as an sd on the log scale."""
    return USUAL_LEAST_ERROR if settings.min_observation_error is None else settings.min_observation_error


def occupied(values: pd.DataFrame) -> pd.DataFrame:
    """Return the sites that are fitted: one with only zeros adds nothing to the total, and shows no trend."""
    return values.loc[:, (values > 0).any()]


def prepare_sites(table: AbundanceTable, settings: Settings) -> tuple[SitesModel, list[Note]]:
    """Return the model of the `occupied` sites, and a note for each thing that the user should know about it."""
    values = occupied(table.values)
    if values.count().max() < 2:
        raise InputError(f"No site in {table.name} was counted twice, so there is no change to measure.")
    log_observed, variance, notes = _logarithms(values)
    if table.se is not None:
        variance = variance + table.se[values.columns].fillna(0).to_numpy().T ** 2
        if lacking := int((table.se[values.columns].isna() & values.notna()).to_numpy().sum()):
            text = "{values:count of value} had no se, and got only the error that every value has."
            notes.append(Note(Kind.ASSUMED, text, values=lacking))
    size = np.exp(np.nanmean(log_observed, axis=1))
    typical = np.exp(np.average(np.log(size), weights=size))
    years_counted = np.array([values[name].last_valid_index() - values[name].first_valid_index() for name in values])
    model = SitesModel(
        log_observed=log_observed,
        known_variance=variance + least_error(settings) ** 2,
        jump_variance=jump_variance(log_observed, variance),
        variability=np.clip((size / typical) ** SIZE_POWER, *VARIABILITY_LIMITS),
        weight=size * years_counted / (size @ years_counted),
    )
    return model, [
        *_idle_settings(settings),
        *notes,
        *jump_notes(values, model.jump_variance),
        *_thin_sites(table.values),
    ]


def small_counts(values: pd.DataFrame) -> Floats | None:
    """Return the `occupied` sites' counts, as (sites, years), if in some year they hold few animals each."""
    counts = occupied(values)
    observed, mean_counts = counts.to_numpy(dtype=float).T, counts.interpolate(limit_direction="both").mean(axis=1)
    return observed if _are_counts(observed) and mean_counts.min() < SMALL_COUNT else None


def _are_counts(observed: Floats) -> bool:
    present = observed[observed > 0]
    return bool(np.mean(present == np.round(present)) >= WHOLE_SHARE)


def _logarithms(values: pd.DataFrame) -> tuple[Floats, Floats, list[Note]]:
    """Return log values and each one's own variance, as (sites, years)."""
    observed = values.to_numpy(dtype=float).T
    if _are_counts(observed):
        # The usual normal approximation to a Poisson count's logarithm.
        return np.log(observed + 0.5), 1 / (observed + 0.5), []
    is_zero = observed == 0
    # Zeros that open or close a site's counts are no low year, but a colony not yet founded or gone.
    is_inner = (
        np.maximum.accumulate(observed > 0, axis=1) & np.maximum.accumulate(observed[:, ::-1] > 0, axis=1)[:, ::-1]
    )
    stand_ins = np.nanmin(np.where(observed > 0, observed, np.nan), axis=1, keepdims=True) / np.where(is_inner, 2, 100)
    text = (
        "The values are not whole counts, so {zeros:count of zero} at {sites:all names} stood for half that site's "
        "smallest value, or a hundredth at either end of its counts, with a wide error."
    )
    note = Note(Kind.CHANGED_DATA, text, zeros=is_zero.sum(), sites=list(values.columns[is_zero.any(axis=1)]))
    return np.log(np.where(is_zero, stand_ins, observed)), ZERO_VARIANCE * is_zero, [note] if is_zero.any() else []


def _thin_sites(values: pd.DataFrame) -> list[Note]:
    notes, fitted = [], occupied(values)
    if empty := [name for name in values if name not in fitted]:
        text = "Only zeros were counted at {sites:all names}, so the size there is taken as zero in every year."
        notes.append(Note(Kind.ASSUMED, text, sites=empty))
    if once := list(fitted.columns[fitted.count() == 1]):
        text = "There is one count of {sites:all names}. It stays in the total, and follows the other sites' trend."
        notes.append(Note(Kind.ASSUMED, text, sites=once))
    return notes


def _idle_settings(settings: Settings) -> list[Note]:
    if isinstance(settings.ceiling, tuple):
        raise InputError("The sites' total has one ceiling. Give one, or pass --sites separate for one at each site.")
    if not (flags := [flag(name) for name in MEANINGLESS if name in settings.changed()]):
        return []
    text = f"{listing(flags, None)} {'have' if flags[1:] else 'has'} no effect where the sites share a trend."
    return [Note(Kind.NO_EFFECT, literal(text), advice="For R-JARA's model of a census, pass --sites separate.")]
