"""`jara.audit`: refit saved results, compare, and say what R-JARA's faults did to them."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from jara.core.errors import InputError, announce
from jara.core.files import PathLike
from jara.core.options import as_text
from jara.core.shell import command_line
from jara.engines.jags.presence import has_jags
from jara.engines.options import derived_seed
from jara.tables.abundance import AbundanceTable, Source, read_abundance
from jara.tables.options import AbundanceOptions
from jara.trend.fitting import fit_prepared
from jara.trend.posterior import pooled
from jara.trend.preparation import prepare
from jara.trend.result import Fit
from jara.trend.settings import Settings
from jara.workflows.audit import exact, statistical
from jara.workflows.audit.exact import Check
from jara.workflows.audit.options import COMMAND
from jara.workflows.audit.references import Reference, open_reference
from jara.workflows.audit.result import Audit

OLD_RATES = "The reference reports its rates without the −σ²/2, as R-JARA did before April 2025, so ours were too."


@COMMAND.function
def audit(
    reference: PathLike, *, data: Source | None = None, se: Source | None = None, progress: bool = True, **settings: Any
) -> Audit:
    """Refit a fit that R-JARA saved, a folder of its CSV files (which needs ``data``), or one of our folders.

    With R's ``seed`` and chain lengths the comparison is draw for draw; otherwise it is within Monte Carlo
    error. The options below override the reference's own. Nothing in R's files is run.
    """
    keywords = COMMAND.parse(settings)
    given, read = keywords.checked(Settings), keywords[AbundanceOptions]
    saved = open_reference(Path(reference), given.get("name"), given.get("scenario"))
    stored = Settings.checked(saved.settings)
    runnable = {name: value for name, value in stored.items() if (name, value) != ("engine", "jags") or has_jags()}
    chosen = Settings.parse(runnable | given | ({"as_r": True} if saved.is_from_r else {}))
    table, chosen = _table(saved, data, se, read, chosen)
    is_exact = bool(chosen.seed is not None or chosen.r_state) and chosen.engine == stored.get("engine", "jags")
    notes = [*chosen.remarks(runnable | given), *saved.notes, *_limits(saved, data is not None, chosen)]
    if not is_exact:
        # Seeded by the reference, so that an audit always gives the same answer.
        seed = derived_seed(0, str(saved.tables["Posteriors"]["pop.change"].iloc[:20].tolist()))
        chosen = replace(chosen, seed=seed, r_state=None, chains=statistical.CHAINS, until_converged=False)
    prepared = prepare(table, chosen)
    notes += prepared.notes
    announce(notes)
    fit = fit_prepared(table, prepared, chosen, progress=progress)
    checks = [
        Check(f"Setting: {name}", False, "", as_text(stored[name]), as_text(value))
        for name, value in given.items()
        if saved.is_from_r and name not in ("name", "scenario") and stored.get(name, value) != value
    ]
    results, has_old_rates = _compare_results(saved, fit, is_exact)
    corrected = None
    if chosen.as_r and prepared.faults:
        right = replace(chosen, as_r=False)
        corrected = fit_prepared(table, prepare(table, right), right, progress=progress)
    later = [OLD_RATES, *fit._doubts] if has_old_rates else list(fit._doubts)
    announce(later)
    command = command_line("audit", [reference], read, Settings.flags_for(given), data=data, se=se)
    checks += [*exact.compare_inputs(saved, fit), *results]
    return Audit(saved, fit, corrected, checks, is_exact, [*notes, *later], command)


def _table(
    saved: Reference, data: Source | None, se: Source | None, read: AbundanceOptions, settings: Settings
) -> tuple[AbundanceTable, Settings]:
    if data is None:
        if saved.data is None or se is not None:
            raise InputError("Give the table that was fitted with --data, and the options of that fit.")
        return saved.data, settings
    table = read_abundance(data, se, read)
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


def _limits(saved: Reference, has_data: bool, settings: Settings) -> list[str]:
    notes = []
    if saved.is_from_r and not has_data and saved.data is not None and saved.data.values.shape[1] > 1:
        notes.append("A saved fit's zeros are already replaced. To check R-JARA's fault 1, pass the table with --data.")
    if settings.engine != "jags" and saved.settings.get("engine", "jags") == "jags":
        notes.append(
            "The fast engine cannot repeat JAGS's draws or measure their autocorrelation, so this audit is lenient."
        )
    return notes


def _compare_results(saved: Reference, fit: Fit, is_exact: bool) -> tuple[list[Check], bool]:
    """Also whether the reference only agrees under R-JARA's older definition of the rates."""
    chains = [] if is_exact else list(statistical.single_chains(fit))

    def compare(old_rates: bool) -> list[Check]:
        ours = _tables(fit, old_rates)
        if is_exact:
            return list(exact.compare_draw_for_draw(saved, fit, ours))
        return list(
            statistical.compare_within_error(saved.tables, ours, [_tables(each, old_rates) for each in chains], fit)
        )

    checks = compare(old_rates=False)
    if saved.is_from_r and not fit._posterior.kind.has_sites and not all(check.agrees for check in checks):
        older = compare(old_rates=True)
        if all(check.agrees for check in older):
            return older, True
    return checks, False


def _tables(fit: Fit, old_rates: bool) -> dict[str, pd.DataFrame]:
    if not old_rates:
        return fit._r_tables
    halves = pooled(fit._posterior.draws.process_error)[fit._posterior.order] ** 2 / 2
    draws = fit.posteriors
    return fit._r_tables | {"Posteriors": draws.assign(**{name: draws[name] + halves for name in draws.columns[1:]})}
