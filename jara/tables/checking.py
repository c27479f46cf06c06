"""Each column's role, for a look before fitting."""

import pandas as pd

from jara.tables import vocabulary
from jara.tables.cells import key
from jara.tables.meaning.layouts import Layout

IGNORED = "ignored"


def column_roles(layout: Layout) -> pd.DataFrame:
    """Return a row for each column: its heading, role and reason. Years across the top are not listed."""
    records, labels = layout.records, layout.labels
    roles: dict[str | None, str] = {
        **{column: "region" if key(column) in vocabulary.REGION else "population" for column in labels.places},
        **dict.fromkeys(labels.series, "site"),
        **dict.fromkeys(layout.choice.columns, "value"),
        **dict.fromkeys(records.stated("effort"), "effort"),
        **dict.fromkeys(layout.choice.columns.values(), "se"),
        **{layout.year_column: "year", labels.identifier: "id", labels.species: "species", labels.genus: "genus"},
    }
    rows = [
        (
            column,
            roles.get(column, IGNORED),
            None if column in roles else records.omitted.columns.get(column, "not needed"),
        )
        for column in records.listed
        if column in roles or column not in layout.measured
    ]
    return pd.DataFrame(rows, columns=["heading", "role", "reason"])
