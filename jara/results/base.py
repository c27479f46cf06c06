"""What every command's result can do: describe itself, summarise itself and be saved."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jara.core import parsers
from jara.core.errors import InputError, announce
from jara.core.files import PathLike, staged_folder, to_json, write_csv
from jara.core.wording import listing

if TYPE_CHECKING:
    import pandas as pd

    from jara.drawing.page import Page

FIGURE_FORMATS = ("png", "pdf", "svg")

# Only some runs write these, so an earlier run's could be mistaken for this one's.
_OPTIONAL_FILES = (
    "report.html", "figures/*", "windows.csv", "timeblock.csv", "mixed_trend.csv", "mixed_share.csv", "comparison.csv",
    "jackknife.csv", "flows.csv", "threats.csv", "map.csv", "effective_effort.csv", "sensitivity.csv",
)  # fmt: skip


def checked_formats(formats: Sequence[str]) -> tuple[str, ...]:
    try:
        return parsers.several(parsers.choice(*FIGURE_FORMATS))(formats)
    except ValueError as error:
        raise InputError(f"formats is {formats!r}, but it must be {error}.") from None


class Result(ABC):
    """Base of all results. ``warnings`` lists each change made to the data and each doubt."""

    warnings: tuple[str, ...]

    @property
    def failed(self) -> bool:
        """Whether an audit differs or some fit failed, which the command line reports with exit code 1."""
        return False

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""

    @abstractmethod
    def __str__(self) -> str:
        """The result in a few plain lines."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {str(self).splitlines()[0]}>"

    def save(self, folder: PathLike, *, figures: bool = True, formats: Sequence[str] = ("png",)) -> Path:
        """Write the tables and summary.json, and with ``figures`` also figures/ and report.html.

        ``formats`` may add "pdf" and "svg". If anything fails, the folder stays as it was.
        """
        return self._save(Path(folder), figures, checked_formats(formats))

    def _save(
        self, folder: Path, figures: bool, formats: Sequence[str], inputs: Sequence[Path] = (), jobs: int | None = None
    ) -> Path:
        earlier = {file.relative_to(folder) for name in _OPTIONAL_FILES for file in folder.glob(name)}
        with staged_folder(folder, inputs) as stage:
            self._write_data(stage)
            if figures:
                from jara.drawing.page import write_report

                write_report(self._page(), stage, formats, jobs)
            stale = [file for file in sorted(earlier, reverse=True) if not (stage / file).exists()]
        if stale:
            announce([f"These in {folder} are from an earlier run, and do not show this one: {listing(stale, 4)}."])
        return folder

    def _write_data(self, folder: Path) -> None:
        for name, table in self._tables().items():
            write_csv(table, folder / name)
        (folder / "summary.json").write_text(to_json(self.summary()) + "\n", encoding="utf-8")

    @abstractmethod
    def _tables(self) -> Mapping[str, "pd.DataFrame"]:
        """The CSV files, by file name."""

    @abstractmethod
    def _page(self) -> "Page":
        """The report. Import its module inside the method: Matplotlib is slow to load."""
