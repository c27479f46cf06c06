"""All that the figures and the report of an assessment show, as plain values."""

from dataclasses import dataclass

import pandas as pd

from jara.assessment.categorisation import Categorisation
from jara.engines.convergence import Convergence


@dataclass(frozen=True, kw_only=True)
class VerdictExhibits:
    """The tables are those of `jara.Verdict`."""

    categorisation: Categorisation
    convergence: Convergence | None  # None for arithmetic
    points: pd.DataFrame  # the observations that can be drawn beside the trajectory
    units: str
    trajectory: pd.DataFrame
    history: pd.DataFrame
    sensitivity: pd.DataFrame | None
    sites: pd.DataFrame | None
    subpopulations: pd.DataFrame | None
