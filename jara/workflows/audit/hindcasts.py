"""The peels of a hindcast that R-JARA saved."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jara.tables.series import AbundanceTable
from jara.workflows.audit.references import Reference, agreement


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
