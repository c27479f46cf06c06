"""The runs under audit: what R-JARA, its early scripts or jara saved, and how to find them."""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jara.core.errors import InputError, Kind, Note
from jara.core.files import note_input
from jara.core.intervals import Floats
from jara.core.wording import listing
from jara.redlist.categories import assess
from jara.redlist.rules import Rules
from jara.results.earlier_files import EARLIER
from jara.tables.abundance import read_abundance
from jara.tables.formats.rfiles import read_r_objects
from jara.tables.options import AbundanceOptions
from jara.tables.series import AbundanceTable
from jara.trend.kinds import KINDS
from jara.workflows.audit.checks import OURS, SCRIPTS, Check, Version, as_numbers, compare_numbers, compare_table
from jara.workflows.loading import load_trend

# --- One run under audit: a fit that R-JARA saved, its CSV files, or one of our folders.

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
    """A saved run: its ``tables`` under R-JARA's names, and whatever else was saved that helps to repeat it."""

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
    tables = {}
    notes = []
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


# --- A run of JARA's scripts of 2018 and 2019, from its jara.NAME.rdata and the files beside it.

# The columns of its trajectory before the sites'.
LEADING = 6


def script_run(saved: dict[str, Any], folder: Path) -> Reference:
    """Return the run that JARA's early scripts saved, with checks of the files beside it in ``folder``."""
    stated = {
        name: np.asarray(value).ravel().tolist()[0] for name, value in saved["settings"].items() if np.size(value)
    }
    data = {name: as_numbers(value).reshape(np.shape(value)) for name, value in saved["data"].items()}
    trajectory = saved["abundance"]
    estimates = saved["parameters"].rename_axis("").reset_index()
    fitted = int(data["EY"][0])
    logs = data["y"].reshape(len(data["y"]), -1)
    years = pd.Index(trajectory["yr"].to_numpy(int)[:fitted], name="year")
    names = [name[2:] for name in estimates[""] if name.startswith(("r.", "q."))]
    names = names if len(names) == logs.shape[1] else [f"series {number + 1}" for number in range(logs.shape[1])]
    variances = np.where(np.isnan(logs), np.nan, data["SE2"].reshape(logs.shape))
    floor = min(float(stated["sigma.obs.add"]), float(np.sqrt(np.nanmin(variances))))
    errors = np.sqrt(np.maximum(variances[:fitted] - floor**2, 0))
    table = AbundanceTable(
        str(stated["assessment"]),
        pd.DataFrame(np.exp(logs[:fitted]), years, names),
        pd.DataFrame(errors, years, names) if np.nanmax(errors) > 1e-6 else None,
    )
    ceilings = data["Ks"] if stated["abundance"] == "census" else data["Ks"][:1]
    settings = {
        "model": stated["abundance"],
        "generation_length": stated["generation.length"],
        "min_observation_error": round(floor, 12),
        "variance_weighting": "equal" if stated["sigma.obs.est"] else "fixed",
        "process_error": float(data["sigma.fixed"][0]) if stated["sigma.proc.fixed"] else None,
        "process_prior": data["igamma"].tolist(),
        "process_limits": data["proc.pen"].tolist() if "proc.pen" in data else None,
        "projection_shape": "ceiling",
        "ceiling": ceilings.tolist() if np.ptp(ceilings) else float(ceilings[0]),
        "projection_rate": _projection_rate(data.get("prjr"), years),
        "stochastic_projection": bool(stated.get("proj.stoch", False)),
        "interval": "equal-tailed",
        "census_total": "plain",
    }
    tables = {
        "Posteriors": saved["trends"],
        "Trajectories": _long_trajectory(trajectory, names),
        "Estimates": estimates.rename(columns=str.lower),
    }
    given = {"y": logs, "SE2": variances, "ceiling": ceilings} | {
        name: data[name] for name in ("prjr", "logY1" if "logY1" in data else "Ninit") if name in data
    }
    checks = (*_stated_risk(saved), *_files_beside(folder, stated, estimates, trajectory, int(np.isfinite(logs).sum())))
    return Reference(tables, SCRIPTS, table, settings, given, checks=checks)


def _projection_rate(rows: Floats | None, years: pd.Index) -> str | int:
    """An audit repeats R-JARA's fault 4, which counts a year from the wrong end."""
    return "all" if rows is None or rows.min() == 1 else int(years[-1] - rows.min() + 1)


def _long_trajectory(trajectory: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    columns = {"global": "total"} | dict(zip(names, trajectory.columns[LEADING:], strict=False))
    shared = trajectory[["yr", "Type", "estimation"]].astype({"Type": str, "estimation": str})
    return pd.concat(
        [shared.assign(name=name, mu=trajectory[column]) for name, column in columns.items()], ignore_index=True
    )


def _stated_risk(saved: dict[str, Any]) -> Iterator[Check]:
    """The probabilities that went into the assessment must be those of the saved draws."""
    ours = assess(as_numbers(saved["trends"]["pop.change"]), Rules()).probabilities
    stated = saved.get("perc.risk")
    if stated is not None and set(stated) == set(ours):
        under_a1 = assess(as_numbers(saved["trends"]["pop.change"]), Rules(criterion="A1")).probabilities
        checks = [
            compare_numbers(
                "Saved probabilities", stated[list(shares)], list(shares.values()), list(shares), np.full(4, 0.051)
            )
            for shares in (ours, under_a1)
        ]
        yield next((check for check in checks if check.agrees), checks[0])


def _files_beside(
    folder: Path, stated: dict[str, Any], estimates: pd.DataFrame, trajectory: pd.DataFrame, observations: int
) -> Iterator[Check]:
    name = stated["assessment"]
    for file, table in ((f"Parameters_{name}.csv", estimates), ("Pop.trajectory.csv", trajectory)):
        if (folder / file).is_file():
            yield from agreement(file, read_table(folder / file), table)
    if (file := f"GoodnessFit_{name}.csv") and (folder / file).is_file():
        yield compare_numbers(
            f"{file}, against the saved fit: Nobs", read_table(folder / file).get("Value", [])[:1], observations
        )
    for path in (each for each in folder.glob("Settings_*.txt") if each.name.startswith(f"Settings_{name}")):
        note_input(path)
        printed = re.findall(r'^\$(\S+)\s+\[1\] +"?([^\r\n"]*)', path.read_text("utf-8", "replace"), re.MULTILINE)
        for setting, text in (pair for pair in printed if pair[0] in stated):
            value = stated[setting]
            expected = (
                str(value).upper()
                if isinstance(value, bool)
                else f"{value:.7g}"
                if isinstance(value, float)
                else str(value)
            )
            yield Check(
                f"{path.name}, against the saved fit: {setting}", text.strip() == expected, "", text.strip(), expected
            )


# --- The peels of a hindcast that R-JARA saved.


def peels(saved: dict[str, Any]) -> list[int]:
    """Return the number of years taken off in each fit of a saved hindcast."""
    return [int(peel) for peel in saved["peels"]]


def peel_file(saved: dict[str, Any], folder: Path, peel: int) -> Path:
    """Where R-JARA saves that peel's own fit, if it is asked to."""
    return folder / f"{np.asarray(saved['assessment']).item()}_{peel}_jara.rdata"


def peel_reference(saved: dict[str, Any], peel: int, saved_fit: Reference | None) -> Reference:
    """Return one peel as a run. The hindcast holds its results, but only its ``saved_fit`` has the settings."""
    tables = {
        "Posteriors": _of_peel(saved["posteriors"], "level", peel)[["pop.change"]],
        "Trajectories": _of_peel(saved["trj"], "level", peel).drop(columns=["factor", "level"]),
        "Fits": _of_peel(saved["fits"], "scenario", peel),
    }
    position = peels(saved).index(peel)
    if saved_fit is not None:
        checks = [
            check
            for kind, table in tables.items()
            for check in agreement(f"The hindcast's {kind}", table, saved_fit.tables[kind])
        ]
        return replace(saved_fit, checks=(*saved_fit.checks, *checks), earlier_fits=position)
    fitted = tables["Trajectories"].query("estimation == 'fit'")["yr"].astype(int)
    years = pd.RangeIndex(fitted.min(), fitted.max() + 1, name="year")
    observed = tables["Fits"].astype({"name": str, "year": int}).pivot(index="year", columns="name", values="obs")
    data = AbundanceTable("hindcast", observed.reindex(years)[list(dict.fromkeys(map(str, tables["Fits"]["name"])))])
    settings = {
        "model": str(tables["Trajectories"]["Type"].iloc[0]),
        "peel": peel if years[-1] == max(saved["yr"]) else 0,
    }
    return Reference(tables, data=data, settings=settings, earlier_fits=position)


def _of_peel(table: pd.DataFrame, column: str, peel: int) -> pd.DataFrame:
    return table[table[column].astype(float) == peel].reset_index(drop=True)


# --- The runs that a file or a folder holds.

_R_FILES = (".rdata", ".rda", ".rds")
_FIT_NAME = re.compile(r".*_jara\.rdata|jara\..*\.rdata", re.IGNORECASE)


class Run(NamedTuple):
    """A reference that has been found but not yet read."""

    label: str
    open: Callable[[], Reference]


def find_runs(path: Path, name: str | None, scenario: str | None, has_data: bool) -> list[Run]:
    """Return at least one run, not yet opened, from a file or from a folder and those in it.

    ``name`` and ``scenario`` choose among a folder's runs. With ``has_data``, R's CSV files stand alone.
    """
    if not path.exists():
        raise InputError(f"There is no {path}. Give a *_jara.rdata file, or a folder of results.")
    if path.suffix == ".nc":
        return [Run(path.parent.name, partial(our_folder, path.parent))]
    if path.is_file():
        saved = _saved(path)
        return list(_peels(saved, path)) if "peels" in saved else [Run(path.name, partial(_r_file, path))]
    folders = [each for each in (path, *sorted(path.rglob("*/"))) if each.is_dir() and not _is_hidden(each, path)]
    runs = [
        Run((folder.relative_to(path) / run.label).as_posix(), run.open)
        for folder in folders
        for run in _runs_in(folder, has_data)
    ]
    if not runs:
        raise InputError(
            f"{path} has no Posteriors_*.csv, saved fit or result of jara fit, nor has any folder in it. "
            "Give what fit_jara(save.csvs = TRUE) or fit_jara(save.jara = TRUE) wrote."
        )
    if len(runs) == 1 or (name is None and scenario is None):
        return runs
    pattern = (
        rf"(.*/)?{re.escape(name) if name else '.*'}_{'.*' if scenario is None else re.escape(scenario)}(_jara\.rdata)?"
    )
    if wanted := [run for run in runs if re.fullmatch(pattern, run.label)]:
        return wanted
    raise InputError(f"--name and --scenario choose none of the runs in {path}: {listing(run.label for run in runs)}.")


def _is_hidden(folder: Path, root: Path) -> bool:
    return any(part.startswith(".") or part == EARLIER for part in folder.relative_to(root).parts)


def _runs_in(folder: Path, has_data: bool) -> Iterator[Run]:
    written = sorted(file.stem.removeprefix("Posteriors_") for file in folder.glob("Posteriors_*.csv"))
    if (folder / "fit.nc").is_file():
        # Our other results have a fit.nc too, but not R's tables.
        if written or not (folder / "summary.json").is_file():
            yield Run("", partial(our_folder, folder))
        return
    files = sorted(file for file in folder.iterdir() if file.suffix.lower() in _R_FILES and file.is_file())
    fits = [file for file in files if _FIT_NAME.fullmatch(file.name)]
    for file in [each for each in files if each not in fits]:
        with suppress(InputError):
            if "peels" not in (saved := _saved(file)):
                fits.append(file)
                continue
            yield from _peels(saved, file)
            parts = {peel_file(saved, folder, peel) for peel in peels(saved)}
            fits = [each for each in fits if each not in parts]
    for run in written:
        if (file := folder / f"{run}_jara.rdata") in fits:
            fits.remove(file)
            yield Run(run, partial(csv_files, folder, run) if has_data else partial(_with_files, file, run))
        else:
            yield Run(run, partial(csv_files, folder, run))
    yield from (Run(file.name, partial(_r_file, file)) for file in fits)


def _saved(file: Path) -> dict[str, Any]:
    objects = (each for each in read_r_objects(file).values() if isinstance(each, dict))
    if saved := next((each for each in objects if each.keys() & {"posteriors", "trends"}), None):
        return saved
    raise _unknown(file)


def _unknown(file: Path) -> InputError:
    return InputError(
        f"{file} does not hold a fit that R-JARA saved, with its settings, inputseries and posteriors. "
        "Give the *_jara.rdata file of fit_jara(save.jara = TRUE), or a folder of its CSV files."
    )


def _understood(file: Path, read: Callable[[], Reference]) -> Reference:
    try:
        return read()
    except InputError:
        raise
    except (LookupError, TypeError, AttributeError, ValueError):
        raise _unknown(file) from None


def _r_file(file: Path) -> Reference:
    saved = _saved(file)
    return _understood(file, lambda: script_run(saved, file.parent) if "trends" in saved else saved_fit(saved))


def _with_files(file: Path, run: str) -> Reference:
    saved = _r_file(file)
    written = csv_files(file.parent, run)
    checks = (agreement(f"{kind}_{run}.csv", table, saved.tables[kind]) for kind, table in written.tables.items())
    return replace(saved, checks=tuple(check for of_table in checks for check in of_table))


def _peels(saved: dict[str, Any], file: Path) -> Iterator[Run]:
    def reference(peel: int) -> Reference:
        saved_fit_file = peel_file(saved, file.parent, peel)
        return peel_reference(saved, peel, _r_file(saved_fit_file) if saved_fit_file.is_file() else None)

    for peel in peels(saved):
        yield Run(f"{file.name}, peel {peel}", partial(_understood, file, partial(reference, peel)))
