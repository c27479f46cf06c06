"""Assess every region, and their weighted mean as the whole taxon."""

from collections.abc import Callable
from dataclasses import asdict, replace

import pandas as pd

from jara.core.errors import InputError, announce
from jara.core.notes import Kind, Note
from jara.core.options import idle_notes
from jara.core.shell import command_line
from jara.redlist.criteria import CRITERIA
from jara.results.output import announce_doubts
from jara.tables.series import AbundanceTable
from jara.tables.subpopulations import UNKNOWN, Subpopulation
from jara.trend.reading import read_table
from jara.trend.screening import Assessed
from jara.trend.settings import Settings
from jara.workflows.assess.assessing import assess_prepared
from jara.workflows.assess.models.selection import left_out_words
from jara.workflows.assess.models.subpopulations.fitted import Subpopulations
from jara.workflows.assess.models.subpopulations.parts import Part
from jara.workflows.assess.options import (
    OF_THE_TAXON,
    SWITCHED,
    AssessOptions,
    AssessSettings,
    SmallPopulationOptions,
    VerdictOptions,
)
from jara.workflows.assess.preparation import AssessmentInput, prepare_assessment, red_list_parameters
from jara.workflows.assess.record import AssessmentRecord
from jara.workflows.assess.sensitivity import sensitivity_table
from jara.workflows.plans.published import read_published
from jara.workflows.plans.reading import Plan, prefixed_errors
from jara.workflows.regions.pooling import Weighing, region_settings, weigh
from jara.workflows.regions.result import COLUMNS
from jara.workflows.regions.verdict import PooledVerdict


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
    idle = idle_notes(SmallPopulationOptions.declarations(), options.changed(), vars(options))
    notes = [*plan.notes, *weighing.notes, *idle, *notes, *regional]
    announce(notes)
    records = {}
    for region in (region for region in plan.parts if region.data):
        prepared = inputs[region.name]
        changed = {name: value for name, value in prepared.settings.changed().items() if name not in SWITCHED}
        flags = AssessSettings.flags_for(changed)
        alone = command_line("assess", [region.data], prepared.options, flags, region.reading, se=region.se)
        records[region.name] = assess_prepared(prepared, alone, progress)
    whole = _whole_taxon(plan, weighing, records, options, overall)
    result = PooledVerdict(
        plan.name,
        overall.seed,
        plan.pooling,
        records,
        whole,
        sensitivity_table(whole),
        published,
        notes,
        command(overall.seed),
    )
    announce_doubts(result, overall.strict)
    return result


def _whole_taxon(
    plan: Plan, weighing: Weighing, records: dict[str, AssessmentRecord], options: VerdictOptions, overall: Settings
) -> AssessmentRecord:
    """Each region is a subpopulation. The taxon's generation is the file's, or else the longest among them."""
    lengths = {name: each.parameters.generation_length for name, each in records.items()}
    length, total = overall.generation_length or max(lengths.values()), sum(each.weight or 1 for each in plan.parts)
    parts = []
    for region in plan.parts:
        share, size = 100 * (region.weight or 1) / total, region.population
        known = Subpopulation(
            name=region.name,
            reduction=None if region.data else UNKNOWN,
            generation_length=None if lengths.get(region.name, length) == length else lengths[region.name],
            size=(size, size) if size and weighing.by_size else None,
            share=None if weighing.by_size else (share, share),
        )
        fitted = records[region.name].fitted if region.data else None
        parts.append(Part(known, fitted.table if fitted else None, weighing.by_size and fitted is not None, fitted))
    first, counts = next(iter(records.values())), {name: each.fitted.table.values for name, each in records.items()}
    left_out = tuple(
        f"{words} ({name})" for name, each in records.items() for words in left_out_words(each.fitted.table)
    )
    table = AbundanceTable(plan.name, pd.concat(counts, axis=1).sort_index(), left_out=left_out)
    whole = Subpopulations(table, overall, first.fitted.provenance, parts)
    parameters = red_list_parameters(options, first.parameters.year, length, overall.credibility, whole.data_years)
    return AssessmentRecord.of(whole, AssessOptions(**asdict(options), generation_length=length), parameters)


def _prepare_regions(
    plan: Plan, options: VerdictOptions, settings: dict[str, Settings]
) -> tuple[dict[str, AssessmentInput], list[Note]]:
    """All with the latest year among them, and each with its own generation length."""
    regions, tables, inputs = [(region, region.data) for region in plan.parts if region.data], {}, {}
    # The size is that of the whole population, so the criteria that need it are for the pooled result alone.
    of_the_taxon = {each.name: each.default for each in options.declarations() if each.name in OF_THE_TAXON}
    counted = tuple(name for name in options.criteria or () if not CRITERIA[name].needs_size)
    options = replace(options, criteria=counted or None, **of_the_taxon)
    for region, data in regions:
        with prefixed_errors(f'Region "{region.name}"'):
            window = Assessed(options.assessment_year, options.sites == "shared")
            tables[region.name] = read_table(
                data, region.se, region.reading, settings[region.name], named=region.named, assessed=window
            )
            inputs[region.name] = prepare_assessment(tables[region.name], settings[region.name], options)
            if inputs[region.name].model.is_arithmetic:
                raise InputError("Two counts for each series give no draws to pool. Assess it by itself.")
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
    for name, prepared in inputs.items():
        with prefixed_errors(f'Region "{name}"'):
            inputs[name] = prepare_assessment(tables[name], prepared.settings, options)
    return inputs, list(dict.fromkeys(notes))
