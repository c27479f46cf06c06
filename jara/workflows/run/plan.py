"""The TOML file that describes an assessment of several regions or a study, and its published results."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from jara.assessment.options import AssessSwitch, VerdictOptions
from jara.core.errors import InputError, Kind, Note, literal
from jara.core.files import PathLike, safe_folder_name
from jara.core.options import Options, declared, flag, idle_notes, split_options
from jara.core.settings_file import load_toml
from jara.core.wording import listing, readable
from jara.tables.layout.records import read_further
from jara.tables.options import AbundanceOptions
from jara.trend.options import Settings
from jara.workflows.run.options import FIT_GROUPS, VERDICT_KEYS, DataKeys, FileKeys, PartKeys, PoolingOptions

# --- Read the TOML file that describes an assessment of several regions, or a study of several fits.

GLOBAL = "Global"
_RANDOM = ("seed", "r_state")


@dataclass(frozen=True)
class PlannedFit:
    """A region, or a fit of a study."""

    name: str
    data: Path | None
    se: Path | None
    weight: float | None
    population: float | None
    settings: dict[str, object]  # the file's, then its own, then the command's; but a seed only if it has its own
    reading: AbundanceOptions
    named: set[str]  # the settings that were given themselves, and not through a preset

    def notes(self, settings: Settings) -> list[Note]:
        """Return the choices made for the user in this part's parsed ``settings``, and the options without effect."""
        return [*settings.remarks(self.settings), *idle_notes(Settings.declarations(), self.named, vars(settings))]


@dataclass(frozen=True)
class Plan:
    """A TOML file, with the command's options laid over it."""

    name: str
    is_study: bool
    pooling: str
    verdict: VerdictOptions | None  # given under assess
    published: Path | None
    settings: dict[str, object]
    reading: AbundanceOptions
    parts: list[PlannedFit]
    notes: list[Note]


def read_plan(file: PathLike, overrides: Mapping[str, object]) -> Plan:
    """Return the regions or fits that a file describes, with all their options checked.

    Paths in the file are relative to it. ``overrides`` win over all that it says.
    """
    folder = Path(file).parent
    overrides = {name: value for name, value in overrides.items() if value is not None}
    with prefixed_errors(os.fspath(file)):
        content = _load(Path(file))
        if not isinstance(shared := content.setdefault("settings", {}), dict):
            raise InputError("settings must be a [settings] table.")
    verdict, notes = _take_verdict(content, shared, overrides)
    pooling, settings, reading = split_options(overrides, PoolingOptions, *FIT_GROUPS)
    given = _Layer.of(settings, reading, Path())
    with prefixed_errors(os.fspath(file)):
        keys = FileKeys.parse(_in_place(content, FileKeys) | PoolingOptions.checked(pooling))
        kind, entries = _entries(keys)
        with prefixed_errors("[settings]"):
            tables, settings, reading = split_options(
                _in_place(_flattened(shared), Settings, DataKeys), DataKeys, *FIT_GROUPS
            )
            common = _Layer.from_file({"seed": keys.seed, "r_state": keys.r_state} | settings, reading, folder)
        members = [
            _part(tables | entry, kind, position, folder, common, given) for position, entry in enumerate(entries, 1)
        ]
        folders = [safe_folder_name(part.name).casefold() for part in members]
        for part, name in zip(members, folders, strict=True):
            if folders.count(name) > 1 or (kind == "region" and name == GLOBAL.casefold()):
                raise InputError(f'The {kind} name "{part.name}" is already taken. Rename it.')
        if kind == "fit" and verdict:
            raise InputError("A study repeats fits of R-JARA's kind, so assess does not apply. Use [[regions]].")
    if kind == "fit" and (pooling or "pooling" in content):
        notes.append(Note(Kind.NO_EFFECT, "--pooling has no effect on a study, where nothing is pooled."))
    published = folder / (keys.published or "published.csv")
    overall = common.under(given)
    return Plan(
        name=given.settings.get("name") or keys.name or common.settings.get("name") or readable(Path(file).stem),
        is_study=kind == "fit",
        pooling=keys.pooling,
        verdict=verdict,
        published=published if keys.published or published.is_file() else None,
        settings=overall.settings,
        reading=AbundanceOptions.parse(overall.reading),
        parts=members,
        notes=notes,
    )


@dataclass(frozen=True)
class _Layer:
    """The options from one place: the file's [settings], a region or fit, or the command."""

    settings: dict[str, Any]
    reading: dict[str, Any]
    named: set[str]

    @classmethod
    def of(cls, settings: Mapping[str, Any], reading: Mapping[str, Any], folder: Path) -> "_Layer":
        checked = Settings.checked(settings)
        checked |= {key: str(folder / checked[key]) for key in ("r_state", "model_file") if key in checked}
        return cls(checked, AbundanceOptions.checked(reading), Settings.named(settings))

    @classmethod
    def from_file(cls, settings: Mapping[str, Any], reading: Mapping[str, Any], folder: Path) -> "_Layer":
        """Files are passed around, so none may choose a program to run."""
        if "jags_program" in settings:
            raise InputError("jags_program cannot be set in a file. Remove it, and pass --jags-program instead.")
        return cls.of(settings, reading, folder)

    def under(self, other: "_Layer") -> "_Layer":
        """Directions to the reader add up. A seed and a saved state replace each other."""
        added = {
            name: (*self.reading.get(name, ()), *other.reading.get(name, ()))
            for name in ("where", "ignore", "include", "missing", "omit", "keep")
        }
        kept = self.without_seed().settings if other.settings.keys() & set(_RANDOM) else self.settings
        reading = self.reading | other.reading | {name: values for name, values in added.items() if values}
        return _Layer(kept | other.settings, reading, self.named | other.named)

    def without_seed(self) -> "_Layer":
        return _Layer(
            {key: value for key, value in self.settings.items() if key not in _RANDOM}, self.reading, self.named
        )


def _take_verdict(*places: dict[str, Any]) -> tuple[VerdictOptions | None, list[Note]]:
    """Take the options of jara assess out of these tables, of which the later win."""
    switches = [place.pop("assess") for place in places if "assess" in place]
    is_assessed = AssessSwitch.parse({"assess": switches[-1] if switches else None}).assess
    # Without assess, criteria is R's name for the criterion.
    names = VERDICT_KEYS if is_assessed else VERDICT_KEYS - {"criteria"}
    given = {name: place.pop(name) for place in places for name in sorted(names) if name in place}
    if is_assessed:
        criteria = [place.pop("criterion") for place in places if "criterion" in place]
        return VerdictOptions.parse({"criteria": criteria[-1:] or None} | given), []
    idle = [flag(name) for name in VerdictOptions.parse(given).changed()]
    text = literal(f"{listing(idle, None)} {'have' if idle[1:] else 'has'} no effect without --assess.")
    return None, [Note(Kind.NO_EFFECT, text)] if idle else []


def _entries(keys: FileKeys) -> tuple[str, list[dict[str, Any]]]:
    if keys.regions and keys.fits:
        raise InputError("It has both [[regions]], which are pooled, and [[fits]], which are not. Keep one kind.")
    entries = keys.regions or keys.fits
    if not entries or not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(
            "It needs a [[regions]] table for each region, with a name, data and weight; "
            "or a [[fits]] table for each fit, with a name and data."
        )
    return "region" if keys.regions else "fit", entries


def _part(entry: dict[str, Any], kind: str, position: int, folder: Path, common: _Layer, given: _Layer) -> PlannedFit:
    with prefixed_errors(f'{kind} "{entry["name"]}"' if "name" in entry else f"{kind} {position}"):
        part_keys, settings, reading = split_options(_flattened(entry), PartKeys, *FIT_GROUPS)
        keys = PartKeys.parse(part_keys)
        if keys.name is None:
            raise InputError("It has no name.")
        if kind == "fit" and (keys.data is None or keys.weight or keys.population):
            raise InputError("A fit needs data, and takes no weight or population, since nothing is pooled.")
        # The run's seed is not a part's, unless it names one. Regions each start from a saved state.
        layers = [
            each if kind == "region" and "r_state" in each.settings else each.without_seed() for each in (common, given)
        ]
        layer = layers[0].under(_Layer.from_file(settings, reading, folder)).under(layers[1])
        return PlannedFit(
            name=keys.name,
            data=folder / keys.data if keys.data else None,
            se=folder / keys.se if keys.se else None,
            weight=keys.weight,
            population=keys.population,
            settings=layer.settings | {"name": keys.name},
            reading=AbundanceOptions.parse(layer.reading),
            named=layer.named,
        )


@contextmanager
def prefixed_errors(place: str) -> Iterator[None]:
    """Begin the message of any InputError in the block with ``place``."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}", choices=error.choices) from None


def _load(file: Path) -> dict[str, Any]:
    try:
        return load_toml(file.read_bytes())
    except OSError as error:
        raise InputError(f"It cannot be read: {error.strerror}.") from None


def _flattened(table: Mapping[str, Any]) -> dict[str, Any]:
    """TOML reads R's fixed.obsE as a table inside a table."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, dict) and key not in ("column", "where"):
            flat |= {f"{key}.{name}": item for name, item in _flattened(value).items()}
        else:
            flat[key] = value
    return flat


def _in_place(table: dict[str, Any], *homes: type[Options]) -> dict[str, Any]:
    """Refuse a known key in the wrong part of the file."""
    places: dict[type[Options], str] = {
        FileKeys: "at the top of the file",
        Settings: "under [settings]",
        PartKeys: "under [[regions]] or [[fits]]",
    }
    names = {group: {name for entry in declared([group])[0] for name in entry.spellings} for group in (*places, *homes)}
    for key in sorted(table.keys() - set().union(*map(names.__getitem__, homes))):
        for group, place in places.items():
            if key in names[group]:
                raise InputError(f'"{key}" belongs {place}.')
    return table


# --- Published results, and ours beside them.

_NAMES = ("region", "fit", "name", "scenario")


def read_published(plan: Plan, columns: Sequence[str]) -> pd.DataFrame | None:
    """Return the plan's published results with these ``columns``, of which the first names the rows; or None."""
    if plan.published is None:
        return None
    records = read_further(plan.published, plan.reading, columns)
    found = {columns[0]: records.require(columns[0], columns[0], *_NAMES)}
    found |= {name: column for name in columns[1:] if (column := records.find(name))}
    read = {
        name: (records.text if name in (columns[0], "status") else records.numbers)(at) for name, at in found.items()
    }
    return pd.DataFrame(read).reindex(columns=columns)


def side_by_side(ours: pd.DataFrame, published: pd.DataFrame | None) -> pd.DataFrame | None:
    """Return each of our rows followed by its published one, told apart by a ``source`` column; or None."""
    if published is None:
        return None
    label, *figures = published.columns
    both = pd.concat([ours.assign(source="jara"), published.assign(source="published")])
    order = {name: position for position, name in enumerate(dict.fromkeys(both[label]))}
    both = both.sort_values(label, key=lambda names: names.map(order), kind="stable", ignore_index=True)
    return both[[label, "source", *figures]]
