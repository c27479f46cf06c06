"""`jara.simulate`: populations with a known change, and how well each method recovers it."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from jara.core.errors import announce
from jara.core.files import Row
from jara.core.notes import Kind
from jara.core.parallel import ordered_map
from jara.engines.options import derived_seed
from jara.redlist.categories import category_of
from jara.redlist.estimators import METHODS
from jara.results.output import announce_doubts
from jara.tables.abundance import AbundanceTable
from jara.trend import timeline
from jara.trend.faults import Remarks
from jara.trend.fitting import fit_prepared
from jara.trend.preparation import prepare
from jara.trend.sampling import load_engine
from jara.trend.settings import Settings
from jara.workflows.populations.options import BatchSettings
from jara.workflows.simulate.options import COMMAND, SimulationOptions
from jara.workflows.simulate.result import Simulation
from jara.workflows.simulate.simulator import simulate_abundance

FIRST_YEAR = 1991


@COMMAND.function
def simulate(*, progress: bool = True, **settings: Any) -> Simulation:
    """Simulate populations with a known change."""
    given = COMMAND.parse(settings)
    options, chosen, remarks = given[SimulationOptions], given[BatchSettings].with_seed(), Remarks(given.notes())
    fitted = FIRST_YEAR + np.arange(options.years)
    length = timeline.generation_length(fitted, chosen, Remarks())
    chosen = replace(chosen, generation_length=length)
    windows = timeline.red_list_windows(fitted, length, chosen, remarks)
    years = timeline.years(fitted, windows)
    truths, observations, rows = {}, {}, []
    for name in (f"simulated_{number + 1}" for number in range(options.replicates)):
        random = np.random.default_rng(derived_seed(chosen.seed, name))
        truths[name] = simulate_abundance(len(years), options, random)
        observations[name] = truths[name][: len(fitted)] * random.lognormal(0, options.observation_error, len(fitted))
        changes = {"true_change": min(float(window.change(truths[name])) for window in windows)}
        changes |= {
            method: estimate(observations[name], length, windows[0].span) for method, estimate in METHODS.items()
        }
        statuses = {
            f"{key.removesuffix('_change')}_status": category_of(value, chosen) for key, value in changes.items()
        }
        rows.append({"population": name} | changes | statuses)
    data, estimates = pd.DataFrame(observations, pd.Index(fitted, name="year")), pd.DataFrame(rows)
    notes = [note for note in remarks.notes if note.kind is not Kind.NARROW_INTERVAL]
    announce(notes)
    if options.compare:
        load_engine(chosen, progress)
        tables = [AbundanceTable(name, data[[name]]) for name in observations]
        fits = ordered_map(partial(_fit, chosen), tables, cores=chosen.cores, scheduler=None, progress=progress)
        estimates = estimates.join(pd.DataFrame(list(fits)))
    truth = pd.DataFrame({"year": years, **truths})
    result = Simulation(data.reset_index(), truth, estimates, options, chosen, notes)
    announce_doubts(result)
    return result


def _fit(settings: Settings, table: AbundanceTable) -> Row:
    seeded = replace(settings, seed=derived_seed(settings.seed, f"fit of {table.name}"), jobs=1)
    posterior = fit_prepared(table, prepare(table, seeded), seeded).posterior
    change = posterior.risk.change
    return {
        "jara": change.median,
        "lower": change.lower,
        "upper": change.upper,
        "jara_status": posterior.risk.status,
        "converged": posterior.convergence.converged,
    }
