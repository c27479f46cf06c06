"""From a census table to the model that the many-sites samplers take."""

import numpy as np
import pandas as pd

from jara.core.errors import InputError
from jara.core.intervals import Floats
from jara.core.notes import Kind, Note, literal
from jara.core.options import flag
from jara.core.wording import listing
from jara.engines.sites.model import SitesModel
from jara.tables.series import AbundanceTable
from jara.trend.settings import Settings
from jara.workflows.assess.models.sites.jumps import jump_notes, jump_variance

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
