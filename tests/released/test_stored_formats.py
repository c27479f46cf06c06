"""Results that earlier releases stored must still open, whole. Never rewrite the files in stored/."""

import json
from pathlib import Path

import pandas as pd
import pytest

import jara
from jara.results.storage import FORMAT_VERSION

STORED = Path(__file__).parents[1] / "stored"


def test_every_format_has_its_files():
    assert {folder.name for folder in STORED.iterdir()} == {f"v{number + 1}" for number in range(FORMAT_VERSION)}


@pytest.mark.parametrize("file", sorted(STORED.glob("*/*/fit.nc")), ids=lambda file: str(file.relative_to(STORED)))
def test_a_stored_fit_gives_what_it_gave(file, tmp_path):
    fit = jara.load(file)
    fit.save(tmp_path, figures=False)
    for table in file.parent.glob("*.csv"):
        expected = pd.read_csv(table)
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / table.name)[list(expected)], expected, rtol=1e-9)
    then, now = (json.loads((folder / "summary.json").read_text("utf-8")) for folder in (file.parent, tmp_path))
    pd.testing.assert_series_equal(*(pd.Series(each["change"], dtype=float) for each in (now, then)), rtol=1e-9, atol=0)
    assert now["settings"].items() >= then["settings"].items()
    for key in ("probabilities", "status", "seed", "command", "versions"):
        assert now[key] == then[key]
    assert then["command"] == fit._page().record.command


@pytest.mark.parametrize("file", sorted(STORED.glob("*/*/lpi.nc")), ids=lambda file: str(file.relative_to(STORED)))
def test_a_stored_index_gives_what_it_gave(file):
    index = pd.read_csv(file.parent / "lpi.csv").query("group == 'all'")
    pressure = jara.rfp(file, index[["year"]].assign(catch=1)).table
    assert pressure["median"].tolist() == pytest.approx((1 / index["median"]).tolist(), rel=1e-9)
