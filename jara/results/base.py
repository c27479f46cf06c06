"""What every command's result can do: describe itself, summarise itself and be saved."""

from abc import abstractmethod
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from jara.core import parsers
from jara.core.display import Displayed, printable
from jara.core.errors import InputError, announce
from jara.core.files import PathLike, to_json, write_csv
from jara.core.inputs import current_inputs
from jara.core.staging import is_among, staged_folder
from jara.core.version import __version__
from jara.results.leftovers import list_files

if TYPE_CHECKING:
    import pandas as pd

    from jara.drawing.page import Page, Record

LARGE_DRAWS = 100_000_000  # bytes
FIGURE_FORMATS = ("png", "pdf", "svg")


def checked_formats(formats: Sequence[str]) -> tuple[str, ...]:
    try:
        return parsers.several(parsers.choice(*FIGURE_FORMATS))(formats)
    except ValueError as error:
        raise InputError(f"formats is {formats!r}, but it must be {error}.") from None


def spare_results(folder: Path, inputs: Collection[Path]) -> None:
    if (folder / "summary.json").exists() and is_among(folder, inputs):
        raise InputError(f"{folder} is an input, and its results would be replaced. Choose another --out.")


class Result(Displayed):
    """Base of all results. ``warnings`` lists each change made to the data and each doubt."""

    warnings: tuple[str, ...]
    _command: str
    _reads: list[Path]
    # Patterns of every file that this kind of result can write, besides the summary, figures and report.
    _WRITES: ClassVar[tuple[str, ...]]

    def __new__(cls, *arguments: Any, **keywords: Any) -> Self:
        result = super().__new__(cls)
        result._reads = current_inputs()
        return result

    @property
    def failed(self) -> bool:
        """Whether an audit differs or some fit failed, which the command line reports with exit code 1."""
        return False

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {printable(self._headline)}>"

    def save(
        self, folder: PathLike, *, figures: bool = True, formats: Sequence[str] = ("png",), draws: bool = True
    ) -> Path:
        """Write the tables and summary.json, and with ``figures`` also figures/ and report.html.

        ``formats`` may add "pdf" and "svg". Without ``draws`` there is no fit.nc or lpi.nc to open again.
        If anything fails, the folder stays as it was. No input is replaced.
        """
        return self._save(Path(folder), figures, checked_formats(formats), draws=draws)

    def _save(
        self, folder: Path, figures: bool, formats: Sequence[str], jobs: int | None = None, draws: bool = True
    ) -> Path:
        spare_results(folder, self._reads)
        with staged_folder(folder, self._reads) as stage:
            self._write_data(stage, draws)
            if figures:
                self._write_report(stage, formats, jobs)
            notes = list_files(stage, folder, self._WRITES, self._reads)
            if (size := sum(file.stat().st_size for file in stage.rglob("*.nc"))) > LARGE_DRAWS:
                notes.append(
                    f"The draws take {size / 1e6:,.0f} MB. To save all the rest without them, pass --no-draws."
                )
        announce(notes)
        return folder

    def _write_data(self, folder: Path, draws: bool = True) -> None:
        for name, table in self._tables().items():
            write_csv(table, folder / name)
        (folder / "summary.json").write_text(to_json(self.summary()) + "\n", encoding="utf-8")

    def _write_report(self, folder: Path, formats: Sequence[str], jobs: int | None) -> None:
        from jara.drawing.writing import write_report

        write_report(self._page(), folder, formats, jobs)

    @property
    def _remarks(self) -> tuple[str, ...]:
        return self.warnings

    @property
    def _versions(self) -> Mapping[str, str]:
        return {"jara": __version__}

    @property
    def _foremost(self) -> Sequence[str]:
        """The warnings that bear on the result itself."""
        return ()

    @property
    def _record(self) -> "Record":
        from jara.drawing.page import Record

        return Record(self._scope, self._headline, self.warnings, self._command, self._versions, self._foremost)

    @property
    @abstractmethod
    def _headline(self) -> str:
        """The result in a sentence."""

    @abstractmethod
    def _tables(self) -> Mapping[str, "pd.DataFrame"]:
        """The CSV files, by file name."""

    @abstractmethod
    def _page(self) -> "Page":
        """The report. Import its module inside the method: Matplotlib is slow to load."""
