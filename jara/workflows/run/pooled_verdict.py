"""Assess every region, and their weighted mean as the whole taxon."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from jara.assessment.assessing import assess_prepared
from jara.assessment.models.subpopulations import Part, Regions
from jara.assessment.options import (
    OF_THE_TAXON,
    SWITCHED,
    AssessOptions,
    AssessSettings,
    SmallPopulationOptions,
    VerdictOptions,
)
from jara.assessment.population import left_out_words
from jara.assessment.preparation import AssessmentInput, as_assessed, prepare_assessment, red_list_parameters
from jara.assessment.record import AssessmentRecord
from jara.assessment.sensitivity import sensitivity_table
from jara.assessment.verdict import Verdict
from jara.core.commands import command_line
from jara.core.display import Block
from jara.core.errors import InputError, Kind, Note, announce
from jara.core.files import Summary, safe_folder_name
from jara.core.intervals import median
from jara.core.options import idle_notes
from jara.core.wording import quoted_list
from jara.engines.convergence import convergence_notes
from jara.redlist.categories import Risk
from jara.redlist.criteria import CRITERIA, Reduction
from jara.results.model_fit import risk_row
from jara.results.saving import announce_doubts, output_of
from jara.tables.series import AbundanceTable
from jara.tables.subpopulations import UNKNOWN, Subpopulation
from jara.trend.options import Settings
from jara.trend.reading import read_table
from jara.workflows.run.plan import GLOBAL, Plan, prefixed_errors, read_published, side_by_side
from jara.workflows.run.regions import COLUMNS, Weighing, region_settings, weigh

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.workflows.run.regions_report import PooledVerdictPlots


SHARED_TABLES = ("criteria.csv", "sensitivity.csv")


class PooledVerdict(Verdict):
    """Regions pooled by the Red List's rules, from `jara.run` with ``assess=True``.

    It is the `Verdict` of the whole taxon. ``verdicts`` and ``weights`` hold each region's own.
    """

    _WRITES = (*SHARED_TABLES, "regions.csv", "global_draws.csv", "comparison.csv", "population.txt", "regions/*/*")

    def __init__(
        self,
        whole: AssessmentRecord,
        sensitivity: pd.DataFrame,
        records: dict[str, AssessmentRecord],
        published: pd.DataFrame | None,
    ) -> None:
        super().__init__(whole, sensitivity)
        assert isinstance(whole.fitted, Regions)
        self.verdicts = {region: Verdict(record) for region, record in records.items()}
        poor = tuple(name for name, each in records.items() if each.convergence and not each.convergence.converged)
        self._view = replace(self._view, regions_not_converged=poor)
        self._records = records
        self._published = published
        self._pooling = whole.fitted.pooling
        parts = {each.name: each.trajectory for each in whole.fitted.summands(whole.scenario)}
        self._changes = {name: each.change(*self.period) for name, each in parts.items()} | {GLOBAL: self.change_draws}
        sizes = {name: float(median(each.at(self.period[0]))) for name, each in parts.items()}
        if self._pooling == "area":
            sizes = dict(zip(parts, whole.fitted.weights, strict=True))
        self.weights = {name: size / (sum(sizes.values()) or np.nan) for name, size in sizes.items()}

    @property
    def regions(self) -> pd.DataFrame:
        """The median change, its probabilities and its category in each region, then in "Global"; C and D aside."""
        return self._details.reindex(columns=COLUMNS)

    @property
    def comparison(self) -> pd.DataFrame | None:
        """Ours beside the published results, where the assessment has them."""
        return side_by_side(self.regions, self._published)

    @property
    def plot(self) -> "PooledVerdictPlots":
        """The figures of a verdict, and ``regions``. Each of its methods returns a Matplotlib figure."""
        from jara.workflows.run.regions_report import PooledVerdictPlots

        rows = [(name, changes, self._risks[name]) for name, changes in self._changes.items()]
        return PooledVerdictPlots(self._view, rows)

    def summary(self) -> Summary:
        summary = super().summary()
        summary["convergence"] |= {"converged": self._converged, "verdict": self._view.convergence}
        return summary | {"pooling": self._pooling, "regions": self._details.iloc[:-1].to_dict("records")}

    @cached_property
    def _risks(self) -> dict[str, Risk]:
        pooled = self._categorisation
        criterion = pooled.main.criterion
        assert isinstance(criterion, Reduction)
        return {
            name: pooled.risk(criterion.of_changes(changes, pooled.period, pooled.parameters))
            for name, changes in self._changes.items()
        }

    @property
    def _details(self) -> pd.DataFrame:
        weights = self.weights | {GLOBAL: 1.0}
        rows = []
        for name, risk in self._risks.items():
            period, data_share = self.period, None
            if record := self._records.get(name):
                # A region with its own generation length has its own window.
                if record.parameters.span != self._categorisation.parameters.span:
                    period = record.categorisation.results[self._categorisation.main.name].period or period
                data_share = record.categorisation.data_share(period)
            window = {"period": "{}–{}".format(*period), "data_share": data_share}
            rows.append({"region": name, "weight": weights[name], **risk_row(risk), **window})
        return pd.DataFrame(rows)

    @property
    def _account(self) -> list[Block]:
        beside = [] if self.comparison is None else [self.comparison.round(1)]
        return [*super()._account, *beside]

    @cached_property
    def _doubts(self) -> Sequence[Note]:
        regional = (note.about(name) for name, each in self._records.items() for note in each.model_doubts)
        of_the_whole = [] if self._view.regions_not_converged else convergence_notes(self.convergence)
        return [*self._assessment.category_doubts, *regional, *of_the_whole]

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {name: table for name, table in super()._tables().items() if name in SHARED_TABLES}
        tables["regions.csv"] = self.regions
        tables["global_draws.csv"] = pd.DataFrame({"pop.change": self.change_draws})
        if self.comparison is not None:
            tables["comparison.csv"] = self.comparison
        return tables

    def _write_data(self, folder: Path, draws: bool = True) -> None:
        """The draws are each region's, in its own folder."""
        super()._write_data(folder, draws=False)
        for name, verdict in self.verdicts.items():
            subfolder = folder / "regions" / safe_folder_name(name)
            subfolder.mkdir(parents=True)
            output_of(verdict).write_data(subfolder, draws)

    def _page(self) -> "Page":
        from jara.workflows.run.regions_report import pooled_verdict_page

        overviews = {name: each.plot.overview for name, each in self.verdicts.items()}
        regions = self._details.drop(columns=["period", "data_share"])
        return pooled_verdict_page(self._view, self._record, self.plot, overviews, regions, self.comparison)


class AssessedRegions(NamedTuple):
    overall: AssessSettings
    inputs: dict[str, AssessmentInput]
    weighing: Weighing
    published: pd.DataFrame | None
    notes: list[Note]


def prepare_assessed_regions(plan: Plan, options: VerdictOptions) -> AssessedRegions:
    """Read and check every region, before any is fitted."""
    if any("r_state" in region.settings for region in plan.parts):
        raise InputError("R's saved random state repeats R-JARA's draws, which assess does not. Give a seed instead.")
    overall = AssessSettings.parse(plan.settings).with_seed()
    settings = region_settings(plan, overall.seed, AssessSettings)
    published, weighing = read_published(plan, COLUMNS), weigh(plan, settings)
    inputs, notes = _prepare_regions(plan, options, settings)
    regional = [note.about(name) for name, prepared in inputs.items() for note in prepared.notes]
    idle = idle_notes(SmallPopulationOptions.declarations(), options.changed(), vars(options))
    notes = [*plan.notes, *weighing.notes, *idle, *notes, *regional, *_where_to_answer(inputs)]
    return AssessedRegions(overall, inputs, weighing, published, notes)


def _where_to_answer(inputs: dict[str, AssessmentInput]) -> list[Note]:
    """A question's flags, typed on the command line, would change the other regions' counts too."""
    asked = [name for name, prepared in inputs.items() if prepared.model.table.questions]
    if not asked or len(inputs) == 1:
        return []
    text = "A flag applies to every region, so it cannot answer a question about {regions} alone."
    advice = 'Give --omit or --keep in that region\'s part of the settings file instead, as in omit = "2023".'
    return [Note(Kind.DOUBT, text, advice=advice, regions=quoted_list(asked))]


def assess_regions(
    plan: Plan, options: VerdictOptions, command: Callable[[int | None], str], progress: bool
) -> PooledVerdict:
    """Return the global verdict. ``command`` gives the command line that repeats the run from its seed."""
    overall, inputs, weighing, published, notes = prepare_assessed_regions(plan, options)
    announce(notes)
    records = {}
    for region in (region for region in plan.parts if region.data):
        prepared = inputs[region.name]
        changed = {name: value for name, value in prepared.settings.changed().items() if name not in SWITCHED}
        flags = AssessSettings.flags_for(changed)
        alone = command_line("assess", [region.data], prepared.options, flags, region.reading, se=region.se)
        records[region.name] = assess_prepared(prepared, alone, progress)
    whole = _whole_taxon(plan, weighing, records, options, overall, command(overall.seed))
    result = PooledVerdict(replace(whole, notes=tuple(notes)), sensitivity_table(whole), records, published)
    announce_doubts(result, overall.strict)
    return result


def _whole_taxon(
    plan: Plan,
    weighing: Weighing,
    records: dict[str, AssessmentRecord],
    options: VerdictOptions,
    overall: Settings,
    command: str,
) -> AssessmentRecord:
    """Each region is a subpopulation. The taxon's generation is the file's, or else the longest among them."""
    lengths = {name: each.parameters.generation_length for name, each in records.items()}
    length = overall.generation_length or max(lengths.values())
    total = sum(each.weight or 1 for each in plan.parts)
    parts = []
    for region in plan.parts:
        share = 100 * (region.weight or 1) / total
        size = region.population
        known = Subpopulation(
            name=region.name,
            reduction=None if region.data else UNKNOWN,
            generation_length=None if lengths.get(region.name, length) == length else lengths[region.name],
            size=(size, size) if size and weighing.by_size else None,
            share=None if weighing.by_size else (share, share),
        )
        fitted = records[region.name].fitted if region.data else None
        parts.append(Part(known, fitted.table if fitted else None, weighing.by_size and fitted is not None, fitted))
    first = next(iter(records.values()))
    provenance = replace(first.fitted.provenance, command=command, seconds=_seconds_in_all(records))
    whole = Regions(_joined_table(plan.name, records), replace(overall, name=None), provenance, parts, plan.pooling)
    parameters = red_list_parameters(options, first.parameters.year, length, overall.credibility, whole.data_years)
    return AssessmentRecord.of(whole, AssessOptions(**asdict(options), generation_length=length), parameters)


def _joined_table(name: str, records: dict[str, AssessmentRecord]) -> AbundanceTable:
    """The regions' counts side by side, with what each left out or left open."""
    tables = {region: record.fitted.table for region, record in records.items()}
    values = pd.concat({region: table.values for region, table in tables.items()}, axis=1).sort_index()
    left_out = tuple(f"{words} ({region})" for region, table in tables.items() for words in left_out_words(table))
    questions = tuple(question.about(region) for region, table in tables.items() for question in table.questions)
    return AbundanceTable(name, values, left_out=left_out, questions=questions)


def _seconds_in_all(records: dict[str, AssessmentRecord]) -> dict[str, float]:
    timings = [record.fitted.provenance.seconds for record in records.values()]
    return {step: sum(seconds[step] for seconds in timings) for step in ("sampling", "summaries")}


def _prepare_regions(
    plan: Plan, options: VerdictOptions, settings: dict[str, Settings]
) -> tuple[dict[str, AssessmentInput], list[Note]]:
    """All with the latest year among them, and each with its own generation length."""
    regions = [(region, region.data) for region in plan.parts if region.data]
    tables = {}
    inputs = {}
    # The size is that of the whole population, so the criteria that need it are for the pooled result alone.
    of_the_taxon = {each.name: each.default for each in options.declarations() if each.name in OF_THE_TAXON}
    counted = tuple(name for name in options.criteria or () if not CRITERIA[name].needs_size)
    options = replace(options, criteria=counted or None, **of_the_taxon)
    for region, data in regions:
        with prefixed_errors(f'Region "{region.name}"'):
            window = as_assessed(options)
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
