"""`jara.audit`: refit saved results, compare, and say what R-JARA's faults did to them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from jara.core.commands import command_line
from jara.core.errors import InputError, JaraError, Kind, Note, announce
from jara.core.files import PathLike
from jara.core.options import as_text, idle_notes
from jara.core.wording import quoted_list
from jara.engines.jags.installation import PROGRAM, has_jags
from jara.engines.options import derived_seed
from jara.engines.r_stream import RStream
from jara.results.saving import announce_doubts
from jara.tables.abundance import AbundanceTable, Source, read_abundance
from jara.tables.options import AbundanceOptions
from jara.trend.fitting import fit_prepared
from jara.trend.options import Settings
from jara.trend.preparation import Prepared, prepare
from jara.trend.sampling import open_stream, pass_over
from jara.trend.storage import FittedTrend
from jara.trend.tables import r_tables
from jara.workflows.audit.checks import SCRIPTS, Check, Tables, Version, package_versions, plain_name
from jara.workflows.audit.comparison import (
    CHAINS,
    Comparison,
    compare_draw_for_draw,
    compare_inputs,
    compare_within_error,
    single_chains,
)
from jara.workflows.audit.options import COMMAND
from jara.workflows.audit.references import Reference, find_runs
from jara.workflows.audit.result import Audit, Audits, Outcome
from jara.workflows.hindcast.options import SHORTER_CHAINS

# --- Refit one run as it was made, and compare.


@dataclass(frozen=True)
class Request:
    """What the user gave beside the reference."""

    data: Source | None
    se: Source | None
    reading: AbundanceOptions
    settings: dict[str, Any]
    notes: Callable[[Settings], list[Note]]
    progress: bool


class _Attempt(NamedTuple):
    """A refit, compared as the work of one version of JARA."""

    fitted: FittedTrend
    version: Version
    tables: Tables
    checks: list[Check]


def audit_run(saved: Reference, request: Request, tell: Callable[[list[Note]], None]) -> Comparison:
    """Return the run beside the refit that comes nearest to it. ``tell`` gets the notes before any sampling."""
    given = request.settings
    stored = Settings.checked(saved.settings)
    can_run_jags = "jags_program" in given or has_jags()
    runnable = {name: value for name, value in stored.items() if (name, value) != ("engine", "jags") or can_run_jags}
    chosen = Settings.parse(runnable | given | ({"as_r": True} if saved.is_from_r else {}))
    if saved.data is not None and chosen.generation_length is None and saved.is_from_r:
        raise InputError(
            "A saved hindcast does not hold its settings. Pass --generation-length and the fit's other options."
        )
    table, chosen = _table(saved, request, chosen)
    has_seed = bool(chosen.seed is not None or chosen.r_state)
    is_exact = has_seed and chosen.engine == stored.get("engine", "jags") and saved.version is not SCRIPTS
    notes = [*chosen.remarks(runnable | given), *request.notes(chosen), *saved.notes, *_limits(saved, request, chosen)]
    if not is_exact:
        # Seeded by the reference, so that an audit always gives the same answer.
        seed = derived_seed(0, str(saved.tables["Posteriors"]["pop.change"].iloc[:20].tolist()))
        chosen = replace(chosen, seed=seed, r_state=None, chains=CHAINS, until_converged=False)
    prepared = prepare(table, chosen, in_order=saved.version is SCRIPTS)
    tell(notes := notes + [note for note in prepared.notes if note.kind is not Kind.NARROW_INTERVAL])
    attempts = []
    for settings, stream in _starts(saved, prepared, chosen, is_exact):
        fitted = fit_prepared(table, prepared, settings, stream, progress=request.progress)
        attempts.append(_compare(saved, fitted, is_exact))
        if not _failures(attempts[-1]):
            break
    fitted, version, tables, results = min(attempts, key=_failures)
    checks = [
        Check(f"Setting: {name}", False, "", as_text(stored[name]), as_text(value))
        for name, value in given.items()
        if saved.is_from_r and name not in ("name", "scenario") and stored.get(name, value) != value
    ]
    checks += [*saved.checks, *compare_inputs(saved, fitted.posterior, tables), *results]
    corrected = None
    if chosen.as_r and prepared.faults and saved.version is not SCRIPTS:
        right = replace(chosen, as_r=False)
        corrected = fit_prepared(table, prepare(table, right), right, progress=request.progress)
    text = "The reference is of {version.name}: {version.difference}. The refit followed it."
    older = [Note(Kind.R_DIFFERENCE, text, version=version)] if version.difference else []
    return Comparison(
        stated_change=saved.tables["Posteriors"]["pop.change"].to_numpy(float),
        version=version,
        refit=fitted,
        corrected=corrected,
        checks=checks,
        is_exact=is_exact,
        is_rounded=_is_rounded(saved, fitted),
        notes=notes,
        doubts=[*older, *fitted.doubts],
    )


def _table(saved: Reference, request: Request, settings: Settings) -> tuple[AbundanceTable, Settings]:
    if request.data is None:
        if saved.data is None or request.se is not None:
            raise InputError("Give the table that was fitted with --data, and the options of that fit.")
        return saved.data, settings
    table = _selected(read_abundance(request.data, request.se, request.reading, has_sites=True), saved)
    if saved.data is None:
        return table, settings
    errors = saved.data.se
    if table.se is None and errors is not None and errors.shape[1] == table.values.shape[1]:
        table = replace(table, se=errors.set_axis(table.values.columns, axis=1).reindex(table.values.index))
    if saved.is_from_r:
        # A saved fit does not name its start.year and end.year, but its table is already cut to them.
        first, last = map(int, saved.data.values.index[[0, -1]])
        settings = replace(settings, start_year=settings.start_year or first, end_year=settings.end_year or last)
    return table, settings


def _selected(table: AbundanceTable, saved: Reference) -> AbundanceTable:
    """A regional run used only some of a full table's series."""
    ours = {plain_name(name): name for name in table.values}
    if not saved.series or not all(plain_name(name) in ours for name in saved.series):
        return table
    names = [ours[plain_name(name)] for name in saved.series]
    # R's CSV files list the reference series first, while variance groups follow the table's own order.
    names = names if saved.data is not None else [name for name in table.values if name in names]
    unused = [name for name in table.values if name not in names and (table.values[name] > 0).any()]
    if not unused and saved.data is None:
        return table
    notes = list(table.notes)
    left_out = list(table.left_out)
    if unused:
        notes.append(Note(Kind.LEFT_OUT, "Not in the reference, and so left out: {series:names}.", series=unused))
        left_out.append(f"the series {quoted_list(unused, 4)}")
    return replace(
        table,
        values=table.values[names],
        se=None if table.se is None else table.se[names],
        listed_series=tuple(names),
        notes=tuple(notes),
        left_out=tuple(left_out),
    )


def _limits(saved: Reference, request: Request, settings: Settings) -> Iterator[Note]:
    if saved.version is None and request.data is None and saved.data is not None and saved.data.values.shape[1] > 1:
        advice = "To check R-JARA's fault 1, pass the table with --data."
        yield Note(Kind.DOUBT, "A saved fit's zeros are already replaced.", advice=advice)
    if settings.engine != "jags" and saved.settings.get("engine", "jags") == "jags":
        text = "The fast engine cannot repeat JAGS's draws or measure their autocorrelation, so this audit is lenient."
        yield Note(Kind.DOUBT, text)
    if saved.version is SCRIPTS and (settings.seed is not None or settings.r_state):
        text = "--seed and --r-state have no effect: the draws of the older scripts cannot be repeated."
        yield Note(Kind.NO_EFFECT, text)


def _starts(
    saved: Reference, prepared: Prepared, settings: Settings, is_exact: bool
) -> Iterator[tuple[Settings, RStream]]:
    """The ways in which the run may have begun. A later peel of a hindcast goes on from the fits before it."""
    count = len(saved.tables["Posteriors"])
    shorter = replace(settings, **SHORTER_CHAINS)
    if saved.earlier_fits and is_exact and settings.engine == "jags":
        for later in dict.fromkeys(each for each in (shorter, settings) if each.chains * each.draws == count):
            stream = open_stream(settings)
            for earlier in (settings, *[later] * (saved.earlier_fits - 1)):
                pass_over(prepared, earlier, stream)
            yield later, stream
    elif saved.earlier_fits and count == shorter.chains * shorter.draws:
        settings = replace(shorter, chains=settings.chains)
    yield settings, open_stream(settings)


def _compare(saved: Reference, fitted: FittedTrend, is_exact: bool) -> _Attempt:
    """Under the newest version that agrees, or else the one that comes nearest."""
    posterior = fitted.posterior
    attempts = []
    parts = [posterior] if is_exact else [posterior, *single_chains(posterior)]
    current = [(part, r_tables(part, fitted.name)) for part in parts]
    for version in [saved.version] if saved.version else package_versions(posterior.kind):
        ours, *singles = (_comparable(saved, version.tables(part, tables)) for part, tables in current)
        if is_exact:
            checks = compare_draw_for_draw(saved, posterior, ours, _is_rounded(saved, fitted))
        else:
            checks = compare_within_error(saved.tables, ours, singles, posterior, version.decimals)
        attempts.append(_Attempt(fitted, version, ours, list(checks)))
        if not _failures(attempts[-1]):
            break
    return min(attempts, key=_failures)


def _is_rounded(saved: Reference, fitted: FittedTrend) -> bool:
    """Whether the JAGS program made the draws of either side."""
    return PROGRAM in fitted.provenance.versions or PROGRAM in saved.library_versions


def _comparable(saved: Reference, tables: Tables) -> Tables:
    # A saved hindcast keeps only the change.
    is_bare = list(saved.tables["Posteriors"]) == ["pop.change"] and "Estimates" not in saved.tables
    return tables | {"Posteriors": tables["Posteriors"][["pop.change"]]} if is_bare else tables


def _failures(attempt: _Attempt) -> int:
    return sum(not check.agrees for check in attempt.checks)


@COMMAND.function
def audit(
    reference: PathLike, *, data: Source | None = None, se: Source | None = None, progress: bool = True, **settings: Any
) -> Audit | Audits:
    """Refit a run that any version of JARA saved, a folder of R's CSV files (which needs ``data``), or one of ours.

    With R's ``seed`` and chain lengths the comparison is draw for draw; otherwise it is within Monte Carlo
    error. The options below override the reference's own. Nothing in R's files is run.

    A saved hindcast, or a folder of many runs, gives `Audits`.
    """
    keywords = COMMAND.parse(settings)
    given = keywords.checked(Settings)
    reading = keywords[AbundanceOptions]
    command = command_line("audit", [reference], reading, Settings.flags_for(given), data=data, se=se)

    def idle(chosen: Settings) -> list[Note]:
        return idle_notes(COMMAND.options, keywords.named, vars(chosen) | vars(reading) | {"data": data})

    request = Request(data, se, reading, given, idle, progress)
    runs = find_runs(Path(reference), given.get("name"), given.get("scenario"), data is not None)
    if len(runs) == 1:
        result = Audit(audit_run(runs[0].open(), request, announce), command)
        announce_doubts(result)
        return result
    outcomes = []
    for run in runs:
        try:
            outcome = Outcome.of(run.label, audit_run(run.open(), request, partial(_tell, run.label)))
        except JaraError as error:
            outcome = Outcome.refused(run.label, str(error))
        # Said as each run ends, since a folder of them can take long.
        _tell(run.label, outcome.doubts)
        outcomes.append(outcome)
    return Audits(outcomes, command)


def _tell(label: str, notes: list[Note]) -> None:
    announce(note.about(label) for note in notes)
