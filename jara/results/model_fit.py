"""What the result of any fitted model has: its provenance, a change, its categories, and how far to trust them."""

import platform
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache, cached_property, partial
from importlib import metadata
from pathlib import Path
from typing import Any, ClassVar

from jara.core.display import Block
from jara.core.errors import Note
from jara.core.files import Summary, safe_folder_name
from jara.core.intervals import Floats, Interval, interval_summary
from jara.core.parallel import meanwhile
from jara.core.questions import Question
from jara.core.version import __version__
from jara.core.wording import listing, signed_percent
from jara.engines.convergence import CHANGE, Convergence, convergence_notes
from jara.engines.jags.installation import PROGRAM, chosen_program, program_version
from jara.engines.options import Sampling
from jara.redlist.categories import CATEGORY_NAMES, Risk, assess
from jara.redlist.rules import Rules
from jara.results.base import Result, run_lines
from jara.results.saving import output_of
from jara.results.storage import Store, as_arviz, write_store

# --- How a result came about.


@dataclass(frozen=True)
class Provenance:
    """The command that repeats a fit, how long it took and what ran it."""

    command: str
    seconds: dict[str, float]  # by step, such as "sampling"
    versions: dict[str, str]  # by library


def provenance_summary(provenance: Provenance) -> Summary:
    return {"command": provenance.command, "seconds": dict(provenance.seconds), "versions": dict(provenance.versions)}


def library_versions(engine: str, jags_program: str | None = None) -> dict[str, str]:
    """Return the versions of jara, Python and the libraries or program that the engine rests on, by name."""
    if engine == "jags" and (program := chosen_program(jags_program)):
        return _installed_versions() | {PROGRAM: program_version(program)}
    return _installed_versions(*(("pyjags", "pyjags-jw") if engine == "jags" else ("numba",)))


@cache
def _installed_versions(*of_engine: str) -> dict[str, str]:
    versions = {"jara": __version__, "python": platform.python_version()}
    for name in ("numpy", "scipy", "pandas", *of_engine):
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


# --- The base classes: a result with a category, one fitted model, and several fits.


class Categorised(Result):
    """A result that ends in a Red List category."""

    name: str
    seed: int | None

    @property
    def change(self) -> Interval:
        """The change in percent: ``median``, ``lower`` and ``upper``."""
        return self._risk.change

    @property
    def probabilities(self) -> dict[str, float]:
        """Each category's probability in percent."""
        return self._risk.probabilities

    @property
    def status(self) -> str:
        """The likely category. It informs an assessor's decision and is not that decision."""
        return self._risk.status

    @property
    def _answer(self) -> str:
        return self.status

    @property
    @abstractmethod
    def _risk(self) -> Risk: ...


class Assessment(Categorised):
    """One fitted model."""

    provenance: Provenance
    settings: Sampling

    @property
    @abstractmethod
    def convergence(self) -> Convergence:
        """Its ``verdict`` says in plain words whether the chains can be trusted."""

    @property
    @abstractmethod
    def period(self) -> tuple[int, int]:
        """The years between which the change is measured."""

    @property
    def change_draws(self) -> Floats:
        """The change in percent, as (chain, draw)."""
        return self.convergence.chains[CHANGE]

    def _common_summary(self) -> Summary:
        return {
            "name": self.name,
            **risk_summary(self._risk, self._rules),
            "period": self.period,
            "seed": self.seed,
            "convergence": self.convergence.summary(),
            "seconds": dict(self.provenance.seconds),
            **self._record_summary(),
        }

    def to_arviz(self) -> Any:
        """The labelled draws and data of fit.nc, for ArviZ: an xarray DataTree, or InferenceData before ArviZ 1.0."""
        return as_arviz(self._store())

    @property
    def _account(self) -> list[Block]:
        return [self._headline, probability_line(self._risk), self._verdict_line, *run_lines(self.seed)]

    @cached_property
    def _versions(self) -> Mapping[str, str]:
        return self.provenance.versions

    @property
    def _rules(self) -> Rules:
        return self.convergence.rules

    @cached_property
    def _risk(self) -> Risk:
        return assess(self.change_draws, self._rules)

    @property
    def _headline(self) -> str:
        return headline(self.name, self._risk, self._rules, self._period_text)

    @property
    def _period_text(self) -> str:
        return "from {} to {}".format(*self.period)

    @property
    def _verdict_line(self) -> str:
        return self.convergence.verdict if self.convergence.converged else "Not converged: see the warning."

    @cached_property
    def _doubts(self) -> Sequence[Note]:
        return convergence_notes(self.convergence)

    @cached_property
    def _converged(self) -> bool:
        return self.convergence.converged

    @property
    def _foremost(self) -> Sequence[Note]:
        return self._doubts

    def _write_data(self, folder: Path, draws: bool = True) -> None:
        if not draws:
            super()._write_data(folder)
            return
        with meanwhile(partial(write_store, folder / "fit.nc", self._store()), self.settings.jobs):
            super()._write_data(folder)

    @abstractmethod
    def _store(self) -> Store:
        """What `jara.load` reads."""


class SeveralFits(Result):
    """Named fits that are reported together. Their doubts and questions are its own, and each is saved beside it."""

    fits: Mapping[str, Assessment]
    # What one fit is called, such as "region". They are saved in a folder of the plural.
    _PART: ClassVar[str]

    @property
    def _scope(self) -> str:
        return "\n".join(f"{name}: {fit._scope}" for name, fit in self.fits.items())  # noqa: SLF001

    @cached_property
    def _doubts(self) -> Sequence[Note]:
        return [doubt.about(name) for name, fit in self.fits.items() for doubt in output_of(fit).doubts]

    @cached_property
    def _questions(self) -> Sequence[Question]:
        return [question.about(name) for name, fit in self.fits.items() for question in fit.questions]

    @cached_property
    def _converged(self) -> bool:
        return all(fit.convergence.converged for fit in self.fits.values())

    @property
    def _verdict_line(self) -> str:
        if self._converged:
            return f"The chains of every {self._PART} converged."
        poor = [name for name, fit in self.fits.items() if not fit.convergence.converged]
        return f"Not converged: {listing(poor)}. See the warnings."

    @cached_property
    def _versions(self) -> Mapping[str, str]:
        return next(iter(self.fits.values())).provenance.versions

    def _write_data(self, folder: Path, draws: bool = True) -> None:
        super()._write_data(folder)
        for name, fit in self.fits.items():
            subfolder = folder / f"{self._PART}s" / safe_folder_name(name)
            subfolder.mkdir(parents=True)
            output_of(fit).write_data(subfolder, draws)


# --- A change and its categories as a summary, a row and sentences.


def risk_summary(risk: Risk, rules: Rules) -> Summary:
    """Return the change, the probabilities in percent and the status, with the rules that gave them."""
    return {
        "change": interval_summary(risk.change),
        "probabilities": risk.probabilities,
        "status": risk.status,
        "criterion": rules.criterion,
        "credibility": rules.credibility,
        "interval": rules.interval,
        "decline_probability": risk.decline_probability,
    }


def risk_row(risk: Risk) -> dict[str, float | str]:
    """The columns that a table of several results gives to each."""
    return {**asdict(risk.change), **risk.probabilities, "status": risk.status}


def headline(name: str, risk: Risk, rules: Rules, period: str) -> str:
    """Return the change and the likely status in two sentences. ``period`` reads like "from 1990 to 2020"."""
    median, lower, upper = map(signed_percent, asdict(risk.change).values())
    weak = risk.probabilities["LC"] == max(risk.probabilities.values()) and risk.status != "LC"
    reason = ", because Least Concern leads with under 50%" if weak else ""
    return (
        f"{name}: a change of {median} {period} ({100 * rules.credibility:g}% interval {lower} to {upper}). "
        f"The likely status under criterion {rules.criterion} is {CATEGORY_NAMES[risk.status]} ({risk.status}){reason}."
    )


def probability_line(risk: Risk) -> str:
    return "Probabilities: " + ", ".join(f"{name} {share:.1f}%" for name, share in risk.probabilities.items())
