"""Match the rows of --subpopulations to the counts, and refuse what cannot be weighed, before any sampling."""

from collections.abc import Sequence
from dataclasses import replace
from time import perf_counter

from jara.core.errors import InputError, suggestion
from jara.core.notes import Kind, Note
from jara.core.progress import Progress
from jara.core.wording import quoted, quoted_list
from jara.engines.options import derived_seed
from jara.results.provenance import Provenance, library_versions
from jara.tables.cells import name_key
from jara.tables.series import AbundanceTable
from jara.tables.subpopulations import UNKNOWN, Subpopulation
from jara.trend.kinds import KINDS
from jara.trend.settings import Settings
from jara.workflows.assess.models.base import PreparedModel
from jara.workflows.assess.models.choice import prepare_model
from jara.workflows.assess.models.selection import only, years_asked
from jara.workflows.assess.models.subpopulations.fitted import Subpopulations
from jara.workflows.assess.models.subpopulations.parts import Part
from jara.workflows.assess.models.two_counts import NO_MODEL
from jara.workflows.assess.options import VerdictOptions

ARITHMETIC = Note(
    Kind.DOUBT, "No subpopulation has three counts for a model. This is arithmetic, with no probabilities."
)
# In points of share, for each row: three shares of 33% are meant as the whole.
ROUNDING = 0.5
# A row with such a name, no counts and no numbers of its own has an unknown reduction.
REMAINDER = {"rest", "therest", "remainder", "theremainder"}


class PreparedSubpopulations(PreparedModel):
    def __init__(
        self,
        table: AbundanceTable,
        rows: Sequence[Subpopulation],
        settings: Settings,
        options: VerdictOptions,
        notes: Sequence[Note],
    ) -> None:
        self.table, self._settings = years_asked(table, settings), settings
        told: list[Note] = []
        self._parts = _matched(self.table, rows, KINDS[settings.model].has_sites, told)
        if len(self._parts) == 1 and (share := self._parts[0].known.share) and share[0] < 100:
            told.append(Note(Kind.ASSUMED, "Nothing is given for the rest, so it may have declined by 0 to 100%."))
            self._parts.append(Part(Subpopulation(name="The rest", reduction=UNKNOWN)))
        _check_weights(self._parts)
        self._models = [_prepared(part, settings, options) for part in self._parts]
        for part, model in zip(self._parts, self._models, strict=True):
            told += [note.about(part.name) for note in (model.notes if model else ()) if note is not NO_MODEL]
        self.is_arithmetic = all(model is None or model.is_arithmetic for model in self._models)
        stated = [ends for part in self._parts for ends in (part.known.reduction, part.known.size, part.known.share)]
        self.has_ranges = self.table.has_ranges or any(ends and ends[0] < ends[1] for ends in stated)
        self.notes = (*notes, *self.table.notes, *told, *[ARITHMETIC] * self.is_arithmetic)

    def fit(self, command: str, progress: Progress) -> Subpopulations:
        started = perf_counter()
        parts = [
            replace(part, model=model.fit("", progress)) if model else part
            for part, model in zip(self._parts, self._models, strict=True)
        ]
        seconds = {"sampling": perf_counter() - started, "summaries": 0.0}
        provenance = Provenance(command, seconds, library_versions(self._settings.engine, self._settings.jags_program))
        return Subpopulations(self.table, self._settings, provenance, parts)


def _matched(table: AbundanceTable, rows: Sequence[Subpopulation], has_sites: bool, notes: list[Note]) -> list[Part]:
    """A part for each row, and then for the series that no row names: together, if a model can fit them."""
    values, parts = table.values.dropna(axis=1, how="all"), []
    unnamed = {name_key(name): name for name in values}
    for row in rows:
        if (series := unnamed.pop(name_key(row.name), None)) is None:
            row = _stated(row, list(values))
        elif not has_sites and values.shape[1] > 1:
            raise InputError(
                f"{quoted(row.name)} is one of several indices of one population, so it cannot be a subpopulation. "
                "If the series count separate places, pass --model census."
            )
        parts.append(Part(row) if series is None else Part(row, only(table, [series]), has_sites))
    rest = [name for name in unnamed.values() if values[name].any()]
    if empty := [name for name in unnamed.values() if name not in rest]:
        notes.append(
            Note(Kind.ASSUMED, "Only zeros were counted at {sites:all names}, which add nothing.", sites=empty)
        )
    is_joint = len(rest) > 1 and (not has_sites or values[rest].count().max() > 2)
    joint_name = f"The other {len(rest):,} sites" if has_sites else table.name
    groups = {joint_name: rest} if is_joint else {name: [name] for name in rest}
    return parts + [Part(Subpopulation(name=name), only(table, series), has_sites) for name, series in groups.items()]


def _stated(row: Subpopulation, series: Sequence[str]) -> Subpopulation:
    """A row without counts must bring numbers of its own, or be the remainder."""
    is_flat = row.pattern_before == row.pattern_after == "flat"
    if row.reduction or (is_flat and (row.size or row.share)):
        return row
    if name_key(row.name) in REMAINDER:
        return replace(row, reduction=UNKNOWN)
    sites = f" The table has {quoted_list(series)}.{suggestion(row.name, series)}" if series else ""
    raise InputError(
        f"The subpopulation {quoted(row.name)} matches no site, and has no reduction of its own.{sites} "
        "Correct the name, or give its reduction (0-100 if it is unknown) and its size or share."
    )


def _check_weights(parts: list[Part]) -> None:
    shares = [part.known.share for part in parts if part.known.share]
    unweighted = [part.name for part in parts if not (part.has_size or part.known.share)]
    if unweighted and len(shares) < len(parts) - 1:
        raise InputError(
            f"{quoted_list(unweighted)} cannot be weighed against the other subpopulations. In --subpopulations, give "
            "each its size or its share at the start of the window. Counts are sizes under --model census."
        )
    least, most = (sum(share[side] for share in shares) for side in (0, 1))
    slack, has_rest = ROUNDING * len(shares), len(shares) < len(parts)
    if least >= 100 if has_rest else not least - slack <= 100 <= most + slack:
        total = " to ".join(dict.fromkeys(f"{end:g}" for end in (least, most)))
        problem = "which leaves nothing for those without one" if has_rest else "and they must be able to sum to 100%"
        raise InputError(
            f"The subpopulations' shares sum to {total}%, {problem}. Correct them, or add a row for the rest."
        )


def _prepared(part: Part, settings: Settings, options: VerdictOptions) -> PreparedModel | None:
    """None for a part that has too few counts for a trend of its own."""
    if part.counts is None:
        return None
    if len(part.counts.values.dropna(how="all")) == 1:
        if not part.known.reduction and set(part.options(options).patterns) != {"flat"}:
            raise InputError(
                f"{quoted(part.name)} has one count, and no part of a taxon may be dropped. In --subpopulations, give "
                "it a reduction (0-100 if it is unknown), or the pattern flat both before and after."
            )
        return None
    if part.known.reduction:
        raise InputError(
            f"{quoted(part.name)} has a reduction in --subpopulations, and counts that give another. Keep one."
        )
    seeded = replace(settings, seed=derived_seed(settings.seed, part.name))
    return prepare_model(replace(part.counts, name=quoted(part.name)), seeded, part.options(options))
