"""How a result came about."""

import platform
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from typing import TypedDict

from jara.core.version import __version__
from jara.engines.jags.presence import PROGRAM, chosen_program, program_version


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


def library_versions(engine: str, jags_program: str | None = None) -> dict[str, str]:
    """Return the versions of jara, Python and the libraries or program that the engine rests on, by name."""
    if engine == "jags" and (program := chosen_program(jags_program)):
        return _installed_versions() | {PROGRAM: program_version(program)}
    return _installed_versions(*(("pyjags", "pyjags-jw") if engine == "jags" else ("numba",)))


@cache
def _installed_versions(*of_engine: str) -> dict[str, str]:
    versions = {"jara": __version__, "python": platform.python_version()}
    for name in ("numpy", "scipy", "pandas", *of_engine):
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions
