"""One run under audit: a fit that R-JARA saved, its CSV files, or one of our folders."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jara.core.errors import InputError
from jara.core.inputs import note_input
from jara.core.intervals import Floats
from jara.core.notes import Kind, Note
from jara.tables.abundance import AbundanceTable, read_abundance
from jara.tables.options import AbundanceOptions
from jara.trend.kinds import KINDS
from jara.workflows.audit.checks import Check, compare_table
from jara.workflows.audit.versions import OURS, Version
from jara.workflows.saved.reopening import load_trend

# Each table's file name, and its name in a saved fit.
TABLES = {
    "Posteriors": "posteriors",
    "Trajectories": "trj",
    "Fits": "fits",
    "Estimates": "pars",
    "GoodnessFit": "stats",
}
SAVED_SETTINGS = (
    "model.type", "GL", "fixed.obsE", "variance.weighting", "sigma.proc.fixed", "proc.pen", "timeblock",
    "proj.mod", "proj.r", "proj.stoch", "pk.prior", "assessment", "scenario",
)  # fmt: skip


@dataclass(frozen=True)
class Reference:
    tables: dict[str, pd.DataFrame]
    version: Version | None = None  # None where only the numbers can tell
    data: AbundanceTable | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    jags_data: dict[str, Floats] = field(default_factory=dict)  # what a saved fit gave to JAGS
    population: Floats | None = None  # (T, draws) from a saved fit
    summary: dict[str, Any] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    checks: tuple[Check, ...] = ()  # of its files against each other
    earlier_fits: int = 0  # on the same random stream, as in a hindcast
    library_versions: dict[str, str] = field(default_factory=dict)  # that a run of ours recorded

    @property
    def is_from_r(self) -> bool:
        return self.version is not OURS

    @property
    def series(self) -> list[str]:
        if self.data is not None:
            return list(self.data.values)
        return list(dict.fromkeys(self.tables.get("Fits", {}).get("name", ())))


def read_table(file: Path) -> pd.DataFrame:
    """Return a table that R's write.csv wrote."""
    note_input(file)
    try:
        table = pd.read_csv(file, encoding_errors="replace", dtype={"name": str}, keep_default_na=False, na_values="NA")
    except ValueError as error:
        raise InputError(f"{file} is not a CSV file as R-JARA writes it: {error}") from None
    return table.rename(columns={"Unnamed: 0": ""})


def agreement(name: str, theirs: pd.DataFrame, saved: pd.DataFrame) -> list[Check]:
    """Return checks of one of a run's tables against the saved fit beside it."""
    columns = [column for column in theirs if column in saved and column not in ("assessment", "scenario")]
    return list(compare_table(f"{name}, against the saved fit", theirs, saved, columns))


def csv_files(folder: Path, run: str) -> Reference:
    """Return the run whose files end in ``run``. It has results, but neither data nor settings."""
    tables, notes = {}, []
    for kind in TABLES:
        file = folder / f"{kind}_{run}.csv"
        if not file.is_file():
            notes.append(Note(Kind.LEFT_OUT, "{file} is missing, so it was not compared.", file=file.name))
            continue
        tables[kind] = read_table(file)
    changes = tables.get("Posteriors", pd.DataFrame()).get("pop.change", pd.Series())
    if changes.empty or not np.isfinite(pd.to_numeric(changes, errors="coerce")).all():
        raise InputError(f"{folder} needs Posteriors_{run}.csv as it was written, with a number for each pop.change.")
    return Reference(tables, notes=tuple(notes))


def our_folder(folder: Path) -> Reference:
    """Return the run that jara fit saved there, with its data and settings."""
    fitted = load_trend(folder)
    if fitted is None:
        raise InputError(f"{folder} does not hold a trend fit. Only the results of jara fit can be audited.")
    files = csv_files(folder, fitted.run_name)
    try:
        summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        raise InputError(f"{folder} has no readable summary.json: {error}") from None
    # A program that a stored result names is never run.
    settings = asdict(fitted.posterior.settings) | {"jags_program": None, "jobs": None, "strict": False}
    return Reference(
        files.tables,
        OURS,
        fitted.table,
        settings,
        summary=summary,
        notes=files.notes,
        library_versions=fitted.provenance.versions,
    )


def saved_fit(saved: dict[str, Any]) -> Reference:
    """Return the run in the list that R-JARA's fit_jara saved."""
    stored = {str(name): np.asarray(value) for name, value in saved["settings"].items() if value is not None}
    values = {name: array.item() if array.size == 1 else array.tolist() for name, array in stored.items()}
    tables = {kind: saved[name].rename(columns=str) for kind, name in TABLES.items()}
    tables["Estimates"] = tables["Estimates"].rename_axis("").reset_index()
    # Without an se table, R-JARA keeps a copy of the abundances in its place.
    inputs = saved["inputseries"]
    data = read_abundance(inputs["I"], inputs["se"] if values["SE.I"] else None, AbundanceOptions(), has_sites=True)
    settings = {name: values[name] for name in SAVED_SETTINGS if name in values}
    settings |= {
        "process_prior": values.get("igamma"),
        "peel": int(tables["Fits"].get("retro.peels", pd.Series(0)).iloc[0]),
    }
    if np.size(values.get("pk.yr", data.values.index)) < len(data.values):
        settings["pk.yr"] = values["pk.yr"]
    if KINDS[values["model.type"]].has_sites and "pk.mu" in values and (stored["pk.mu"] != values["pk.prior"][0]).any():
        settings["pk.i"] = values["pk.mu"]
    notes = []
    if values.get("mixed.trends"):
        text = "A saved fit does not name its backcast.na year."
        notes.append(Note(Kind.ASSUMED, text, advice="If it had one, pass it."))
        settings |= {"model.type": "mixed.trends", "mixed.scale": values["mixed.scale"]}
    return Reference(
        tables,
        data=data,
        settings=settings,
        jags_data={
            name: stored[name].astype(float) for name in ("y", "SE2", "prjr", "tbvec", "sets.var") if name in stored
        },
        population=np.asarray(saved["pop.posterior"], dtype=float).T if "pop.posterior" in saved else None,
        notes=tuple(notes),
        # A hindcast names each fit by its peel, as a number.
        earlier_fits=int(values["scenario"]) if isinstance(values.get("scenario"), int | float) else 0,
    )
