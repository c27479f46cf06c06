"""From a census table to the model that the many-sites samplers take."""

import numpy as np
import pandas as pd

from jara.assessment.sites.model import SitesModel
from jara.core.errors import InputError, Kind, Note, literal
from jara.core.intervals import Floats
from jara.core.options import flag
from jara.core.wording import listing, quoted
from jara.tables.series import AbundanceTable
from jara.trend.kinds import KINDS
from jara.trend.options import Settings
from jara.trend.sudden_changes import Steps, are_counts

# Above this count, ln(count + 0.5) is as good as the Poisson likelihood.
SMALL_COUNT = 25
# A sudden step is told of if it moves the total by this factor.
NOTABLE_STEP = 1.5


USUAL_LEAST_ERROR = 0.1
# A site's variances are multiplied by its size over the typical size, to this power and within these limits.
SIZE_POWER, VARIABILITY_LIMITS = -0.25, (0.5, 9.0)
# Settings of R-JARA's model for which this one has nothing to match.
MEANINGLESS = ("variance_weighting", "process_error", "process_limits", "process_prior", "depletion_by_site")


def least_error(table: AbundanceTable, settings: Settings) -> float:
    """Return the error that every observation has, as an sd on the log scale. Indices keep R-JARA's."""
    if settings.min_observation_error is not None:
        return settings.min_observation_error
    if KINDS[settings.model].has_sites:
        return USUAL_LEAST_ERROR
    return 0.15 if table.se is None else 0.01


def occupied(values: pd.DataFrame) -> pd.DataFrame:
    """Return the sites that are fitted: one with only zeros adds nothing to the total, and shows no trend."""
    return values.loc[:, (values > 0).any()]


def prepare_sites(table: AbundanceTable, settings: Settings) -> tuple[SitesModel, list[Note]]:
    """Return the model of the `occupied` sites, and a note for each thing that the user should know about it.

    Indices of one population are taken as sites that never depart from the shared trend.
    """
    values = occupied(table.values)
    if values.count().max() < 2:
        raise InputError(f"No site in {table.name} was counted twice, so there is no change to measure.")
    has_sites = KINDS[settings.model].has_sites
    has_departures = has_sites and values.shape[1] > 1
    steps = Steps(table.mapped(lambda frame: frame[values.columns]))
    log_observed, variance = steps.logarithms()
    notes = _zero_notes(values)
    if table.se is not None:
        errors = table.se[values.columns]
        variance = variance + errors.fillna(0).to_numpy().T ** 2
        if lacking := int((errors.isna() & values.notna()).to_numpy().sum()):
            text = "{values:count of value} had no se, and got only the error that every value has."
            notes.append(Note(Kind.ASSUMED, text, values=lacking))
    size = np.exp(np.nanmean(log_observed, axis=1))
    years_counted = np.array([values[name].last_valid_index() - values[name].first_valid_index() for name in values])
    model = SitesModel(
        log_observed=log_observed,
        known_variance=variance + least_error(table, settings) ** 2,
        sudden_variance=steps.sudden_variance,
        # What one site alone did says nothing of the uncounted ones.
        shared_sudden_variance=steps.shared_sudden_variance(fewest_series=2 if has_departures else 1),
        variability=variability(size) if has_sites else np.ones(len(size)),
        weight=size * years_counted / (size @ years_counted),
        has_departures=has_departures,
    )
    notes = [*_idle_settings(settings), *notes, *_sudden_step_notes(values, steps, table.kept, has_sites)]
    return model, [*notes, *_thin_sites(table.values)] if has_sites else notes


def variability(size: Floats) -> Floats:
    """Return the factor on the variances of sites of these sizes. It is 1 where the typical animal lives."""
    typical = np.exp(np.average(np.log(size), weights=size))
    return np.clip((size / typical) ** SIZE_POWER, *VARIABILITY_LIMITS)


def _sudden_step_notes(
    values: pd.DataFrame, steps: Steps, kept: frozenset[tuple[str, int]], has_sites: bool
) -> list[Note]:
    sizes = values.interpolate(limit_direction="both")
    totals = sizes.sum(axis=1)
    # The reader has spoken of these.
    odd = {(each.series, year) for each in steps.odd_values() for year in each.years} - kept
    notable = []
    for name, start, end in steps.sudden_steps():
        if odd & {(name, start), (name, end)}:
            continue
        before, after = values.loc[[start, end], name]
        rest = totals[start] - before if has_sites else 0
        if rest + max(before, after) >= NOTABLE_STEP * (rest + min(before, after)):
            notable.append(f"{quoted(name)} went from {before:,.7g} in {start} to {after:,.7g} in {end}")
    text = "{steps}. A sudden step is taken as real, and a lasting one counts towards the rate beyond the data."
    advice = "For a one-off event, see --pattern flat."
    return [Note(Kind.ASSUMED, text, advice=advice, steps=listing(notable, 3))] if notable else []


def small_counts(values: pd.DataFrame) -> Floats | None:
    """Return the `occupied` sites' counts, as (sites, years), if they are counts and any is small."""
    counts = occupied(values)
    return counts.to_numpy(dtype=float).T if are_counts(counts) and counts.min(axis=None) < SMALL_COUNT else None


def _zero_notes(values: pd.DataFrame) -> list[Note]:
    is_zero = values == 0
    if are_counts(values) or not is_zero.any(axis=None):
        return []
    text = (
        "The values are not whole counts, so {zeros:count of zero} at {sites:all names} stood for half that series' "
        "smallest value, or a hundredth at either end of it or after a sudden step, with a wide error."
    )
    return [Note(Kind.CHANGED_DATA, text, zeros=is_zero.to_numpy().sum(), sites=list(values.columns[is_zero.any()]))]


def _thin_sites(values: pd.DataFrame) -> list[Note]:
    notes = []
    fitted = occupied(values)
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
