"""From a table and its settings to the model that an engine samples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from jara.core.errors import InputError, Kind, Note
from jara.core.intervals import Floats, Integers
from jara.core.wording import listing, plural
from jara.engines.model import TrendModel
from jara.redlist.windows import Window
from jara.tables.abundance import AbundanceTable
from jara.trend import timeline
from jara.trend.cleaning import Cleaned, clean, find_conflict, with_free_names
from jara.trend.kinds import KINDS
from jara.trend.options import Settings
from jara.trend.r_faults import FAULTS, IGNORED_DEPLETION, REORDERED_GROUPS, UNIFORM_NOISE, Remarks

THETAS = {"theta10": 10.0, "logistic": 1.0, "ceiling": 10.0}
EMPTY_SE = 0.01


@dataclass(frozen=True, kw_only=True)
class Prepared:
    """Series are in the model's order, which puts a relative model's reference first."""

    model: TrendModel
    years: Integers  # (T,)
    series: tuple[str, ...]
    observed: Floats  # (N, I) in their own units, zeros replaced, peeled years included
    scale: Floats  # (I,) what each series was multiplied by for the fit
    generation_length: float
    min_observation_error: float
    windows: tuple[Window, ...]
    notes: tuple[Note, ...]
    faults: tuple[int, ...]  # those of R-JARA's that touch this result

    @property
    def last_year(self) -> int:
        """The last year that is fitted; later ones are projected."""
        return int(self.years[self.model.fitted_years - 1])


def prepare(
    table: AbundanceTable,
    settings: Settings,
    *,
    trajectory_to: int | None = None,
    notes: Sequence[Note] = (),
    in_order: bool = False,
) -> Prepared:
    """Return the cleaned data as the model that an engine samples, with a note for each change to them.

    With ``trajectory_to``, the model only has to reach that year, and no Red List window applies.
    ``notes`` are the caller's, about the settings. With ``in_order``, the first series is always the reference.
    """
    kind = KINDS[settings.model]
    remarks = Remarks([*notes, *table.notes])
    table = with_free_names(table, remarks)
    data = clean(table, settings, remarks)
    if not kind.has_sites and (conflict := find_conflict(data.years, data.series, data.values)):
        remarks.notes.append(conflict.note)
    user_order = data.series
    data = data if in_order else data.select(columns=kind.series_order(data.values))
    needs_length = trajectory_to is None or settings.projection_rate == "GL1"
    generation_length = timeline.generation_length(
        table.values.index.to_numpy(), settings, remarks if needs_length else Remarks()
    )
    if trajectory_to is None:
        windows = timeline.red_list_windows(data.years, generation_length, settings, remarks)
    else:
        windows = (Window(1, max(len(data.years), trajectory_to - int(data.years[0])) - 1),)
    years = timeline.years(data.years, windows)
    timeline.reference_rows(years, settings.reference_years)
    scale = kind.scale(data.values, data.series, settings.as_r, remarks)
    logs = np.log(data.values * scale)
    first_logs = logs[np.argmax(~np.isnan(logs), axis=0), np.arange(len(data.series))]
    first_level, catchability = kind.start(first_logs, np.nanmean(data.values, axis=0) * scale)
    error = settings.min_observation_error
    error = error if error is not None else 0.15 if data.se is None else 0.01
    shape = settings.projection_shape
    for fault in kind.faults(settings):
        remarks.fault(fault)
    peeled = _peeled(logs, data, settings.peel, remarks)
    model = TrendModel(
        kind=kind.structure,
        log_observed=_extended(peeled, len(years), np.nan),
        known_variance=_extended(_known_variance(data, error, remarks), len(years), 0.001),
        fitted_years=len(data.years),
        first_level=first_level,
        initial_catchability=catchability,
        variance_group=_variance_groups(table, data.series, user_order, settings, remarks),
        estimate_variance=settings.variance_weighting != "fixed",
        process_error=settings.process_error,
        process_prior=settings.process_prior,
        process_limits=_process_limits(settings),
        block=timeline.block(years, replace(data, values=peeled), settings, remarks),
        rate_rows=timeline.rate_rows(data.years, generation_length, settings, remarks),
        depletion_median=_depletion_medians(table, data.series, settings, remarks),
        depletion_spread=settings.depletion_prior[1],
        depletion_rows=timeline.depletion_rows(data.years, settings.depletion_year),
        theta=THETAS[shape] if isinstance(shape, str) else shape,
        ceiling=_ceiling(table, data.series, settings) if shape == "ceiling" else None,
        stochastic_projection=settings.stochastic_projection,
        uniform_projection_noise=settings.as_r and UNIFORM_NOISE.number in remarks.faults,
    )
    remarks.notes += [FAULTS[number].note(settings.as_r) for number in remarks.faults]
    return Prepared(
        model=model,
        years=years,
        series=tuple(data.series),
        observed=data.values,
        scale=scale,
        generation_length=generation_length,
        min_observation_error=error,
        windows=windows,
        notes=tuple(remarks.notes),
        faults=tuple(remarks.faults),
    )


def _extended(values: Floats, rows: int, fill: float) -> Floats:
    return np.vstack([values, np.full((rows - len(values), values.shape[1]), fill)])


def _peeled(logs: Floats, data: Cleaned, peel: int, remarks: Remarks) -> Floats:
    if not peel:
        return logs
    logs = logs.copy()
    if np.isnan(logs[-peel:]).all():
        advice = "Pass --end-year to stop at the data."
        remarks.add(Kind.NO_EFFECT, "--peel has no effect: the last years are empty.", advice=advice)
    logs[-peel:] = np.nan
    if (~np.isnan(logs)).any(axis=1).sum() < 3:
        raise InputError(f"A peel of {plural(peel, 'year')} leaves fewer than 3 observed years. Peel fewer.")
    text = "The observations of {years:years} were hidden from the fit, as asked."
    remarks.add(Kind.AS_ASKED, text, years=data.years[-peel:])
    emptied = np.flatnonzero(np.isnan(logs).all(axis=0))
    if emptied.size:
        logs[0, emptied] = np.nanmean(logs)
        remarks.add(
            Kind.CHANGED_DATA,
            "The peel emptied {series:all names}. As in R-JARA, a made-up first-year value (the mean of all the "
            "others) stands in, so the fitted values there mean nothing.",
            series=[data.series[column] for column in emptied],
        )
    return logs


def _known_variance(data: Cleaned, error: float, remarks: Remarks) -> Floats:
    se = np.zeros_like(data.values) if data.se is None else data.se
    lacking = np.isnan(se) & ~np.isnan(data.values)
    if lacking.any():
        remarks.add(
            Kind.ASSUMED,
            "{values:count of value} in {series:all names} had no se, and got {se}.",
            values=int(lacking.sum()),
            series=[data.series[column] for column in np.flatnonzero(lacking.any(axis=0))],
            se=EMPTY_SE,
        )
    return np.maximum(np.nan_to_num(se, nan=EMPTY_SE) ** 2 + error**2, 1e-10)


def _by_series(values: tuple[float, ...], setting: str, table: AbundanceTable, kept: list[str]) -> dict[str, float]:
    """Match a list to the user's columns, whether or not it counts those that were left out."""
    read = list(map(str, table.values.columns))
    for names in (list(table.listed_series), read, [name for name in read if name in kept]):
        if len(names) == len(values):
            return dict(zip(names, values, strict=True))
    raise InputError(
        f"{setting} has {plural(len(values), 'value')}, but the table has {len(read)} series "
        f"({listing(read, most=8)}). Give one for each."
    )


def _variance_groups(
    table: AbundanceTable, series: list[str], user_order: list[str], settings: Settings, remarks: Remarks
) -> Integers:
    weighting = settings.variance_weighting
    if isinstance(weighting, str):
        return np.arange(len(series)) if weighting == "model" else np.zeros(len(series), dtype=np.int64)
    groups = _by_series(weighting, "variance_weighting", table, series)
    ours, in_r = (np.array([groups[name] for name in names]) for names in (series, user_order))
    if (ours != in_r).any():
        remarks.fault(REORDERED_GROUPS)
    return np.unique(in_r if settings.as_r else ours, return_inverse=True)[1]


def _depletion_medians(table: AbundanceTable, series: list[str], settings: Settings, remarks: Remarks) -> Floats:
    given = settings.depletion_by_site
    default = settings.depletion_prior[0]
    has_sites = KINDS[settings.model].has_sites
    trends = len(series) if has_sites else 1
    if given is None:
        return np.full(trends, default)
    if len(given) == 1:
        if given[0] != default:
            remarks.fault(IGNORED_DEPLETION)
        return np.full(trends, default if settings.as_r else given[0])
    if not has_sites:
        raise InputError("depletion_by_site needs sites, and a relative model has none. Use --depletion-prior.")
    medians = _by_series(given, "depletion_by_site", table, series)
    return np.array([medians[name] for name in series])


def _process_limits(settings: Settings) -> tuple[float, float, float]:
    """A single value leaves the bounds as they are."""
    given = settings.process_limits or ()
    penalty, lower, upper = (*given, *KINDS[settings.model].process_limits[len(given) :])
    return penalty, lower, upper


def _ceiling(table: AbundanceTable, series: list[str], settings: Settings) -> float | tuple[float, ...]:
    if not isinstance(settings.ceiling, tuple):
        return settings.ceiling
    if not KINDS[settings.model].has_sites:
        raise InputError("Several ceilings need sites, and a relative model has none. Give one, or --model census.")
    ceilings = _by_series(settings.ceiling, "ceiling", table, series)
    return tuple(ceilings[name] for name in series)
