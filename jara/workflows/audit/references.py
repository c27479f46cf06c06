"""The results under audit: a fit that R-JARA saved, a folder of its CSV files, or one of our folders."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jara.core.errors import InputError
from jara.core.inputs import note_input
from jara.core.intervals import Floats
from jara.core.wording import listing
from jara.tables.abundance import AbundanceTable, read_abundance
from jara.tables.formats.rfiles import read_r_objects
from jara.tables.options import AbundanceOptions
from jara.trend.kinds import KINDS
from jara.trend.result import Fit
from jara.workflows.saved.reopening import load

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
    is_from_r: bool = True
    data: AbundanceTable | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    jags_data: dict[str, Floats] = field(default_factory=dict)  # what a saved fit gave to JAGS
    population: Floats | None = None  # (T, draws) from a saved fit
    summary: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def open_reference(path: Path, name: str | None, scenario: str | None) -> Reference:
    if not path.exists():
        raise InputError(f"There is no {path}. Give a *_jara.rdata file, or a folder of results.")
    if path.suffix == ".nc" or (path / "fit.nc").is_file():
        return _our_folder(path if path.is_dir() else path.parent)
    if path.is_dir():
        return _csv_files(path, _choose_run(path, name, scenario))
    saved = [each for each in read_r_objects(path).values() if isinstance(each, dict) and "posteriors" in each]
    try:
        return _saved_fit(saved[0])
    except (IndexError, KeyError, TypeError, AttributeError):
        raise InputError(
            f"{path} does not hold a fit that R-JARA saved, with its settings, inputseries and posteriors. "
            "Give the *_jara.rdata file of fit_jara(save.jara = TRUE), or a folder of its CSV files."
        ) from None


def _choose_run(folder: Path, name: str | None, scenario: str | None) -> str:
    runs = sorted(file.stem.removeprefix("Posteriors_") for file in folder.glob("Posteriors_*.csv"))
    if not runs:
        raise InputError(f"{folder} has no Posteriors_*.csv. Give the folder that fit_jara(save.csvs = TRUE) wrote.")
    wanted = [
        run
        for run in runs
        if run.startswith(f"{name}_" if name else "") and run.endswith(f"_{scenario}" if scenario else "")
    ]
    if len(runs) > 1 and len(wanted) != 1:
        raise InputError(f"{folder} holds several runs: {listing(runs, 8)}. Choose one with --name and --scenario.")
    return (wanted or runs)[0]


def _csv_files(folder: Path, run: str) -> Reference:
    tables, notes = {}, []
    for kind in TABLES:
        file = folder / f"{kind}_{run}.csv"
        if not file.is_file():
            notes.append(f"{file.name} is missing, so it was not compared.")
            continue
        note_input(file)
        try:
            table = pd.read_csv(
                file, encoding_errors="replace", dtype={"name": str}, keep_default_na=False, na_values="NA"
            )
        except ValueError as error:
            raise InputError(f"{file} is not a CSV file as R-JARA writes it: {error}") from None
        tables[kind] = table.rename(columns={"Unnamed: 0": ""})
    changes = tables.get("Posteriors", pd.DataFrame()).get("pop.change", pd.Series())
    if changes.empty or not np.isfinite(pd.to_numeric(changes, errors="coerce")).all():
        raise InputError(f"{folder} needs Posteriors_{run}.csv as it was written, with a number for each pop.change.")
    return Reference(tables, notes=tuple(notes))


def _our_folder(folder: Path) -> Reference:
    fit = load(folder)
    if not isinstance(fit, Fit):
        raise InputError(f"{folder} holds a catch-and-effort fit. Only the results of jara fit can be audited.")
    files = _csv_files(folder, fit._run_name)
    try:
        summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        raise InputError(f"{folder} has no readable summary.json: {error}") from None
    settings = asdict(fit.settings) | {"jobs": None, "strict": False}
    return Reference(files.tables, False, fit._table, settings, summary=summary, notes=files.notes)


def _saved_fit(saved: dict[str, Any]) -> Reference:
    stored = {str(name): np.asarray(value) for name, value in saved["settings"].items() if value is not None}
    values = {name: array.item() if array.size == 1 else array.tolist() for name, array in stored.items()}
    tables = {kind: saved[name].rename(columns=str) for kind, name in TABLES.items()}
    tables["Estimates"] = tables["Estimates"].rename_axis("").reset_index()
    # Without an se table, R-JARA keeps a copy of the abundances in its place.
    inputs = saved["inputseries"]
    data = read_abundance(inputs["I"], inputs["se"] if values["SE.I"] else None, AbundanceOptions())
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
        notes.append("A saved fit does not name its backcast.na year. If it had one, pass it.")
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
    )
