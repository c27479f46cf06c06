"""The runs that a file or a folder holds."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from jara.core.errors import InputError
from jara.core.wording import listing
from jara.results.leftovers import EARLIER
from jara.tables.formats.rfiles import read_r_objects
from jara.workflows.audit import hindcasts
from jara.workflows.audit.references import Reference, agreement, csv_files, our_folder, saved_fit
from jara.workflows.audit.scripts import script_run

_R_FILES = (".rdata", ".rda", ".rds")
_FIT_NAME = re.compile(r".*_jara\.rdata|jara\..*\.rdata", re.IGNORECASE)


class Run(NamedTuple):
    label: str
    open: Callable[[], Reference]


def find_runs(path: Path, name: str | None, scenario: str | None, has_data: bool) -> list[Run]:
    """Return at least one run, not yet opened, from a file or from a folder and those in it.

    ``name`` and ``scenario`` choose among a folder's runs. With ``has_data``, R's CSV files stand alone.
    """
    if not path.exists():
        raise InputError(f"There is no {path}. Give a *_jara.rdata file, or a folder of results.")
    if path.suffix == ".nc":
        return [Run(path.parent.name, partial(our_folder, path.parent))]
    if path.is_file():
        saved = _saved(path)
        return list(_peels(saved, path)) if "peels" in saved else [Run(path.name, partial(_r_file, path))]
    folders = [each for each in (path, *sorted(path.rglob("*/"))) if each.is_dir() and not _is_hidden(each, path)]
    runs = [
        Run((folder.relative_to(path) / run.label).as_posix(), run.open)
        for folder in folders
        for run in _runs_in(folder, has_data)
    ]
    if not runs:
        raise InputError(
            f"{path} has no Posteriors_*.csv, saved fit or result of jara fit, nor has any folder in it. "
            "Give what fit_jara(save.csvs = TRUE) or fit_jara(save.jara = TRUE) wrote."
        )
    if len(runs) == 1 or (name is None and scenario is None):
        return runs
    pattern = (
        rf"(.*/)?{re.escape(name) if name else '.*'}_{'.*' if scenario is None else re.escape(scenario)}(_jara\.rdata)?"
    )
    if wanted := [run for run in runs if re.fullmatch(pattern, run.label)]:
        return wanted
    raise InputError(f"--name and --scenario choose none of the runs in {path}: {listing(run.label for run in runs)}.")


def _is_hidden(folder: Path, root: Path) -> bool:
    return any(part.startswith(".") or part == EARLIER for part in folder.relative_to(root).parts)


def _runs_in(folder: Path, has_data: bool) -> Iterator[Run]:
    written = sorted(file.stem.removeprefix("Posteriors_") for file in folder.glob("Posteriors_*.csv"))
    if (folder / "fit.nc").is_file():
        # Our other results have a fit.nc too, but not R's tables.
        if written or not (folder / "summary.json").is_file():
            yield Run("", partial(our_folder, folder))
        return
    files = sorted(file for file in folder.iterdir() if file.suffix.lower() in _R_FILES and file.is_file())
    fits = [file for file in files if _FIT_NAME.fullmatch(file.name)]
    for file in [each for each in files if each not in fits]:
        with suppress(InputError):
            if "peels" not in (saved := _saved(file)):
                fits.append(file)
                continue
            yield from _peels(saved, file)
            parts = {hindcasts.peel_file(saved, folder, peel) for peel in hindcasts.peels(saved)}
            fits = [each for each in fits if each not in parts]
    for run in written:
        if (file := folder / f"{run}_jara.rdata") in fits:
            fits.remove(file)
            yield Run(run, partial(csv_files, folder, run) if has_data else partial(_with_files, file, run))
        else:
            yield Run(run, partial(csv_files, folder, run))
    yield from (Run(file.name, partial(_r_file, file)) for file in fits)


def _saved(file: Path) -> dict[str, Any]:
    objects = (each for each in read_r_objects(file).values() if isinstance(each, dict))
    if saved := next((each for each in objects if each.keys() & {"posteriors", "trends"}), None):
        return saved
    raise _unknown(file)


def _unknown(file: Path) -> InputError:
    return InputError(
        f"{file} does not hold a fit that R-JARA saved, with its settings, inputseries and posteriors. "
        "Give the *_jara.rdata file of fit_jara(save.jara = TRUE), or a folder of its CSV files."
    )


def _understood(file: Path, read: Callable[[], Reference]) -> Reference:
    try:
        return read()
    except InputError:
        raise
    except (LookupError, TypeError, AttributeError, ValueError):
        raise _unknown(file) from None


def _r_file(file: Path) -> Reference:
    saved = _saved(file)
    return _understood(file, lambda: script_run(saved, file.parent) if "trends" in saved else saved_fit(saved))


def _with_files(file: Path, run: str) -> Reference:
    saved, written = _r_file(file), csv_files(file.parent, run)
    checks = (agreement(f"{kind}_{run}.csv", table, saved.tables[kind]) for kind, table in written.tables.items())
    return replace(saved, checks=tuple(check for of_table in checks for check in of_table))


def _peels(saved: dict[str, Any], file: Path) -> Iterator[Run]:
    def reference(peel: int) -> Reference:
        saved_fit_file = hindcasts.peel_file(saved, file.parent, peel)
        return hindcasts.peel_reference(saved, peel, _r_file(saved_fit_file) if saved_fit_file.is_file() else None)

    for peel in hindcasts.peels(saved):
        yield Run(f"{file.name}, peel {peel}", partial(_understood, file, partial(reference, peel)))
