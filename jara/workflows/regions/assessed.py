"""Assess every region over one common window, and pool them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from jara.core.errors import InputError, NotConvergedError, announce
from jara.core.intervals import median
from jara.core.options import idle_notes
from jara.core.shell import command_line
from jara.redlist.criteria import Finding, Terms, Trajectory, examine, reduction
from jara.redlist.rules import CRITERIA
from jara.trend.reading import read_table
from jara.trend.settings import Settings
from jara.workflows.assess.assessing import conclude
from jara.workflows.assess.case import Case, bounded, open_case
from jara.workflows.assess.judgement import Judgement
from jara.workflows.assess.options import SWITCHED, AssessSettings, VerdictOptions
from jara.workflows.assess.result import Verdict
from jara.workflows.plans.published import read_published
from jara.workflows.plans.reading import Plan, prefixed_errors
from jara.workflows.regions.pooling import Pool, Weighing, region_settings, weigh
from jara.workflows.regions.result import COLUMNS
from jara.workflows.regions.verdict import PooledVerdict


def assess_regions(
    plan: Plan, options: VerdictOptions, command: Callable[[int | None], str], progress: bool
) -> PooledVerdict:
    if any("r_state" in region.settings for region in plan.parts):
        raise InputError("R's saved random state repeats R-JARA's draws, which assess does not. Give a seed instead.")
    overall = AssessSettings.parse(plan.settings).with_seed()
    settings = region_settings(plan, overall.seed, AssessSettings)
    published, weighing = read_published(plan, COLUMNS), weigh(plan, settings)
    cases, notes = _cases(plan, options, settings)
    notes = [
        *plan.notes,
        *weighing.notes,
        *notes,
        *(f"{name}: {note}" for name, case in cases.items() for note in case.notes),
    ]
    announce(notes)
    verdicts = {}
    for region in (region for region in plan.parts if region.data):
        case = cases[region.name]
        flags = Settings.flags_for(
            {name: value for name, value in case.settings.changed().items() if name not in SWITCHED}
        )
        alone = command_line("assess", [region.data], case.options, flags, region.reading, se=region.se)
        verdicts[region.name] = conclude(case.sample(alone, progress), alone)
    terms = replace(next(iter(cases.values())).terms, size=bounded(options.mature_individuals))
    findings, pools = _pooled_findings(verdicts, weighing, terms, overall.seed)
    observed = max(case.observed[0] for case in cases.values()), min(case.observed[1] for case in cases.values())
    judgement = Judgement(findings, terms, options, observed)
    result = PooledVerdict(
        plan.name,
        overall.seed,
        plan.pooling,
        verdicts,
        judgement,
        pools[judgement.main.criterion],
        published,
        notes,
        command(overall.seed),
    )
    announce(result._doubts)
    if overall.strict and result._not_converged:
        raise NotConvergedError(result=result)
    return result


def _cases(plan: Plan, options: VerdictOptions, settings: dict[str, Settings]) -> tuple[dict[str, Case], list[str]]:
    """All with the latest year and the longest generation among them."""
    regions, cases = [(region, region.data) for region in plan.parts if region.data], {}
    # The size is that of the whole population, so C1 and D are for the pooled result alone.
    own = replace(
        options, mature_individuals=None, criteria=tuple(name for name in options.counted if name in CRITERIA) or None
    )
    for region, data in regions:
        with prefixed_errors(f'Region "{region.name}"'):
            table = read_table(data, region.se, region.reading, settings[region.name])
            cases[region.name] = open_case(table, settings[region.name], own)
            if cases[region.name].prepared is None:
                raise InputError("Two counts for each series give no draws to pool. Assess it by itself.")
    lengths = {case.terms.generation_length for case in cases.values()}
    own = replace(own, assessment_year=max(case.terms.year for case in cases.values()))
    entries = [
        replace(entry, needs=(SWITCHED[entry.name],)) if entry.name in SWITCHED else entry
        for entry in Settings.declarations()
    ]
    notes = [
        note
        for region, _ in regions
        for note in idle_notes(entries, region.named, vars(settings[region.name]) | {"assess": True})
    ]
    if len(lengths) > 1:
        notes.append(
            f"The regions' generation lengths differ, so the common window follows the longest, {max(lengths):g} years."
        )
    for name, case in cases.items():
        with prefixed_errors(f'Region "{name}"'):
            cases[name] = open_case(case.table, replace(case.settings, generation_length=max(lengths)), own)
    return cases, list(dict.fromkeys(notes))


def _pooled_findings(
    verdicts: dict[str, Verdict], weighing: Weighing, terms: Terms, seed: int | None
) -> tuple[dict[str, Finding], dict[str, Pool]]:
    populations = {name: verdict._dossier.population for name, verdict in verdicts.items()}

    def pool(start: int, end: int) -> Pool:
        changes = {name: own.change(start, end) for name, own in populations.items()}
        return weighing.pool(
            changes, {name: np.maximum(own.at(start), 1e-300) for name, own in populations.items()}, seed
        )

    findings, pools = {}, {}
    for criterion in CRITERIA:
        window = min(terms.windows(criterion), key=lambda own: float(median(pool(*own).overall)))
        pools[criterion] = pool(*window)
        findings[criterion] = reduction(criterion, window, pools[criterion].overall, terms)
    if terms.size:
        # C1 only looks back from the assessment year, so the pooled changes to then stand for a trajectory.
        years = range(terms.reach[0], terms.year + 1)
        levels = [1 / np.maximum(1 + pool(year, terms.year).overall / 100, 1e-30) for year in years]
        findings |= examine(Trajectory(years[0], np.array(levels)), terms, only=())
    return findings, pools
