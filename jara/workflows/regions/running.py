"""`jara.run`: fit several regions and pool them into a global result."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jara.core.errors import InputError, NotConvergedError, announce
from jara.core.files import PathLike
from jara.core.intervals import Floats
from jara.core.shell import command_line
from jara.core.wording import listing, quoted_list
from jara.engines.options import derived_seed
from jara.engines.r_stream import RStream
from jara.redlist.pooling import pool_by_area, pool_by_population, unknown_change
from jara.redlist.rules import Rules
from jara.tables.abundance import AbundanceTable
from jara.tables.meaning.records import read_records
from jara.tables.options import ReadOptions
from jara.trend.fitting import fit_prepared
from jara.trend.kinds import KINDS
from jara.trend.preparation import Prepared, prepare
from jara.trend.reading import read_table
from jara.trend.result import Fit
from jara.trend.sampling import check_feasible, open_stream
from jara.trend.settings import Settings
from jara.workflows.regions.assessment_file import AssessmentFile, Region, prefixed_errors, read_assessment
from jara.workflows.regions.options import COMMAND
from jara.workflows.regions.result import COLUMNS, Pooled


@COMMAND.function
def run(file: PathLike, *, progress: bool = True, **settings: Any) -> Pooled:
    """Assess the regions of a TOML file and pool them. The options below override the file's."""
    plan = read_assessment(file, settings)
    overall = Settings.parse(plan.settings | {"r_state": None}).with_seed()
    published = _read_published(plan.published) if plan.published else None
    jobs = {region.name: _prepare(region, overall.seed) for region in plan.regions if region.data}
    if not jobs:
        raise InputError(f'{file}: no region has data. Give at least one a line such as data = "north.csv".')
    overall = _with_common_rules(overall, {name: job[2] for name, job in jobs.items()})
    by_size, notes = _check_weights(
        plan, {name for name, job in jobs.items() if KINDS[job[2].model].counts_individuals}
    )
    remarks = (note for region in plan.regions if region.data for note in jobs[region.name][2].remarks(region.settings))
    notes += dict.fromkeys(remarks)
    notes += [f"{name}: {note}" for name, job in jobs.items() for note in job[1].notes]
    announce(notes)
    fits = {}
    for region in plan.regions:
        if region.name in jobs:
            command = command_line("fit", [region.data], jobs[region.name][2], region.reading, se=region.se)
            fits[region.name] = fit_prepared(*jobs[region.name], command=command, progress=progress)
    random = np.random.default_rng(derived_seed(overall.seed, "pooling"))
    count = min(fit.change_draws.size for fit in fits.values())
    changes = {
        region.name: fits[region.name].change_draws.ravel() if region.data else unknown_change(count, random)
        for region in plan.regions
    }
    sizes = [_size(region, fits) if by_size else region.weight or 1.0 for region in plan.regions]
    weights = [float(np.median(size)) for size in sizes]
    if plan.pooling == "area":
        pooled = pool_by_area(list(changes.values()), weights, random)
    else:
        pooled = pool_by_population(list(changes.values()), sizes, random)
    result = Pooled(
        name=plan.name,
        settings=overall,
        pooling=plan.pooling,
        fits=fits,
        changes=changes,
        weights=dict(zip(changes, (np.array(weights) / sum(weights)).tolist(), strict=True)),
        change_draws=pooled,
        published=published,
        notes=notes,
        command=_command(file, settings | {"seed": overall.seed}),
    )
    announce(result._doubts)
    if any(fit.settings.strict and not fit.convergence.converged for fit in fits.values()):
        raise NotConvergedError(result=result)
    return result


def _prepare(region: Region, seed: int | None) -> tuple[AbundanceTable, Prepared, Settings, RStream]:
    assert region.data is not None
    with prefixed_errors(f'Region "{region.name}"'):
        settings = Settings.parse(region.settings)
        if settings.seed is None and not settings.r_state:
            settings = replace(settings, seed=derived_seed(seed, region.name))
        table = read_table(region.data, region.se, region.reading, settings)
        prepared = prepare(table, settings)
        check_feasible(prepared, settings)
        return table, prepared, settings, open_stream(settings)


def _with_common_rules(overall: Settings, regions: dict[str, Settings]) -> Settings:
    """The global result follows any rule that all the regions share."""
    if len({settings.criterion for settings in regions.values()}) > 1:
        used = listing(f"{settings.criterion} in {name}" for name, settings in regions.items())
        raise InputError(f"Changes under different criteria cannot be pooled: {used}. Set one, under [settings].")
    values = {rule.name: {getattr(own, rule.name) for own in regions.values()} for rule in Rules.declarations()}
    return replace(overall, **{name: own.pop() for name, own in values.items() if len(own) == 1})


def _check_weights(plan: AssessmentFile, censuses: set[str]) -> tuple[bool, list[str]]:
    """Whether population sizes weigh the regions, and what the user should know about the weights."""
    notes = [
        f'"{region.name}" has no data, so every decline from 0 to 100% is taken as equally likely there.'
        for region in plan.regions
        if not region.data
    ]
    unsized = [region.name for region in plan.regions if region.population is None and region.name not in censuses]
    if plan.pooling == "population" and not unsized:
        return True, notes
    unweighted = [region.name for region in plan.regions if region.weight is None]
    if unweighted and len(plan.regions) > 1:
        if plan.pooling == "area":
            raise InputError(f"No weight for {quoted_list(unweighted)}. Give each region its share of the range.")
        raise InputError(
            f"No population size for {quoted_list(unsized)}. Give each region that is not a census "
            "its size at the start of the window, as population = 1200."
        )
    if plan.pooling == "population":
        notes.append("Not every region has a population size, so the weights are taken as shares of the population.")
    return False, notes


def _size(region: Region, fits: dict[str, Fit]) -> Floats | float:
    if region.population is not None:
        return region.population
    posterior = fits[region.name]._posterior
    return posterior.window.ends(posterior.population)[0]


def _read_published(path: Path) -> pd.DataFrame:
    records = read_records(path, ReadOptions(), expected=COLUMNS)
    records.require("region")
    found = {name: column for name in COLUMNS if (column := records.find(name))}
    columns = {
        name: (records.text if name in ("region", "status") else records.numbers)(at) for name, at in found.items()
    }
    return pd.DataFrame(columns).reindex(columns=COLUMNS)


def _command(file: PathLike, overrides: dict[str, Any]) -> str:
    """An override is listed even where it equals the default, since the file may say otherwise."""
    given = COMMAND.parse(overrides)
    return command_line("run", [file], *(group.flags_for(given.checked(group)) for group in COMMAND.groups))
