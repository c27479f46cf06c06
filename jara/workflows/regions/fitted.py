"""Fit each region as R-JARA would, and pool them."""

from collections.abc import Callable
from dataclasses import replace

from jara.core.errors import InputError, NotConvergedError, announce
from jara.core.shell import command_line
from jara.core.wording import listing
from jara.redlist.rules import Rules
from jara.trend.fitting import fit_prepared
from jara.trend.preparation import prepare
from jara.trend.reading import read_table
from jara.trend.result import Fit
from jara.trend.sampling import check_feasible, open_stream
from jara.trend.settings import Settings
from jara.workflows.plans.published import read_published
from jara.workflows.plans.reading import Plan, prefixed_errors
from jara.workflows.regions.pooling import region_settings, weigh
from jara.workflows.regions.result import COLUMNS, Pooled


def fit_regions(plan: Plan, command: Callable[[int | None], str], progress: bool) -> Pooled:
    overall = Settings.parse(plan.settings | {"r_state": None}).with_seed()
    published, settings, jobs = read_published(plan, COLUMNS), region_settings(plan, overall.seed), {}
    regions = [(region, region.data) for region in plan.parts if region.data]
    for region, data in regions:
        with prefixed_errors(f'Region "{region.name}"'):
            own = settings[region.name]
            table = read_table(data, region.se, region.reading, own)
            jobs[region.name] = table, prepare(table, own), own, open_stream(own)
            check_feasible(jobs[region.name][1], own)
    overall, weighing = _with_common_rules(overall, settings), weigh(plan, settings)
    notes = [*plan.notes, *weighing.notes]
    notes += dict.fromkeys(note for region, _ in regions for note in region.notes(settings[region.name]))
    notes += [f"{name}: {note}" for name, job in jobs.items() for note in job[1].notes]
    announce(notes)
    fits = {}
    for region, data in regions:
        alone = command_line("fit", [data], settings[region.name], region.reading, se=region.se)
        fits[region.name] = fit_prepared(*jobs[region.name], command=alone, progress=progress)
    changes = {name: fit.change_draws.ravel() for name, fit in fits.items()}
    sizes = {name: fit._posterior.window.ends(fit._posterior.population)[0] for name, fit in fits.items()}
    announce(apart := _periods_apart(fits))
    pool = weighing.pool(changes, sizes, overall.seed)
    result = Pooled(plan.name, overall, plan.pooling, fits, pool, published, [*notes, *apart], command(overall.seed))
    announce(result._doubts)
    if any(fit.settings.strict and not fit.convergence.converged for fit in fits.values()):
        raise NotConvergedError(result=result)
    return result


def _with_common_rules(overall: Settings, regions: dict[str, Settings]) -> Settings:
    """The global result follows any rule that all the regions share."""
    if len({settings.criterion for settings in regions.values()}) > 1:
        used = listing(f"{settings.criterion} in {name}" for name, settings in regions.items())
        raise InputError(f"Changes under different criteria cannot be pooled: {used}. Set one, under [settings].")
    values = {rule.name: {getattr(own, rule.name) for own in regions.values()} for rule in Rules.declarations()}
    return replace(overall, **{name: own.pop() for name, own in values.items() if len(own) == 1})


def _periods_apart(fits: dict[str, Fit]) -> list[str]:
    """A few years do not matter. A generation does."""
    starts, ends = zip(*(fit.period for fit in fits.values()), strict=True)
    shortest = min(end - start for start, end in zip(starts, ends, strict=True))
    if max(max(starts) - min(starts), max(ends) - min(ends)) <= shortest / 3:
        return []
    periods = listing(("{}–{} in {}".format(*fit.period, name) for name, fit in fits.items()), None)
    return [f"The pooled changes are of different periods: {periods}. For one common window, pass --assess."]
