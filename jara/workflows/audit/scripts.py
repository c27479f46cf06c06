"""A run of JARA's scripts of 2018 and 2019, from its jara.NAME.rdata and the files beside it."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jara.core.inputs import note_input
from jara.core.intervals import Floats
from jara.redlist.categories import assess
from jara.redlist.rules import Rules
from jara.tables.series import AbundanceTable
from jara.workflows.audit.checks import Check, as_numbers, compare_numbers
from jara.workflows.audit.references import Reference, agreement, read_table
from jara.workflows.audit.versions import SCRIPTS

# The columns of its trajectory before the sites'.
LEADING = 6


def script_run(saved: dict[str, Any], folder: Path) -> Reference:
    """Return the run that JARA's early scripts saved, with checks of the files beside it in ``folder``."""
    stated = {
        name: np.asarray(value).ravel().tolist()[0] for name, value in saved["settings"].items() if np.size(value)
    }
    data = {name: as_numbers(value).reshape(np.shape(value)) for name, value in saved["data"].items()}
    trajectory, estimates = saved["abundance"], saved["parameters"].rename_axis("").reset_index()
    fitted, logs = int(data["EY"][0]), data["y"].reshape(len(data["y"]), -1)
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
    ours, stated = assess(as_numbers(saved["trends"]["pop.change"]), Rules()).probabilities, saved.get("perc.risk")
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
