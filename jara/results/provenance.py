"""How a result came about."""

import platform
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from typing import TypedDict

from jara.core.version import __version__


@dataclass(frozen=True)
class Provenance:
    command: str
    seconds: dict[str, float]  # by step, such as "sampling"
    versions: dict[str, str]  # by library


class ProvenanceSummary(TypedDict):
    command: str
    seconds: dict[str, float]
    versions: dict[str, str]


def provenance_summary(provenance: Provenance) -> ProvenanceSummary:
    return {"command": provenance.command, "seconds": dict(provenance.seconds), "versions": dict(provenance.versions)}


@cache
def library_versions(engine: str) -> dict[str, str]:
    versions = {"jara": __version__, "python": platform.python_version()}
    for name in ("numpy", "scipy", "pandas", *(("pyjags", "pyjags-jw") if engine == "jags" else ("numba",))):
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions
