"""What every command's result can do: describe itself, summarise itself and be saved."""

from abc import abstractmethod
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, Self

from jara.core.display import Block, Displayed, printable
from jara.core.errors import Note
from jara.core.files import PathLike, Summary, current_inputs, to_json, write_csv, write_text
from jara.core.questions import Question, provisional, question_lines, summaries
from jara.core.version import __version__
from jara.results.saving import Output, checked_formats, output_of, save_output

if TYPE_CHECKING:
    import pandas as pd

    from jara.drawing.page import Page, Record
    from jara.results.storage import Store


class Result(Displayed):
    """Base of all results.

    Names without an underscore are promised to users. Those with one are for a subclass to fill in. All other code
    reaches them through `jara.results.saving.output_of`.
    """

    _command: str  # that repeats the run
    _notes: Sequence[Note] = ()
    _inputs: list[Path]
    # Patterns of every file that this kind of result can write, besides the summary, figures and report.
    _WRITES: ClassVar[tuple[str, ...]]

    def __new__(cls, *arguments: object, **keywords: object) -> Self:
        result = super().__new__(cls)
        vars(result)["_inputs"] = current_inputs()
        return result

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Each change made to the data, and each doubt."""
        return tuple(map(str, (*self._notes, *self._doubts)))

    @property
    def questions(self) -> tuple[Question, ...]:
        """Where another reading of the table would change the answer. While there are any, the result is provisional.

        Each has its ``text`` and ``readings``, and each of those its ``words``, ``change``, ``flags`` and ``keywords``.
        """
        return tuple(self._questions)

    @property
    def failed(self) -> bool:
        """Whether an audit differs or some fit failed, which the command line reports with exit code 1."""
        return False

    @abstractmethod
    def summary(self) -> Summary:
        """The content of summary.json."""

    def save(
        self, folder: PathLike, *, figures: bool = True, formats: Sequence[str] = ("png",), draws: bool = True
    ) -> Path:
        """Write the tables and summary.json, and with ``figures`` also figures/ and report.html.

        ``formats`` may add "pdf" and "svg". Without ``draws`` there is no fit.nc or lpi.nc to open again.
        If anything fails, the folder stays as it was. No input is replaced, and a file of yours that is in the way
        is kept in earlier-files/.
        """
        save_output(output_of(self), Path(folder), figures=figures, formats=checked_formats(formats), draws=draws)
        return Path(folder)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}{', provisional' if self._questions else ''}: {printable(self._headline)}>"

    def __output__(self) -> Output:
        return Output(
            notes=self._notes,
            doubts=self._doubts,
            questions=self._questions,
            converged=self._converged,
            inputs=self._inputs,
            file_patterns=self._WRITES,
            text=lambda: self._text,
            page=self._page,
            store=self._store,
            write_data=self._write_data,
            write_report=self._write_report,
            after_saving=self._after_saving,
        )

    def _record_summary(self, without: Collection[str] = ()) -> Summary:
        """Return the keys that say what went in and how far to trust it, less those that mean nothing here."""
        summary = {
            "scope": self._scope,
            "questions": summaries(self._questions),
            "warnings": list(self.warnings),
            "command": self._command,
            "versions": dict(self._versions),
        }
        return {key: value for key, value in summary.items() if key not in without}

    def _write_data(self, folder: Path, draws: bool = True) -> None:
        for name, table in self._tables().items():
            if table is not None:
                write_csv(table, folder / name)
        write_text(to_json(self.summary()) + "\n", folder / "summary.json")

    def _write_report(self, folder: Path, formats: Sequence[str], jobs: int | None) -> None:
        from jara.drawing.report import write_report

        write_report(self._page(), folder, formats, jobs)

    def _after_saving(self, folder: Path) -> None:
        """Clear away whatever the saved files have made needless."""

    def _store(self) -> "Store | None":
        """The labelled draws, where a result keeps some."""
        return None

    @cached_property
    def _doubts(self) -> Sequence[Note]:
        """The warnings that the work gave rise to. ``_notes`` are those that came before it."""
        return ()

    @cached_property
    def _questions(self) -> Sequence[Question]:
        return ()

    @property
    def _answer(self) -> str:
        """The result in a word or two, such as "VU A2b", where it has such a form."""
        return ""

    @property
    def _parts(self) -> list[Block]:
        scope = [self._scope] if self._scope else []
        return [*scope, *question_lines(self._questions, provisional(self._questions, self._answer)), *self._account]

    @cached_property
    def _converged(self) -> bool:
        return True

    @property
    def _remarks(self) -> tuple[str, ...]:
        return self.warnings

    @cached_property
    def _versions(self) -> Mapping[str, str]:
        """Of jara, and of the libraries or program that ran the chains, by name."""
        return {"jara": __version__}

    @property
    def _foremost(self) -> Sequence[Note]:
        """The warnings that bear on the result itself, which the report shows first."""
        return ()

    @property
    def _record(self) -> "Record":
        from jara.drawing.page import Record

        notes = (*self._notes, *self._doubts)
        opening = provisional(self._questions, self._answer)
        return Record(
            self._scope, self._headline, notes, self._command, self._versions, self._foremost, self._questions, opening
        )

    @property
    @abstractmethod
    def _headline(self) -> str:
        """The result in a sentence."""

    @abstractmethod
    def _tables(self) -> Mapping[str, "pd.DataFrame | None"]:
        """The CSV files, by file name. None stands for one that this run does not have."""

    @abstractmethod
    def _page(self) -> "Page":
        """The report. Import its module inside the method: Matplotlib is slow to load."""


def run_lines(seed: int | None, resumed: int = 0) -> list[str]:
    """Return the lines that end an account: how many fits were ``resumed``, and the seed, where there are any."""
    lines = []
    if resumed:
        lines.append(f"{resumed:,} were kept from an earlier run.")
    if seed is not None:
        lines.append(f"Seed: {seed}")
    return lines
