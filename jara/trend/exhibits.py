"""The plain tables and arrays that a fit's figures and report show, so that those compute nothing."""

from dataclasses import dataclass

import pandas as pd

from jara.core.intervals import Band, Floats, Integers
from jara.core.wording import year_ranges
from jara.trend.options import Settings


@dataclass(frozen=True, kw_only=True)
class Exhibits:
    """T modelled years, of which N are fitted, and I series. None is a table that this fit does not have."""

    settings: Settings
    units: str
    has_sites: bool
    generation_length: float
    period: tuple[int, int]
    years: Integers  # (T,)
    series: tuple[str, ...]
    observed: Floats  # (N, I)
    catchability: Floats  # (I,)
    residuals: Floats  # (N, I)
    population: Band  # (T,)
    fitted: Band  # (T, I)
    predicted: Band  # (T, I)
    parameters: list[str]  # the rows of the table of estimates, in words
    annual_changes: dict[str, Floats]
    state_draws: dict[int, Floats]
    timeblock_draws: Floats | None
    discrepancies: tuple[Floats, Floats]  # (I, draws) of the data, and of simulated data
    rates: pd.DataFrame
    state: pd.DataFrame
    windows: pd.DataFrame
    joint_index: pd.DataFrame
    runs_test: pd.DataFrame
    predictive_check: pd.DataFrame
    timeblock: pd.DataFrame | None
    mixed_trend: pd.DataFrame | None
    mixed_share: pd.DataFrame | None

    @property
    def reference(self) -> str:
        """What the state is measured against."""
        years = self.settings.reference_years
        return year_ranges(years) if years else "the first three years"
