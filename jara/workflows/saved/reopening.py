"""`jara.load` and `jara.report`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jara.core.errors import InputError, announce
from jara.core.files import PathLike
from jara.core.staging import staged_folder
from jara.results.assessment import Categorised
from jara.results.base import checked_formats
from jara.results.storage import read_store


def load(path: PathLike) -> Any:
    """Open a saved `Fit`, `Verdict` or `CountFit`: its fit.nc, or the folder that holds it."""
    model, arrays, details = read_store(path, "fit.nc", _RESTORERS, "jara fit, assess or counts")
    try:
        return _RESTORERS[model](arrays, details)
    except KeyError as error:
        raise InputError(f"{path} is damaged: it lacks {error}.") from None


def report(folder: PathLike, *, out: PathLike | None = None, formats: Sequence[str] = ("png",)) -> Path:
    """Redraw figures/ and report.html from a folder's fit.nc, there or in ``out``. Returns the page's path.

    ``formats`` may add "pdf" and "svg".
    """
    from jara.drawing.writing import write_report

    formats, result = checked_formats(formats), load(folder)
    announce(result.warnings)
    target = Path(out or (folder if Path(folder).is_dir() else Path(folder).parent))
    with staged_folder(target) as stage:
        write_report(result._page(), stage, formats)
    return target / "report.html"


def _trend(arrays: dict[str, Any], details: dict[str, Any]) -> Categorised:
    from jara.trend.result import Fit
    from jara.trend.stored import restore

    return Fit(*restore(arrays, details))


def _counts(arrays: dict[str, Any], details: dict[str, Any]) -> Categorised:
    from jara.catch.result import CountFit
    from jara.catch.stored import restore

    return CountFit(*restore(arrays, details))


def _verdict(arrays: dict[str, Any], details: dict[str, Any]) -> Categorised:
    from jara.workflows.assess.result import Verdict
    from jara.workflows.assess.stored import restore

    return Verdict(restore(arrays, details))


# Each imports its own model, so that a trend does not wait for the count model's SciPy.
_RESTORERS = {"trend": _trend, "counts": _counts, "assessment": _verdict}
