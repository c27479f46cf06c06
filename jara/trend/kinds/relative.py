"""Several indices of one population."""

from collections.abc import Sequence

import numpy as np

from jara.core.intervals import Band, Floats
from jara.core.notes import Kind
from jara.engines.model import Draws
from jara.trend.faults import INDEX_UNITS, UNIFORM_NOISE, Fault, Remarks
from jara.trend.kinds.base import ModelKind, Parameter
from jara.trend.paths import Paths
from jara.trend.settings import Settings

SMALLEST_SHARE = 1 / 500


class Relative(ModelKind):
    structure = "relative"
    process_limits = (0.5, np.log(0.5), np.log(2))
    units = "Relative abundance"
    has_sites = False

    def series_order(self, values: Floats) -> list[int]:
        """The largest in the first year is the reference, and comes first."""
        reference = int(np.nanargmax(values[0]))
        return sorted(range(values.shape[1]), key=lambda column: column != reference)

    def scale(self, values: Floats, series: Sequence[str], as_r: bool, remarks: Remarks) -> Floats:
        """The gamma prior on 1/q cuts off above about 1000, which would bend the trend to suit the units."""
        means = np.nanmean(values, axis=0)
        small = means < SMALLEST_SHARE * means[0]
        if small.any():
            remarks.fault(INDEX_UNITS)
        if as_r or not small.any():
            return np.ones(len(means))
        remarks.add(
            Kind.CHANGED_DATA,
            "Rescaled for the fit, being under 1/500 of {reference:quoted}, and reported in the original units: "
            "{series:all names}.",
            reference=series[0],
            series=[series[column] for column in np.flatnonzero(small).tolist()],
        )
        return np.where(small, means[0] / means, 1.0)

    def start(self, first_logs: Floats, means: Floats) -> tuple[Floats, Floats]:
        return first_logs[:1], means / means[0]

    def faults(self, settings: Settings) -> list[Fault]:
        return [UNIFORM_NOISE] if settings.stochastic_projection else []

    def population(self, paths: Paths) -> Floats:
        return paths.total

    def series_band(self, paths: Paths, population: Band, catchability: Floats) -> Band:
        return Band(*(part[:, None] * catchability for part in population))

    def rate_levels(self, paths: Paths, years: int) -> Floats:
        return paths.logs[:years, 0]

    def rate_years(self, fitted: int, length: float, generations: int) -> int | None:
        """As in R-JARA, the last generation starts a year early."""
        span = max(round(generations * length), 1)
        if fitted <= generations * length:
            return None
        return span + 1 if generations == 1 else span

    def parameters(self, draws: Draws, series: Sequence[str], errors: list[Parameter]) -> list[Parameter]:
        scales = zip(series, draws.catchability, strict=True)
        catchability = [Parameter(f"catchability of {name}", f"q.{name}", each) for name, each in scales]
        return [Parameter("mean rate", "mu.r", draws.mean_rate[0]), *errors, *catchability]

    def describe(self, series: Sequence[str], settings: Settings) -> str:
        if len(series) == 1:
            return "one index of relative abundance"
        return f'{len(series)} indices of relative abundance, each with a catchability relative to "{series[0]}"'
