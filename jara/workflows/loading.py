"""Open a saved result again: `jara.load`, and `jara.report`, which redraws it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from jara.core.errors import InputError, announce
from jara.core.files import PathLike
from jara.core.staging import is_among
from jara.results.earlier_files import checksum
from jara.results.saving import checked_formats, output_of, results_folder
from jara.results.storage import Arrays, Details, read_store

if TYPE_CHECKING:
    from jara.assessment.verdict import Verdict
    from jara.catch.result import CountFit
    from jara.trend.result import Fit
    from jara.trend.storage import FittedTrend


def load(path: PathLike) -> "Fit | Verdict | CountFit":
    """Open a saved `Fit`, `Verdict` or `CountFit`: its fit.nc, or the folder that holds it."""
    with _opened(path) as (model, arrays, details):
        return _RESTORERS[model](arrays, details)


def load_trend(path: PathLike) -> "FittedTrend | None":
    """Return the trend fit that is saved there, or None if the result is of another kind."""
    from jara.trend.storage import restore

    with _opened(path) as (model, arrays, details):
        return restore(arrays, details) if model == "trend" else None


def report(folder: PathLike, *, out: PathLike | None = None, formats: Sequence[str] = ("png",)) -> Path:
    """Redraw figures/ and report.html from a folder's fit.nc, there or in ``out``. Returns the page's path.

    ``formats`` may add "pdf" and "svg".
    """
    from jara.drawing.report import write_report

    formats = checked_formats(formats)
    output = output_of(load(folder))
    announce([*output.notes, *output.doubts])
    source = Path(folder, "fit.nc") if Path(folder).is_dir() else Path(folder)
    target = Path(out or source.parent)
    # A summary that stands beside this fit, or beside a copy of it, agrees with the new report.
    is_its_folder = is_among(source, [target / "fit.nc"]) or checksum(source) == checksum(target / "fit.nc")
    with results_folder(target, output.file_patterns, [source], is_new_run=not is_its_folder) as stage:
        write_report(output.page(), stage, formats)
    return target / "report.html"


@contextmanager
def _opened(path: PathLike) -> Iterator[tuple[str, Arrays, Details]]:
    """Whatever the block finds missing from the store is reported as damage."""
    content = read_store(path, "fit.nc", _RESTORERS, "jara fit, assess or counts")
    try:
        yield content
    except KeyError as error:
        raise InputError(f"{path} is damaged: it lacks {error}.") from None


def _trend(arrays: Arrays, details: Details) -> "Fit":
    from jara.trend.result import Fit
    from jara.trend.storage import restore

    return Fit(*restore(arrays, details))


def _counts(arrays: Arrays, details: Details) -> "CountFit":
    from jara.catch.result import CountFit
    from jara.catch.storage import restore

    return CountFit(*restore(arrays, details))


def _verdict(arrays: Arrays, details: Details) -> "Verdict":
    from jara.assessment.storage import restore_assessment
    from jara.assessment.verdict import Verdict

    return Verdict(*restore_assessment(arrays, details))


# Each imports its own model, so that a trend does not wait for the count model's SciPy.
_RESTORERS: dict[str, Callable[[Arrays, Details], "Fit | Verdict | CountFit"]] = {
    "trend": _trend,
    "counts": _counts,
    "assessment": _verdict,
}
