"""How a result came about."""

import platform
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import metadata

from jara.core.version import __version__


@dataclass(frozen=True)
class Provenance:
    command: str
    seconds: dict[str, float]
    versions: dict[str, str]


@cache
def library_versions(engine: str) -> dict[str, str]:
    versions = {"jara": __version__, "python": platform.python_version()}
    for name in ("numpy", "scipy", "pandas", *(("pyjags", "pyjags-jw") if engine == "jags" else ("numba",))):
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions
