"""A fitted model from a stored result."""

from jara.results.provenance import Provenance
from jara.results.storage import Arrays, Details, tuples
from jara.trend import stored
from jara.trend.settings import Settings
from jara.workflows.assess.models.base import FittedPopulation
from jara.workflows.assess.models.jara_trend import JaraTrend
from jara.workflows.assess.models.sites.fitted import ManySites
from jara.workflows.assess.models.subpopulations.fitted import Subpopulations
from jara.workflows.assess.models.subpopulations.stored import restore_parts
from jara.workflows.assess.models.two_counts import TwoCounts


def restore_model(arrays: Arrays, details: Details) -> FittedPopulation:
    """Rebuild a fitted model from what its `FittedPopulation.store` gave. Each since format 2 names its "kind"."""
    if "model" in details:
        return JaraTrend(stored.restore(arrays, details))
    table, settings = stored.restore_table(arrays, details), Settings(**tuples(details["settings"]))
    provenance = Provenance(**details["provenance"])
    if details.get("kind") == "subpopulations":
        return Subpopulations(table, settings, provenance, restore_parts(table, arrays, details, restore_model))
    if details.get("kind") == "sites":
        return ManySites.restore(table, settings, provenance, arrays)
    return TwoCounts(table, settings, provenance)
