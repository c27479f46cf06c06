"""Which model suits a table."""

from collections.abc import Sequence

from jara.assessment.extrapolation import recent_steps
from jara.assessment.models.trend import PreparedJaraTrend
from jara.assessment.models.two_counts import PreparedTwoCounts, are_two_counts
from jara.assessment.options import VerdictOptions
from jara.assessment.population import PreparedModel, data_years, usable_part
from jara.assessment.sites.fitted import PreparedSites
from jara.core.errors import Note
from jara.tables.series import AbundanceTable
from jara.trend.kinds import KINDS
from jara.trend.options import Settings


def prepare_model(
    table: AbundanceTable, settings: Settings, options: VerdictOptions, notes: Sequence[Note] = ()
) -> PreparedModel:
    """Return the model that suits the table, ready to be fitted. ``notes`` are the caller's, and come first."""
    has_sites = KINDS[settings.model].has_sites
    shares_trend = has_sites and options.sites == "shared"
    table = usable_part(table, settings, every_site=shares_trend)
    if are_two_counts(table.values, has_sites):
        return PreparedTwoCounts(table, settings, options, notes)
    # A year outside the data must be refused before any sampling.
    recent_steps(data_years(table), settings.generation_length or 1, settings.projection_rate)
    return (PreparedSites if shares_trend else PreparedJaraTrend)(table, settings, notes)
