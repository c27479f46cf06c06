"""rlpi's own results."""

import shutil

import numpy as np
import pandas as pd
import pytest

import jara
from jara.indicators.lpi.zsl import smooth
from tests.r_cases import SIMULATED
from tests.tools import FAST, warned

RLPI = SIMULATED / "rlpi"
YEARS = {"method": "zsl", "start_year": 1990, "end_year": 2015, "seed": 1}


@pytest.fixture
def infile(tmp_path):
    def edited(change):
        for file in RLPI.glob("*_pops.txt"):
            shutil.copy(file, tmp_path)
        change(pd.read_csv(RLPI / "sim_infile.txt", sep="\t")).to_csv(tmp_path / "infile.txt", sep="\t", index=False)
        return tmp_path / "infile.txt"

    return edited


def assert_same_index(result, file):
    theirs, ours = pd.read_csv(file).dropna(), result.table.query("group == 'all'")
    assert ours["year"].tolist() == theirs["year"].tolist()
    expected = theirs[["LPI_final", "LPI_final", "CI_low", "CI_high"]].to_numpy()
    np.testing.assert_allclose(ours[["mean", "median", "lower", "upper"]], expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("unweighted", {"unweighted": True}),
        ("weights_A", {}),
        ("weights_AB", {}),
        ("chain_only_AB", {"chain_only": True}),
    ],
)
def test_the_index_and_its_bounds(name, settings, infile):
    result = jara.lpi(infile(lambda rows: rows.iloc[:, :3] if name == "weights_A" else rows), **YEARS | settings)
    assert_same_index(result, RLPI / f"index_{name}.csv")
    assert warned(result, "counts as no change") == (name != "unweighted")


def test_the_nearctic_mammals(shared):
    stem = shared / "data" / "public" / "living_planet" / "terrestrial_Nearctic_Mammalia"
    assert_same_index(jara.lpi(f"{stem}_pops.txt", **YEARS | {"start_year": 1970}), f"{stem}_rlpi_index.csv")


def test_every_spline_is_fitted_and_judged_as_in_mgcv():
    populations, fits = (pd.read_csv(RLPI / name).groupby("ID") for name in ("populations.csv", "gam_fits.csv"))
    decisions = pd.read_csv(RLPI / "gam_diagnostics.csv")
    assert decisions["accepted"].nunique() == 2
    for row in decisions.itertuples():
        own = populations.get_group(row.ID).dropna(subset="popvalue").sort_values("year")
        values = own["popvalue"].to_numpy()
        fit = smooth(own["year"].to_numpy(), np.log(values + (0 if values.all() else 0.01 * values[values > 0].mean())))
        assert fit.is_accepted == row.accepted, row.ID
        # With a score of zero, every amount of smoothing fits exactly.
        assert row.gcv == 0 or fit.freedom == pytest.approx(row.edf, abs=1e-5), row.ID
        np.testing.assert_allclose(fit.logs, fits.get_group(row.ID)["log_fit"], rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("FileName", "gone.txt", r"row 2.*there is no file.*gone\.txt"),
        ("Weighting", -1, "the weight -1 is negative"),
        ("WeightingB", None, "the weight is missing"),
        ("WeightingB", 0.9, "two different weights"),
    ],
)
def test_a_bad_infile(column, value, message, infile):
    with pytest.raises(jara.InputError, match=message):
        jara.lpi(infile(lambda rows: rows.assign(**{column: [value, *rows[column][1:]]})), **YEARS)


def test_both_methods_groups_and_fishing_pressure(tmp_path):
    result = jara.lpi(RLPI / "sim_infile.txt", compare_methods=True, by="group", jobs=1, **FAST | YEARS)
    assert result.table["group"].unique().tolist() == ["all", "1", "2", "3"]
    assert result.methods["method"].unique().tolist() == ["zsl", "jara"]
    assert len(result.plot.methods().axes[0].get_legend().get_texts()) == 2
    index = result.table.query("group == 'all'")
    pressure = jara.rfp(result.save(tmp_path, figures=False), index[["year"]].assign(catch=1)).table
    assert pressure["median"].tolist() == pytest.approx((1 / index["median"]).tolist())
