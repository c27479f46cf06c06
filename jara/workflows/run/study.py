"""A study: many fits in order on one random stream, which can be interrupted and resumed."""

import hashlib
import json
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from jara.core.display import Block
from jara.core.errors import InputError, Note, announce
from jara.core.files import PathLike, Summary, safe_folder_name, writing_to
from jara.core.version import __version__
from jara.core.wording import listing, plural, signed_percent
from jara.engines.model import check_memory
from jara.engines.r_stream import RStream
from jara.results.base import run_lines
from jara.results.earlier_files import claim_journal
from jara.results.model_fit import SeveralFits, risk_row
from jara.results.saving import announce_doubts
from jara.results.storage import read_arrays, write_store
from jara.tables.series import AbundanceTable
from jara.trend.fitting import fit_prepared
from jara.trend.methods import describe_methods
from jara.trend.options import Settings
from jara.trend.preparation import Prepared, prepare
from jara.trend.reading import read_table
from jara.trend.result import Fit
from jara.trend.sampling import check_feasible, open_stream, values_per_draw
from jara.trend.storage import FittedTrend, restore, store
from jara.workflows.run.plan import Plan, prefixed_errors, read_published, side_by_side

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.workflows.run.study_report import StudyPlots


# --- The finished fits of a study, each with the random stream as it left it, so that an interrupted study resumes.


class Checkpoints:
    """A line of the journal for each fit. Its draws wait in a hidden folder until the study is saved."""

    def __init__(self, journal: PathLike | None) -> None:
        self._journal = None if journal is None else Path(journal)
        self._entries: dict[str, dict[str, Any]] = {}
        self.seed: int | None = None
        if self._journal is not None:
            claim_journal(self._journal)
            for line in self._journal.read_bytes().splitlines() if self._journal.is_file() else ():
                with suppress(ValueError, KeyError, TypeError):
                    entry = json.loads(line)
                    self._entries[entry["key"]] = entry
                    self.seed = entry["seed"]

    def find(self, key: str, name: str) -> tuple[FittedTrend, RStream] | None:
        """Return the finished fit with this `fingerprint`, and the random stream as it left it; or None."""
        if self._journal is None or (entry := self._entries.get(key)) is None:
            return None
        for file in (self._waiting / f"{key}.nc", self._journal.parent / "fits" / safe_folder_name(name) / "fit.nc"):
            with suppress(InputError, KeyError):
                fit = restore(*read_arrays(file, ["trend"], "jara run")[1:])
                if _digest(fit) == entry["draws"]:
                    return fit, RStream.from_state(np.array(entry["stream"]), str(self._journal))
        return None

    def add(self, key: str, fit: FittedTrend, stream: RStream, seed: int | None) -> None:
        if self._journal is None:
            return
        self._waiting.mkdir(parents=True, exist_ok=True)
        write_store(self._waiting / f"{key}.nc", store(fit))
        with writing_to(self._journal), self._journal.open("a", encoding="utf-8") as file:
            # The newline comes first, in case the last line was cut short.
            file.write("\n" + json.dumps({"key": key, "seed": seed, "draws": _digest(fit), "stream": stream.state}))

    def saved_in(self, folder: Path) -> None:
        """Delete the waiting draws, if the study is now saved beside its journal."""
        if self._journal is not None and self._waiting.is_dir() and folder.samefile(self._journal.parent):
            shutil.rmtree(self._waiting, ignore_errors=True)

    @property
    def _waiting(self) -> Path:
        assert self._journal is not None
        return self._journal.parent / ".jara-unfinished"


def fingerprint(table: AbundanceTable, settings: Settings, stream: RStream) -> str:
    """Return a hash of all that could change the fit, the fits before it included."""
    frames = [frame.to_csv() for frame in (table.values, table.se) if frame is not None]
    code = (
        Path(settings.model_file).read_bytes() if settings.model_file and Path(settings.model_file).is_file() else b""
    )
    notes = tuple(map(str, table.notes))
    described = __version__, frames, notes, replace(settings, jobs=None, strict=False), stream.state, code
    return hashlib.sha256(repr(described).encode()).hexdigest()


def _digest(fit: FittedTrend) -> str:
    return hashlib.sha256(repr(fit.name).encode() + fit.posterior.change.tobytes()).hexdigest()


# --- The result of a study.

COMPARED = ["fit", "median", "lower", "upper", "LC", "NT", "VU", "EN", "CR", "status"]


class Study(SeveralFits):
    """Several fits from one random stream, from `jara.run`.

    ``fits`` holds each fit by name, and ``table`` has a row for each.
    """

    _WRITES = ("fits.csv", "comparison.csv", "fits/*/*")
    _PART = "fit"
    fits: dict[str, Fit]

    def __init__(
        self,
        name: str,
        seed: int | None,
        fitted: dict[str, FittedTrend],
        published: pd.DataFrame | None,
        resumed: int,
        checkpoints: Checkpoints,
        notes: list[Note],
        command: str,
    ) -> None:
        self.name = name
        self.seed = seed
        self._fitted = fitted
        self.fits = {name: Fit(*each) for name, each in fitted.items()}
        self._risks = {name: each.posterior.risk for name, each in fitted.items()}
        self._published = published
        self._resumed = resumed
        self._checkpoints = checkpoints
        self._command = command
        self._notes = notes

    @property
    def table(self) -> pd.DataFrame:
        """Each fit's change, probabilities and status, with its criterion, window and convergence."""
        rows = pd.DataFrame(
            {
                "fit": name,
                **risk_row(self._risks[name]),
                "criterion": fit.settings.criterion,
                "generation_length": fit.generation_length,
                "window_start": fit.period[0],
                "window_end": fit.period[1],
                "converged": fit.convergence.converged,
            }
            for name, fit in self.fits.items()
        )
        return rows.reindex(columns=list(dict.fromkeys([*COMPARED, *rows])))

    @property
    def comparison(self) -> pd.DataFrame | None:
        """Ours beside the published results, where the study has them."""
        return side_by_side(self.table, self._published)

    @property
    def plot(self) -> "StudyPlots":
        """The figures. Each of its methods returns a Matplotlib figure."""
        from jara.workflows.run.study_report import StudyPlots

        return StudyPlots(
            {name: (fit.change_draws, self._risks[name], fit.settings) for name, fit in self.fits.items()}
        )

    def summary(self) -> Summary:
        return {
            "name": self.name,
            "fits": self.table.to_dict("records"),
            "resumed": self._resumed,
            "seed": self.seed,
            "convergence": {"converged": self._converged},
            **self._record_summary(),
        }

    @property
    def _headline(self) -> str:
        medians = self.table["median"]
        statuses = listing(dict.fromkeys(self.table["status"]))
        changes = " to ".join(dict.fromkeys(map(signed_percent, (medians.min(), medians.max()))))
        return f"{self.name}: {plural(len(self.fits), 'fit')}, with changes of {changes} ({statuses})."

    @property
    def _account(self) -> list[Block]:
        table = (
            (self.table[COMPARED] if self.comparison is None else self.comparison).dropna(axis=1, how="all").round(1)
        )
        return [self._headline, table, self._verdict_line, *run_lines(self.seed, self._resumed)]

    def _tables(self) -> dict[str, pd.DataFrame | None]:
        return {"fits.csv": self.table, "comparison.csv": self.comparison}

    def _after_saving(self, folder: Path) -> None:
        self._checkpoints.saved_in(folder)

    def _page(self) -> "Page":
        from jara.workflows.run.study_report import study_page

        return study_page(
            name=self.name,
            record=self._record,
            plot=self.plot,
            rules={name: fit.settings for name, fit in self.fits.items()},
            overviews={name: fit.plot.overview for name, fit in self.fits.items()},
            fits=self.table,
            comparison=self.comparison,
            verdict=self._verdict_line,
            converged=self._converged,
            methods=[f"{name}. {describe_methods(each.posterior)}" for name, each in self._fitted.items()],
        )


# --- Run a study's fits in order.


class PreparedStudy(NamedTuple):
    first: Settings  # with the seed that the study starts from
    jobs: list[tuple[AbundanceTable, Prepared, Settings, RStream | None]]
    published: pd.DataFrame | None
    notes: list[Note]


def prepare_study(plan: Plan, seed: int | None = None) -> PreparedStudy:
    """Read and check every fit, before any is run. ``seed`` is that of an earlier run, which is to go on."""
    start: dict[str, object] = {name: plan.settings[name] for name in ("seed", "r_state") if name in plan.settings} or {
        "seed": seed
    }
    first = Settings.parse(start).with_seed()
    published = read_published(plan, COMPARED)
    notes = list(plan.notes)
    jobs: list[tuple[AbundanceTable, Prepared, Settings, RStream | None]] = []
    for part in plan.parts:
        assert part.data is not None
        with prefixed_errors(f'Fit "{part.name}"'):
            settings = Settings.parse(part.settings)
            if not jobs and settings.seed is None and not settings.r_state:
                settings = replace(settings, seed=first.seed, r_state=first.r_state)
            table = read_table(part.data, part.se, part.reading, settings, named=part.named)
            prepared = prepare(table, settings)
            check_feasible(prepared, settings)
            jobs.append(
                (
                    table,
                    prepared,
                    settings,
                    open_stream(settings) if settings.seed is not None or settings.r_state else None,
                )
            )
        notes += [note for note in part.notes(settings) if note not in notes]
        notes += [note.about(part.name) for note in prepared.notes]
    # A finished fit keeps its draws, but not the copies that are made on the way.
    check_memory(sum(values_per_draw(job[1]) for job in jobs) // 2, max(job[2].chains * job[2].draws for job in jobs))
    return PreparedStudy(first, jobs, published, notes)


def run_study(plan: Plan, command: Callable[[int | None], str], journal: PathLike | None, progress: bool) -> Study:
    """Return the study's fits. ``command`` gives the command line for a seed.

    Each fit goes on with R's stream where the last one left it. One with its own seed starts the stream anew.
    """
    checkpoints = Checkpoints(journal)
    first, jobs, published, notes = prepare_study(plan, checkpoints.seed)
    announce(notes)
    fits = {}
    resumed = 0
    stream = open_stream(first)
    command_text = command(first.seed)
    for part, (table, prepared, settings, new_stream) in zip(plan.parts, jobs, strict=True):
        stream = new_stream or stream
        key = fingerprint(table, settings, stream)
        if found := checkpoints.find(key, part.name):
            fits[part.name], stream = found
            resumed += 1
        else:
            fits[part.name] = fit_prepared(table, prepared, settings, stream, command=command_text, progress=progress)
            checkpoints.add(key, fits[part.name], stream, first.seed)
    result = Study(plan.name, first.seed, fits, published, resumed, checkpoints, notes, command_text)
    converged = [fitted.posterior.convergence.converged for fitted in fits.values()]
    announce_doubts(result, any(job[2].strict and not mixed for job, mixed in zip(jobs, converged, strict=True)))
    return result
