"""Bayesian trend assessments for the IUCN Red List, and the indicators built on them.

The names in ``__all__`` are the public interface. Submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from jara.errors import FitError, InputError, JaraError, JaraWarning, NotConvergedError

if TYPE_CHECKING:
    from jara.catch.fitting import counts as counts
    from jara.examples import example as example
    from jara.indicators.lpi import lpi as lpi
    from jara.indicators.rfp import rfp as rfp
    from jara.indicators.rli import rli as rli
    from jara.indicators.stocks import stocks as stocks
    from jara.redlist.life_history import life_history as life_history
    from jara.reporting.redraw import report as report
    from jara.storage import load as load
    from jara.trend.fitting import fit as fit
    from jara.workflows.audits.auditing import audit as audit
    from jara.workflows.batches import batch as batch
    from jara.workflows.hindcasts import hindcast as hindcast
    from jara.workflows.regions import run as run
    from jara.workflows.simulation import simulate as simulate

__version__ = "0.1.0"

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "fit": "jara.trend.fitting",
    "load": "jara.storage",
    "report": "jara.reporting.redraw",
    "hindcast": "jara.workflows.hindcasts",
    "run": "jara.workflows.regions",
    "audit": "jara.workflows.audits.auditing",
    "batch": "jara.workflows.batches",
    "counts": "jara.catch.fitting",
    "lpi": "jara.indicators.lpi",
    "rfp": "jara.indicators.rfp",
    "life_history": "jara.redlist.life_history",
    "simulate": "jara.workflows.simulation",
    "example": "jara.examples",
    "rli": "jara.indicators.rli",
    "stocks": "jara.indicators.stocks",
}

__all__ = ["FitError", "InputError", "JaraError", "JaraWarning", "NotConvergedError", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'jara' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
