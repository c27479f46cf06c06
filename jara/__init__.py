"""Bayesian trend assessments for the IUCN Red List, and the indicators built on them.

The names in ``__all__`` are the public interface. Submodules are internal.
"""

from importlib import import_module
from typing import Any

from jara.core.version import __version__ as __version__
from jara.features import COMMANDS, OTHER_NAMES

# Imported on first use, so that the command line starts at once.
_HOMES = {name: feature.home for command, feature in COMMANDS.items() for name in (command, *feature.results)}
_HOMES |= {name: home for home, names in OTHER_NAMES.items() for name in names}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'jara' has no attribute {name!r}")
    from jara.core.display import forgive_missing_letters

    forgive_missing_letters()
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
