"""Fit each region as R-JARA would, and pool them."""

from collections.abc import Callable
from dataclasses import replace

from jara.core.errors import InputError, announce
from jara.core.notes import Kind, Note
from jara.core.shell import command_line
from jara.core.wording import listing
from jara.redlist.rules import Rules
from jara.results.output import announce_doubts
from jara.trend.fitting import fit_prepared
from jara.trend.posterior import Posterior
from jara.trend.preparation import prepare
from jara.trend.reading import read_table
from jara.trend.sampling import check_feasible, open_stream
from jara.trend.settings import Settings
from jara.workflows.plans.published import read_published
from jara.workflows.plans.reading import Plan, prefixed_errors
from jara.workflows.regions.pooling import region_settings, weigh
from jara.workflows.regions.result import COLUMNS, Pooled


def fit_regions(plan: Plan, command: Callable[[int | None], str], progress: bool) -> Pooled:
    """Return each region's fit and the global change. ``command`` gives the command line for a seed."""
    overall = Settings.parse(plan.settings | {"r_state": None}).with_seed()
    published, settings, jobs = read_published(plan, COLUMNS), region_settings(plan, overall.seed), {}
    regions = [(region, region.data) for region in plan.parts if region.data]
    for region, data in regions:
        with prefixed_errors(f'Region "{region.name}"'):
            chosen = settings[region.name]
            table = read_table(data, region.se, region.reading, chosen, named=region.named)
            jobs[region.name] = table, prepare(table, chosen), chosen, open_stream(chosen)
            check_feasible(jobs[region.name][1], chosen)
    overall, weighing = _with_common_rules(overall, settings), weigh(plan, settings)
    notes = [*plan.notes, *weighing.notes]
    notes += dict.fromkeys(note for region, _ in regions for note in region.notes(settings[region.name]))
    notes += [note.about(name) for name, (_, prepared, *_) in jobs.items() for note in prepared.notes]
    announce(notes)
    fits = {}
    for region, data in regions:
        alone = command_line("fit", [data], settings[region.name], region.reading, se=region.se)
        fits[region.name] = fit_prepared(*jobs[region.name], command=alone, progress=progress)
    posteriors = {name: fitted.posterior for name, fitted in fits.items()}
    changes = {name: each.change for name, each in posteriors.items()}
    sizes = {name: each.window.ends(each.population)[0] for name, each in posteriors.items()}
    announce(apart := _periods_apart(posteriors))
    pool = weighing.pool(changes, sizes, overall.seed)
    result = Pooled(plan.name, overall, plan.pooling, fits, pool, published, [*notes, *apart], command(overall.seed))
    announce_doubts(
        result, any(each.settings.strict and not each.convergence.converged for each in posteriors.values())
    )
    return result


def _with_common_rules(overall: Settings, regions: dict[str, Settings]) -> Settings:
    """The global result follows any rule that all the regions share."""
    if len({settings.criterion for settings in regions.values()}) > 1:
        used = listing(f"{settings.criterion} in {name}" for name, settings in regions.items())
        raise InputError(f"Changes under different criteria cannot be pooled: {used}. Set one, under [settings].")
    values = {rule.name: {getattr(each, rule.name) for each in regions.values()} for rule in Rules.declarations()}
    return replace(overall, **{name: distinct.pop() for name, distinct in values.items() if len(distinct) == 1})


def _periods_apart(posteriors: dict[str, Posterior]) -> list[Note]:
    """A few years do not matter. A generation does."""
    starts, ends = zip(*(each.period for each in posteriors.values()), strict=True)
    shortest = min(end - start for start, end in zip(starts, ends, strict=True))
    if max(max(starts) - min(starts), max(ends) - min(ends)) <= shortest / 3:
        return []
    periods = listing(("{}–{} in {}".format(*each.period, name) for name, each in posteriors.items()), None)
    text = "The pooled changes are of different periods: {periods}."
    return [Note(Kind.DOUBT, text, advice="For one common window, pass --assess.", periods=periods)]
