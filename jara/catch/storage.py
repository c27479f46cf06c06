"""A catch-and-effort fit in fit.nc."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from jara.catch.model import CountModel
from jara.catch.options import CountSettings
from jara.catch.posterior import Posterior
from jara.catch.preparation import Prepared
from jara.catch.sensitivity import as_table
from jara.core.errors import stored_notes
from jara.core.questions import stored_questions, summaries
from jara.results.model_fit import Provenance
from jara.results.storage import Arrays, Details, Groups, Store, tuples

SAMPLE = ("chain", "draw")
# In the order of the model's coefficients. The first gear has no effect, and neither has a lone region.
BLOCKS = {"level": "year", "gear_effect": "other_gear", "region_effect": "region"}

Parts = tuple[Prepared, Posterior, CountSettings, pd.DataFrame | None, Provenance]


def store(
    prepared: Prepared,
    posterior: Posterior,
    settings: CountSettings,
    sensitivity: pd.DataFrame | None,
    provenance: Provenance,
) -> Store:
    """Return the fit as labelled arrays, from which `restore` rebuilds it."""
    model = prepared.model
    change = posterior.change(prepared.start)
    blocks = zip(BLOCKS.items(), model.split(posterior.coefficients), strict=True)
    groups: Groups = {
        "posterior": {name: ((axis, *SAMPLE), values) for (name, axis), values in blocks if len(values)}
        | {name: (SAMPLE, values) for name, values in {**posterior.scales, "change": change}.items()},
        "observed_data": {"catch": (("row",), model.rows["catch"].to_numpy())},
        "constant_data": {"effort": (("row",), model.rows["effort"].to_numpy())}
        | {f"{name}_position": (("row",), values) for name, values in model.positions.items()},
    }
    details = {
        "name": prepared.name,
        "start": prepared.start,
        "notes": prepared.notes,
        "left_out": prepared.left_out,
        "questions": summaries(prepared.questions),
        "limit": model.limit,
        "regions": model.regions,
        "gears": model.gears,
        "acceptance": posterior.acceptance,
        "is_regionwise": posterior.is_regionwise,
        "sensitivity": None if sensitivity is None else sensitivity.to_dict("records"),
        "settings": asdict(settings),
        "provenance": asdict(provenance),
    }
    coordinates = {"year": model.years.tolist(), "other_gear": model.gears[1:], "region": model.regions}
    return Store("counts", groups, coordinates, details)


def restore(arrays: Arrays, details: Details) -> Parts:
    """Return the arguments of `CountFit`."""
    settings = CountSettings(**tuples(details["settings"]))
    labels = {"year": arrays["year"], "region": details["regions"], "gear": details["gears"]}
    rows = pd.DataFrame(
        {name: np.asarray(values)[arrays[f"{name}_position"]] for name, values in labels.items()}
        | {name: arrays[name] for name in ("catch", "effort")}
    )
    model = CountModel(rows, arrays["year"], details["limit"], settings.family)
    posterior = Posterior(
        model,
        np.concatenate([arrays[name] for name in BLOCKS if name in arrays]),
        {name: arrays[name] for name in model.scale_names},
        details["acceptance"],
        details.get("is_regionwise", False),
    )
    notes = stored_notes(details["notes"])
    questions = stored_questions(details.get("questions", ()))
    prepared = Prepared(details["name"], model, details["start"], notes, tuple(details["left_out"]), questions)
    sensitivity = None if details["sensitivity"] is None else as_table(details["sensitivity"])
    return prepared, posterior, settings, sensitivity, Provenance(**details["provenance"])
