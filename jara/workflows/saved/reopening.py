"""`jara.report`: the figures and report of a saved fit."""

from collections.abc import Sequence
from pathlib import Path

from jara.core.errors import announce
from jara.core.files import PathLike, staged_folder
from jara.results.base import checked_formats
from jara.results.storage import load


def report(folder: PathLike, *, out: PathLike | None = None, formats: Sequence[str] = ("png",)) -> Path:
    """Redraw figures/ and report.html from a folder's fit.nc, there or in ``out``. Returns the page's path."""
    from jara.drawing.page import write_report

    formats, result = checked_formats(formats), load(folder)
    announce(result.warnings)
    target = Path(out or (folder if Path(folder).is_dir() else Path(folder).parent))
    with staged_folder(target) as stage:
        write_report(result._page(), stage, formats)
    return target / "report.html"
