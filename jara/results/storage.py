"""fit.nc: ArviZ's layout in netCDF, with all that is needed to rebuild the result."""

import io
import json
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from jara.core.errors import InputError
from jara.core.files import PathLike, note_input, to_json, writing_to
from jara.core.version import __version__

# Raise this with any change to what is stored, and keep every earlier version opening.
FORMAT_VERSION = 4

PIECE = 250_000  # values
_LIBRARY = {"inference_library": "jara", "inference_library_version": __version__}

# A variable's named axes and its values. Axes that end in "chain" and "draw" are stored with those first.
Variable = tuple[tuple[str, ...], np.ndarray]
Groups = Mapping[str, Mapping[str, Variable]]
Arrays = dict[str, np.ndarray]  # as read back: by name, with chain and draw last
Details = dict[str, Any]  # the rest, kept as JSON. Each model knows the shape of its own.


@dataclass(frozen=True)
class Store:
    """A result's labelled arrays. Their names must differ across groups."""

    model: str
    groups: Groups
    coordinates: Mapping[str, Sequence[object]]
    details: Details


def read_store(path: PathLike, file_name: str, models: Collection[str], writer: str) -> tuple[str, Arrays, Details]:
    """The model's name, the arrays and the details, from a file or the folder that holds it."""
    file = Path(path) / file_name if Path(path).is_dir() else Path(path)
    if _is_from_r(Path(path), file):
        raise InputError(f"{path} holds results of R-JARA, not of {writer}. To refit and check them, use jara audit.")
    if not file.is_file():
        raise InputError(
            f"There is no {file}. Give a folder that {writer} wrote without --no-draws, or its {file_name}."
        )
    note_input(file)
    return read_arrays(file, models, writer)


def read_arrays(file: Path, models: Collection[str], writer: str) -> tuple[str, Arrays, Details]:
    """The same from a file that is no input, and so may be replaced."""
    import h5py

    try:
        with h5py.File(file, "r") as store:
            version = int(np.ravel(store.attrs["jara_format_version"])[0])
            model = store.attrs["jara_model"]
            details = json.loads(store.attrs["jara_details"])
            arrays = {name: _read(each) for group in store.values() for name, each in group.items()}
    except (OSError, KeyError, ValueError, TypeError, AttributeError) as error:
        raise InputError(f"{file} is damaged, or is not a file that {writer} wrote ({error}).") from None
    if version > FORMAT_VERSION:
        raise InputError(f"{file} has format {version}, and this jara reads up to {FORMAT_VERSION}. Upgrade jara.")
    if model not in models:
        raise InputError(f"{file} holds another kind of result. Give one that {writer} wrote.")
    for migrate in (_from_version_1, _from_version_2, _from_version_3)[version - 1 :]:
        details = migrate(model, details)
    return model, arrays, details


def write_store(path: Path, content: Store) -> None:
    # netCDF-4 is HDF5 with its axes as dimension scales. h5py writes that in a third of h5netcdf's time.
    import h5py

    with writing_to(path), _FileForHdf5(path) as file, h5py.File(file, "w", track_order=True) as store:
        store.attrs.update(
            jara_format_version=FORMAT_VERSION, jara_model=content.model, jara_details=to_json(content.details)
        )
        for name, variables in content.groups.items():
            _write_group(store.create_group(name, track_order=True), variables, content.coordinates)


def _write_group(group: Any, variables: Mapping[str, Variable], coordinates: Mapping[str, Sequence[object]]) -> None:
    import h5py

    group.attrs.update(_LIBRARY)
    scales = {}
    for name, variable in variables.items():
        axes, values = _draws_first(*variable)
        dataset = group.create_dataset(name, values.shape, values.dtype, track_order=True)
        for piece in _pieces(values):
            dataset[piece] = np.ascontiguousarray(values[piece])
        for position, (axis, size) in enumerate(zip(axes, values.shape, strict=True)):
            if axis not in scales:
                labels = np.asarray(coordinates.get(axis, range(size)))
                if labels.dtype.kind == "U":
                    labels = labels.astype(h5py.string_dtype())
                scales[axis] = group.create_dataset(axis, data=labels, track_order=True)
                scales[axis].make_scale(axis)
            dataset.dims[position].attach_scale(scales[axis])


class _FileForHdf5(io.FileIO):
    """Hides a failed write from HDF5, and raises it at the end of the ``with`` block.

    Once it has seen one, HDF5 cannot close the file: it prints its own errors, and may crash the process.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path, "w+")
        self._failure: OSError | None = None

    def write(self, content: Any) -> int:
        rest = memoryview(content).cast("B")
        size = len(rest)
        try:
            # The system may take only a part at a time.
            while rest and not self._failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self._failure = error
        return size

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self._failure = self._failure or error
            return size or 0

    def __exit__(self, *error: Any) -> None:
        super().__exit__(*error)
        if self._failure:
            raise self._failure


def as_arviz(content: Store) -> Any:
    """What ArviZ would read from the file: a DataTree, or before ArviZ 1.0 its own InferenceData."""
    import xarray

    datasets = {}
    for name, variables in content.groups.items():
        arrays = {key: _draws_first(*each) for key, each in variables.items()}
        # A copy, so that nothing done to it can change the result.
        dataset = xarray.Dataset(arrays, attrs=_LIBRARY).copy(deep=True)
        labels = {
            axis: np.asarray(content.coordinates.get(str(axis), range(size))) for axis, size in dataset.sizes.items()
        }
        datasets[name] = dataset.assign_coords(labels)
    with suppress(metadata.PackageNotFoundError):
        if metadata.version("arviz").startswith("0."):
            import arviz

            return arviz.InferenceData(**datasets)  # type: ignore[arg-type]
    return xarray.DataTree.from_dict(datasets)


def tuples(content: Details) -> Details:
    """Undo JSON's turning of tuples into lists."""
    return {name: tuple(value) if isinstance(value, list) else value for name, value in content.items()}


def _from_version_1(model: str, details: Details) -> Details:
    """Version 1 did not record what a fit left out, and had no index by ZSL's method. New settings have defaults."""
    unknown = {"left_out": ["see the warnings"]}
    if model == "trend":
        return details | {"table": details.get("table", {}) | unknown}
    return {**details, "estimates": {}} if model == "lpi" else details | unknown


def _from_version_2(model: str, details: Details) -> Details:
    """An assessment keeps the rules that it was made by.

    Every site had a separate trend, any decline counted as continuing, and only a size's best value mattered.
    """
    if model != "assessment":
        return details
    old = details["assessment"]
    new = dict.fromkeys(("subpopulations", "history", "data_cover", "gone_year")) | {
        "options": old["options"] | {"sites": "separate"},
        "terms": old["terms"] | {"continuing_decline": True, "sizes_by_guidelines": False},
    }
    return details | {"assessment": old | new}


def _from_version_3(model: str, details: Details) -> Details:
    """An assessment keeps the rule that it was made by: any fall over the last generation was a continuing decline."""
    if model != "assessment":
        return details
    old = details["assessment"]
    return details | {"assessment": old | {"terms": old["terms"] | {"decline_needs_evidence": False}}}


def _is_from_r(path: Path, file: Path) -> bool:
    if file.is_file():
        return file.suffix.lower() in (".rdata", ".rda", ".rds")
    saved = (each.name.lower() for each in path.glob("*"))
    is_ours = (path / "summary.json").exists()
    return not is_ours and any(name.endswith(".rdata") or name.startswith("posteriors_") for name in saved)


def _pieces(values: np.ndarray) -> list[Any]:
    """Draws are turned round to be stored. A few at a time stay in the processor's cache, and need no full copy."""
    if values.ndim < 3:
        return [...]
    step = max(PIECE // values[0, 0].size, 1)
    return [
        np.s_[chain, start : start + step] for chain in range(len(values)) for start in range(0, values.shape[1], step)
    ]


def _draws_first(axes: tuple[str, ...], values: np.ndarray) -> Variable:
    if axes[-2:] != ("chain", "draw"):
        return axes, values
    return (*axes[-2:], *axes[:-2]), np.moveaxis(values, (-2, -1), (0, 1))


def _read(dataset: Any) -> np.ndarray:
    values = (dataset.asstr() if dataset.dtype.kind == "O" else dataset)[...]
    if dataset.ndim > 1 and len(dataset.dims[0]) and dataset.dims[0][0].name.endswith("/chain"):
        return np.ascontiguousarray(np.moveaxis(values, (0, 1), (-2, -1)))
    return np.asarray(values)
