"""Bayesian trend assessments for the IUCN Red List, and the indicators built on them.

The names in ``__all__`` are the public interface. Submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from jara.core.errors import FitError, InputError, JaraError, JaraWarning, NotConvergedError
from jara.core.version import __version__ as __version__

if TYPE_CHECKING:
    from jara.catch.fitting import counts as counts
    from jara.examples import example as example
    from jara.indicators.lpi.computing import lpi as lpi
    from jara.indicators.rfp.computing import rfp as rfp
    from jara.indicators.rli.computing import rli as rli
    from jara.indicators.stocks.computing import stocks as stocks
    from jara.redlist.life_history import life_history as life_history
    from jara.results.storage import load as load
    from jara.trend.fitting import fit as fit
    from jara.workflows.audit.auditing import audit as audit
    from jara.workflows.batch.assessing import batch as batch
    from jara.workflows.hindcast.peeling import hindcast as hindcast
    from jara.workflows.regions.running import run as run
    from jara.workflows.saved.reopening import report as report
    from jara.workflows.simulate.simulating import simulate as simulate


# Imported on first use, so that the command line starts at once.
_HOMES = {
    "fit": "jara.trend.fitting",
    "load": "jara.results.storage",
    "report": "jara.workflows.saved.reopening",
    "hindcast": "jara.workflows.hindcast.peeling",
    "run": "jara.workflows.regions.running",
    "audit": "jara.workflows.audit.auditing",
    "batch": "jara.workflows.batch.assessing",
    "counts": "jara.catch.fitting",
    "lpi": "jara.indicators.lpi.computing",
    "rfp": "jara.indicators.rfp.computing",
    "life_history": "jara.redlist.life_history",
    "simulate": "jara.workflows.simulate.simulating",
    "example": "jara.examples",
    "rli": "jara.indicators.rli.computing",
    "stocks": "jara.indicators.stocks.computing",
}

__all__ = ["FitError", "InputError", "JaraError", "JaraWarning", "NotConvergedError", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'jara' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
