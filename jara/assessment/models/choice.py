"""Which model suits a table."""

from collections.abc import Sequence

from jara.assessment.extrapolation import recent_steps
from jara.assessment.models.trend import PreparedJaraTrend
from jara.assessment.models.two_counts import PreparedTwoCounts, are_two_counts
from jara.assessment.options import VerdictOptions
from jara.assessment.population import PreparedModel, data_years, usable_part
from jara.assessment.sites.fitted import PreparedSites
from jara.assessment.sites.preparation import MEANINGLESS
from jara.core.errors import Kind, Note
from jara.tables.series import AbundanceTable
from jara.trend.kinds import KINDS
from jara.trend.options import Settings
from jara.trend.sudden_changes import Steps

SUDDEN = Note(
    Kind.ASSUMED, "R-JARA's model would take a sudden step for error, so this one has steps with heavy tails."
)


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
    if shares_trend:
        return PreparedSites(table, settings, notes)
    # Settings that only R-JARA's model has are a choice of that model.
    if not has_sites and not set(MEANINGLESS) & set(settings.changed()) and Steps(table).has_sudden_step:
        return PreparedSites(table, settings, [*notes, SUDDEN])
    return PreparedJaraTrend(table, settings, notes)
