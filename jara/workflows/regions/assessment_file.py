"""Read the TOML file that describes an assessment of several regions."""

import os
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jara.core.errors import InputError
from jara.core.files import PathLike, safe_folder_name
from jara.core.options import Options, declared, option, split_options
from jara.core.parsers import number, path, text
from jara.tables.options import AbundanceOptions
from jara.trend.settings import Settings
from jara.workflows.regions.options import PoolingOptions

GLOBAL = "Global"


def _as_given(value: Any) -> Any:
    return value


@dataclass(frozen=True, kw_only=True)
class FileKeys(PoolingOptions):
    name: str | None = option(None, text, "Names the assessment.")
    seed: Any = option(None, _as_given, "The seed of the whole run.")
    published: str | None = option(None, path, "Published results to compare with.")
    settings: Any = option(None, _as_given, "Options of jara fit for every region.")
    regions: Any = option(None, _as_given, "One table for each region.")


@dataclass(frozen=True, kw_only=True)
class RegionKeys(Options):
    name: str | None = option(None, text, "Names the region.")
    data: str | None = option(None, path, "Its table of abundance, if it has one.")
    se: str | None = option(None, path, "Its table of standard errors.")
    weight: float | None = option(None, number(above=0), "Its share of the range.")
    population: float | None = option(None, number(above=0), "Its population at the start of the window.")


@dataclass(frozen=True)
class Region:
    name: str
    data: Path | None
    se: Path | None
    weight: float | None
    population: float | None
    settings: dict[str, Any]  # the file's, then the region's own, then the command's
    reading: AbundanceOptions


@dataclass(frozen=True)
class AssessmentFile:
    name: str
    pooling: str
    published: Path | None
    settings: dict[str, Any]
    regions: list[Region]


def read_assessment(file: PathLike, overrides: Mapping[str, Any]) -> AssessmentFile:
    """Paths in the file are relative to it. ``overrides`` win over all that it says."""
    folder = Path(file).parent
    pooling, given = split_options(overrides, PoolingOptions, Settings)
    given = Settings.checked(given)
    with prefixed_errors(os.fspath(file)):
        keys = FileKeys.parse(_in_place(_load(Path(file)), FileKeys) | PoolingOptions.checked(pooling))
        if not isinstance(keys.settings, dict | None):
            raise InputError("settings must be a [settings] table.")
        if not keys.regions or not isinstance(keys.regions, list) or not all(isinstance(e, dict) for e in keys.regions):
            raise InputError("It needs a [[regions]] table for each region, with a name, data and weight.")
        with prefixed_errors("[settings]"):
            common, reading = split_options(
                _in_place(_flattened(keys.settings or {}), Settings), Settings, AbundanceOptions
            )
            common = Settings.checked({"seed": keys.seed}) | _located(common, folder)
        regions = [
            _region(entry, position, folder, common, reading, given) for position, entry in enumerate(keys.regions, 1)
        ]
        folders = [safe_folder_name(name).casefold() for name in (GLOBAL, *(region.name for region in regions))]
        for region, name in zip(regions, folders[1:], strict=True):
            if folders.count(name) > 1:
                raise InputError(f'The region name "{region.name}" is already taken. Rename it.')
    published = folder / (keys.published or "published.csv")
    name = given.get("name") or keys.name or common.get("name") or Path(file).stem
    return AssessmentFile(
        name, keys.pooling, published if keys.published or published.is_file() else None, common | given, regions
    )


@contextmanager
def prefixed_errors(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _load(file: Path) -> dict[str, Any]:
    try:
        raw = file.read_bytes()
        return tomllib.loads(raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"It cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError("It is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"It is not valid TOML: {error}. Text goes in quotes, and paths use forward slashes."
        ) from None


def _flattened(table: Mapping[str, Any]) -> dict[str, Any]:
    """TOML reads R's fixed.obsE as a table inside a table."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        flat |= (
            {f"{key}.{name}": item for name, item in _flattened(value).items()}
            if isinstance(value, dict)
            else {key: value}
        )
    return flat


def _in_place(table: dict[str, Any], home: type[Options]) -> dict[str, Any]:
    """Refuse a known key in the wrong part of the file."""
    places: dict[type[Options], str] = {
        FileKeys: "at the top of the file",
        Settings: "under [settings]",
        RegionKeys: "under [[regions]]",
    }
    names = {group: {name for entry in declared([group])[0] for name in entry.spellings} for group in places}
    for key in sorted(table.keys() - names[home]):
        for group, place in places.items():
            if key in names[group]:
                raise InputError(f'"{key}" belongs {place}.')
    return table


def _located(settings: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    checked = Settings.checked(settings)
    return checked | {key: str(folder / checked[key]) for key in ("r_state", "model_file") if key in checked}


def _region(
    entry: dict[str, Any],
    position: int,
    folder: Path,
    common: dict[str, Any],
    reading: dict[str, Any],
    given: dict[str, Any],
) -> Region:
    with prefixed_errors(f'region "{entry["name"]}"' if "name" in entry else f"region {position}"):
        own, settings, own_reading = split_options(_flattened(entry), RegionKeys, Settings, AbundanceOptions)
        keys = RegionKeys.parse(own)
        if keys.name is None:
            raise InputError("It has no name.")
        # The run's seed is not a region's: each derives its own, unless it names one.
        inherited, overriding = (
            {key: value for key, value in each.items() if key != "seed"} for each in (common, given)
        )
        return Region(
            name=keys.name,
            data=folder / keys.data if keys.data else None,
            se=folder / keys.se if keys.se else None,
            weight=keys.weight,
            population=keys.population,
            settings=inherited | _located(settings, folder) | overriding | {"name": keys.name},
            reading=AbundanceOptions.parse(reading | own_reading),
        )
