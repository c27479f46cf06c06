"""Assess every region, and their weighted mean as the whole taxon."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from jara.assessment.assessing import assess_prepared
from jara.assessment.models.subpopulations import WEIGHTING, Part, Subpopulations
from jara.assessment.options import (
    OF_THE_TAXON,
    SWITCHED,
    AssessOptions,
    AssessSettings,
    SmallPopulationOptions,
    VerdictOptions,
)
from jara.assessment.population import left_out_words
from jara.assessment.preparation import AssessmentInput, prepare_assessment, red_list_parameters
from jara.assessment.record import AssessmentRecord
from jara.assessment.sensitivity import sensitivity_sentence, sensitivity_table
from jara.assessment.storage import as_rows
from jara.assessment.text import describe_rules, explanation_summary, headline
from jara.assessment.verdict import Verdict
from jara.assessment.view import account, population_text, within_width
from jara.core.commands import command_line
from jara.core.display import Block
from jara.core.errors import InputError, Kind, Note, announce
from jara.core.files import Summary, safe_folder_name, write_text
from jara.core.intervals import median
from jara.core.options import idle_notes
from jara.core.questions import question_prose, summaries
from jara.core.wording import listing, plural
from jara.redlist.categories import Risk
from jara.redlist.criteria import CRITERIA, Reduction
from jara.results.model_fit import Categorised, risk_row
from jara.results.saving import announce_doubts, output_of
from jara.tables.series import AbundanceTable
from jara.tables.subpopulations import UNKNOWN, Subpopulation
from jara.trend.options import Settings
from jara.trend.reading import Assessed, read_table
from jara.workflows.run.plan import GLOBAL, Plan, prefixed_errors, read_published, side_by_side
from jara.workflows.run.regions import COLUMNS, Weighing, region_settings, weigh

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.workflows.run.regions_report import PooledPlots


# --- The result of regions assessed as the subpopulations of one taxon.


class PooledVerdict(Categorised):
    """Regions pooled by the Red List's rules, from `jara.run` with ``assess=True``.

    ``status``, ``code``, ``range``, ``period``, ``criteria``, ``change_draws`` and ``sensitivity`` are the global ones,
    as in a `Verdict`. ``verdicts`` and ``weights`` hold each region's own.
    """

    _WRITES = (
        "regions.csv",
        "criteria.csv",
        "global_draws.csv",
        "comparison.csv",
        "sensitivity.csv",
        "population.txt",
        "regions/*/*",
    )

    def __init__(
        self,
        name: str,
        seed: int | None,
        pooling: str,
        records: dict[str, AssessmentRecord],
        whole: AssessmentRecord,
        sensitivity: pd.DataFrame,
        published: pd.DataFrame | None,
        notes: Sequence[Note],
        command: str,
    ) -> None:
        assert isinstance(whole.fitted, Subpopulations)
        self.name, self.seed, self.sensitivity = name, seed, sensitivity
        self._records, self._whole, self._categorisation = records, whole, whole.categorisation
        self._notes, self._pooling, self._published, self._command = notes, pooling, published, command
        self.verdicts = {region: Verdict(record) for region, record in records.items()}
        self.code, self.range = self._categorisation.code, self._categorisation.range
        self.period, self.criteria = self._categorisation.period, self._categorisation.table
        self.change_draws = whole.population.change(*self.period)
        parts = {each.name: each.trajectory for each in whole.fitted.summands(whole.scenario)}
        self._changes = {name: each.change(*self.period) for name, each in parts.items()} | {GLOBAL: self.change_draws}
        sizes = {name: float(median(each.at(self.period[0]))) for name, each in parts.items()}
        self.weights = {name: size / (sum(sizes.values()) or np.nan) for name, size in sizes.items()}
        self._questions = [
            each.about(region) for region, verdict in self.verdicts.items() for each in verdict.questions
        ]
        chains = {name: each.convergence for name, each in records.items() if each.convergence}
        self._not_converged = [name for name, each in chains.items() if not each.converged]

    @property
    def status(self) -> str:
        return self._categorisation.status

    @property
    def regions(self) -> pd.DataFrame:
        """The median change, its probabilities and its category in each region, then in "Global"; C and D aside."""
        return self._details.reindex(columns=COLUMNS)

    @property
    def comparison(self) -> pd.DataFrame | None:
        """Ours beside the published results, where the assessment has them."""
        return side_by_side(self.regions, self._published)

    @property
    def text(self) -> str:
        """A paragraph for the assessment's population text."""
        data = f"{plural(len(self.weights), 'region')} weighted by {self._pooling}, with data"
        return question_prose(self._questions) + population_text(
            self._whole, data, [sensitivity_sentence(self.sensitivity)]
        )

    @property
    def plot(self) -> "PooledPlots":
        """The figures. Each of its methods returns a Matplotlib figure."""
        from jara.workflows.run.regions_report import PooledPlots

        return PooledPlots(
            [(name, changes, self._risks[name]) for name, changes in self._changes.items()], self._categorisation.rules
        )

    def summary(self) -> Summary:
        return {
            "name": self.name,
            "scope": self._scope,
            **self._categorisation.summary(),
            **explanation_summary(self._categorisation),
            "pooling": self._pooling,
            "sensitivity": as_rows(self.sensitivity),
            "regions": self._details.iloc[:-1].to_dict("records"),
            "text": self.text,
            "seed": self.seed,
            "questions": summaries(self._questions),
            "warnings": list(self.warnings),
            "convergence": {"converged": not self._not_converged},
            "command": self._command,
            "versions": dict(self._versions),
        }

    @cached_property
    def _risks(self) -> dict[str, Risk]:
        pooled, criterion = self._categorisation, self._categorisation.main.criterion
        assert isinstance(criterion, Reduction)
        return {
            name: pooled.risk(criterion.of_changes(changes, pooled.period, pooled.parameters))
            for name, changes in self._changes.items()
        }

    @property
    def _risk(self) -> Risk:
        return self._risks[GLOBAL]

    @property
    def _details(self) -> pd.DataFrame:
        weights = self.weights | {GLOBAL: 1.0}
        main = self._categorisation.main.name
        # A region with its own generation length has its own window.
        periods = {
            name: each.categorisation.results[main].period or self.period
            for name, each in self._records.items()
            if each.parameters.span != self._categorisation.parameters.span
        }
        shares = {
            name: each.categorisation.data_share(periods.get(name, self.period)) for name, each in self._records.items()
        }
        return pd.DataFrame(
            {"region": name, "weight": weights[name]}
            | risk_row(risk)
            | {"period": "{}–{}".format(*periods.get(name, self.period)), "data_share": shares.get(name)}
            for name, risk in self._risks.items()
        )

    @property
    def _scope(self) -> str:
        return "\n".join(f"{name}: {each.fitted.scope}" for name, each in self._records.items())

    @property
    def _headline(self) -> str:
        return headline(self.name, self._categorisation)

    @property
    def _account(self) -> list[Block]:
        beside = [] if self.comparison is None else [self.comparison.round(1)]
        return [*account(self.name, self._whole, self.sensitivity), *beside]

    @property
    def _parts(self) -> list[Block]:
        return within_width(super()._parts)

    @property
    def _foremost(self) -> Sequence[Note]:
        return self._doubts

    @cached_property
    def _doubts(self) -> Sequence[Note]:
        regional = (note.about(name) for name, each in self._records.items() for note in each.model_doubts)
        return [*self._whole.category_doubts, *regional]

    @cached_property
    def _converged(self) -> bool:
        return not self._not_converged

    @cached_property
    def _versions(self) -> Mapping[str, str]:
        return next(iter(self.verdicts.values())).provenance.versions

    def _tables(self) -> dict[str, pd.DataFrame]:
        draws = pd.DataFrame({"pop.change": self.change_draws})
        tables = {
            "regions.csv": self.regions,
            "criteria.csv": self.criteria,
            "global_draws.csv": draws,
            "sensitivity.csv": self.sensitivity,
        }
        return tables if self.comparison is None else tables | {"comparison.csv": self.comparison}

    def _write_data(self, folder: Path, draws: bool = True) -> None:
        super()._write_data(folder)
        write_text(self.text + "\n", folder / "population.txt")
        for name, verdict in self.verdicts.items():
            (subfolder := folder / "regions" / safe_folder_name(name)).mkdir(parents=True)
            output_of(verdict).write_data(subfolder, draws)

    def _page(self) -> "Page":
        from jara.assessment.figures import draw_sensitivity
        from jara.assessment.report import criteria_table, sensitivity_caption, sensitivity_page_table
        from jara.drawing.page import PageFigure, PageText
        from jara.workflows.run.regions_report import pooled_page

        poor, verdict = self._not_converged, self._categorisation
        chains = f"Not converged: {listing(poor)}." if poor else "The chains of every region converged."
        variants = partial(draw_sensitivity, self.sensitivity, verdict.rules)
        page = pooled_page(
            name=self.name,
            record=self._record,
            plot=self.plot,
            overviews={name: each.plot.overview for name, each in self.verdicts.items()},
            regions=self._details.drop(columns=["period", "data_share"]),
            comparison=self.comparison,
            verdict=f"{chains} {sensitivity_sentence(self.sensitivity)}",
            converged=not poor,
            risk=self._risk,
            pooling=WEIGHTING + (" The shares of the range stand for the sizes." if self._pooling == "area" else ""),
            methods=[
                describe_rules(self._categorisation),
                *(f"{name}. {each.fitted.methods(each.options)}" for name, each in self._records.items()),
            ],
            texts=[PageText("For the assessment's population text", self.text)],
            caption="(a) The population. (b) The posterior of its change.",
        )
        return replace(
            page,
            probabilities=verdict.leading.probabilities,
            probabilities_of=verdict.leading.name,
            status=verdict.leading.status,
            figures=[*page.figures, PageFigure("sensitivity", sensitivity_caption(verdict), variants)],
            tables=[
                criteria_table(verdict, "Criteria, for all the regions together"),
                *page.tables,
                sensitivity_page_table(self.sensitivity, verdict),
            ],
        )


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
