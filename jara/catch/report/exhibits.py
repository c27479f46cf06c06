"""The plain tables and arrays that a count fit's figures and page show."""

from dataclasses import dataclass

import pandas as pd

from jara.catch.settings import CountSettings
from jara.core.intervals import Floats, Integers


@dataclass(frozen=True, kw_only=True)
class Exhibits:
    settings: CountSettings
    period: tuple[int, int]
    years: Integers
    regions: list[str]
    gears: list[str]
    limit: float | None  # of the process error's prior
    process_error: Floats
    trajectory: pd.DataFrame
    fits: pd.DataFrame
    estimates: pd.DataFrame
    sensitivity: pd.DataFrame | None
