"""The models that an assessment can rest on, and the choice among them."""

from collections.abc import Sequence

from jara.core.notes import Note
from jara.results.provenance import Provenance
from jara.results.storage import Arrays, Details, tuples
from jara.tables.series import AbundanceTable
from jara.trend import stored
from jara.trend.kinds import KINDS
from jara.trend.settings import Settings
from jara.workflows.assess.models.base import FittedPopulation, PreparedModel
from jara.workflows.assess.models.jara_trend import JaraTrend, PreparedJaraTrend
from jara.workflows.assess.models.selection import usable_part
from jara.workflows.assess.models.sites.fitted import ManySites
from jara.workflows.assess.models.sites.fitting import PreparedSites
from jara.workflows.assess.models.two_counts import PreparedTwoCounts, TwoCounts, are_two_counts
from jara.workflows.assess.options import VerdictOptions


def prepare_model(
    table: AbundanceTable, settings: Settings, options: VerdictOptions, notes: Sequence[Note]
) -> PreparedModel:
    """Return the model that suits the table, ready to be fitted. ``notes`` are the caller's, and come first."""
    has_sites = KINDS[settings.model].has_sites
    shares_trend = has_sites and options.sites == "shared"
    table = usable_part(table, settings, every_site=shares_trend)
    if are_two_counts(table.values, has_sites):
        return PreparedTwoCounts(table, settings, notes)
    return (PreparedSites if shares_trend else PreparedJaraTrend)(table, settings, notes)


def restore_model(arrays: Arrays, details: Details) -> FittedPopulation:
    """Rebuild a fitted model from what its `FittedPopulation.store` gave."""
    if "model" in details:
        return JaraTrend(stored.restore(arrays, details))
    table, settings = stored.restore_table(arrays, details), Settings(**tuples(details["settings"]))
    provenance = Provenance(**details["provenance"])
    if "log_total" in arrays:
        return ManySites.restore(table, settings, provenance, arrays)
    return TwoCounts(table, settings, provenance)
