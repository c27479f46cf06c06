"""What a kind of model must settle. Arrays have T modelled years, N fitted ones, I series and S trends."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from jara.core.intervals import Band, Floats
from jara.engines.model import Draws
from jara.trend.faults import Fault, Remarks
from jara.trend.paths import Paths
from jara.trend.settings import Settings


class Parameter(NamedTuple):
    name: str
    r_name: str | None  # its row in R's Estimates table
    draws: Floats  # (chain, draw)
    is_fixed: bool = False


class ModelKind(ABC):
    structure: str  # what the engines fit
    process_limits: tuple[float, float, float]
    units: str  # of the population, on an axis
    has_sites: bool  # each series has a trend of its own
    counts_individuals = False  # the population is a number of individuals
    resamples = False  # each draw averages its own resample of the series

    @abstractmethod
    def series_order(self, values: Floats) -> list[int]:
        """The columns of (N, I) values in the order that the model takes them."""

    @abstractmethod
    def scale(self, values: Floats, series: Sequence[str], as_r: bool, remarks: Remarks) -> Floats:
        """(I,) what each series is multiplied by for the fit."""

    @abstractmethod
    def start(self, first_logs: Floats, means: Floats) -> tuple[Floats, Floats]:
        """Each trend's prior mean in the first year, and each series' starting catchability."""

    @abstractmethod
    def faults(self, settings: Settings) -> list[Fault]:
        """Those of R-JARA's faults that these settings meet."""

    @abstractmethod
    def population(self, paths: Paths) -> Floats:
        """(T, draws)"""

    def centre(self, population: Floats, band: Band, settings: Settings) -> Band:
        """The population's summary, from its draws and their median and interval."""
        return band

    @abstractmethod
    def series_band(self, paths: Paths, population: Band, catchability: Floats) -> Band:
        """(T, I) each series' fitted values, in its own units."""

    @abstractmethod
    def rate_levels(self, paths: Paths, years: int) -> Floats:
        """(years, draws) the logarithms whose differences are the yearly rates."""

    @abstractmethod
    def rate_years(self, fitted: int, length: float, generations: int) -> int | None:
        """How many years the rate of the last generations covers, or None if the data are too short."""

    @abstractmethod
    def parameters(self, draws: Draws, series: Sequence[str], errors: list[Parameter]) -> list[Parameter]:
        """In the order of R's Estimates table."""

    @abstractmethod
    def describe(self, series: Sequence[str], settings: Settings) -> str:
        """The data, as the methods name them."""
