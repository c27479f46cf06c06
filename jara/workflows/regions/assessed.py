"""Assess every region over one common window, and pool them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jara.core.errors import InputError, announce
from jara.core.intervals import Floats
from jara.core.notes import Kind, Note
from jara.core.options import idle_notes
from jara.core.shell import command_line
from jara.redlist.criteria import CRITERIA, apply_criteria
from jara.redlist.trajectory import Trajectory
from jara.results.output import announce_doubts
from jara.trend.reading import read_table
from jara.trend.screening import Assessed
from jara.trend.settings import Settings
from jara.workflows.assess.assessing import assess_prepared
from jara.workflows.assess.categorisation import Categorisation
from jara.workflows.assess.options import SWITCHED, AssessSettings, VerdictOptions
from jara.workflows.assess.preparation import AssessmentInput, prepare_assessment
from jara.workflows.plans.published import read_published
from jara.workflows.plans.reading import Plan, prefixed_errors
from jara.workflows.regions.pooling import Pool, Weighing, region_settings, weigh
from jara.workflows.regions.result import COLUMNS
from jara.workflows.regions.verdict import PooledVerdict


@dataclass(frozen=True)
class PooledPopulation:
    """The regions as one population, whose change the criteria can ask for."""

    regions: dict[str, Trajectory]
    weighing: Weighing
    seed: int | None

    def pool(self, start: int, end: int) -> Pool:
        changes = {name: region.change(start, end) for name, region in self.regions.items()}
        sizes = {name: np.maximum(region.at(start), 1e-300) for name, region in self.regions.items()}
        return self.weighing.pool(changes, sizes, self.seed)

    def change(self, start: int, end: int) -> Floats:
        return self.pool(start, end).overall


def assess_regions(
    plan: Plan, options: VerdictOptions, command: Callable[[int | None], str], progress: bool
) -> PooledVerdict:
    """Return the global verdict. ``command`` gives the command line that repeats the run from its seed."""
    if any("r_state" in region.settings for region in plan.parts):
        raise InputError("R's saved random state repeats R-JARA's draws, which assess does not. Give a seed instead.")
    overall = AssessSettings.parse(plan.settings).with_seed()
    settings = region_settings(plan, overall.seed, AssessSettings)
    published, weighing = read_published(plan, COLUMNS), weigh(plan, settings)
    inputs, notes = _prepare_regions(plan, options, settings)
    regional = [note.about(name) for name, prepared in inputs.items() for note in prepared.notes]
    notes = [*plan.notes, *weighing.notes, *notes, *regional]
    announce(notes)
    records = {}
    for region in (region for region in plan.parts if region.data):
        prepared = inputs[region.name]
        changed = {name: value for name, value in prepared.settings.changed().items() if name not in SWITCHED}
        flags = Settings.flags_for(changed)
        alone = command_line("assess", [region.data], prepared.options, flags, region.reading, se=region.se)
        records[region.name] = assess_prepared(prepared, alone, progress)
    parameters = replace(next(iter(inputs.values())).parameters, size=options.size)
    population = PooledPopulation({name: each.population for name, each in records.items()}, weighing, overall.seed)
    firsts, lasts = zip(*(each.fitted.data_years for each in records.values()), strict=True)
    cover = pd.concat([each.fitted.data_cover for each in records.values()], axis=1).fillna(0).min(axis=1)
    results = apply_criteria(population, parameters)
    verdict = Categorisation(results, parameters, options, (max(firsts), min(lasts)), cover)
    pool = population.pool(*verdict.period)
    result = PooledVerdict(
        plan.name, overall.seed, plan.pooling, records, verdict, pool, published, notes, command(overall.seed)
    )
    announce_doubts(result, overall.strict)
    return result


def _prepare_regions(
    plan: Plan, options: VerdictOptions, settings: dict[str, Settings]
) -> tuple[dict[str, AssessmentInput], list[Note]]:
    """All with the latest year and the longest generation among them."""
    regions, inputs = [(region, region.data) for region in plan.parts if region.data], {}
    # The size is that of the whole population, so the criteria that need it are for the pooled result alone.
    counted = tuple(name for name in options.counted if not CRITERIA[name].needs_size)
    options = replace(options, mature_individuals=None, criteria=counted or None)
    for region, data in regions:
        with prefixed_errors(f'Region "{region.name}"'):
            window = Assessed(options.assessment_year)
            table = read_table(
                data, region.se, region.reading, settings[region.name], named=region.named, assessed=window
            )
            inputs[region.name] = prepare_assessment(table, settings[region.name], options)
            if inputs[region.name].model.is_arithmetic:
                raise InputError("Two counts for each series give no draws to pool. Assess it by itself.")
    lengths = {each.parameters.generation_length for each in inputs.values()}
    options = replace(options, assessment_year=max(each.parameters.year for each in inputs.values()))
    entries = [
        replace(entry, needs=(SWITCHED[entry.name],)) if entry.name in SWITCHED else entry
        for entry in Settings.declarations()
    ]
    notes = [
        note
        for region, _ in regions
        for note in idle_notes(entries, region.named, vars(settings[region.name]) | {"assess": True})
    ]
    if options.sites == "separate" and all(each.model != "census" for each in settings.values()):
        notes.append(Note(Kind.NO_EFFECT, "--sites has no effect where no region is a census."))
    if len(lengths) > 1:
        text = "The regions' generation lengths differ, so the common window follows the longest, {years:g} years."
        notes.append(Note(Kind.ASSUMED, text, years=max(lengths)))
    for name, prepared in inputs.items():
        with prefixed_errors(f'Region "{name}"'):
            common = replace(prepared.settings, generation_length=max(lengths))
            inputs[name] = prepare_assessment(prepared.model.table, common, options)
    return inputs, list(dict.fromkeys(notes))
