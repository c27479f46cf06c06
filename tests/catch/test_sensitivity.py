from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import special

import jara
from jara.catch.gam import gam_change
from jara.catch.model import CountModel
from jara.catch.options import CountSettings
from jara.catch.sampling import sample
from jara.catch.sensitivity import choose_subsets
from tests.catch.simulation import simulate_catches


def test_subsets_of_an_ordered_list():
    rows = pd.DataFrame({"region": [*"ABCDEF", "G, H"], "gear": "net", "catch": 1}).merge(
        pd.DataFrame({"year": [1, 2, 3]}), how="cross"
    )
    settings = CountSettings.parse({"sensitivity": True, "subset": 'Ends = A, "G, H"', "subset_sizes": "3,7"})
    assert choose_subsets(CountModel(rows, np.arange(1, 4), None, "poisson"), settings) == {
        "All regions": [*"ABCDEF", "G, H"],
        "Ends": ["A", "G, H"],
        "First 3": ["A", "B", "C"],
        "Middle 3": ["C", "D", "E"],
        "Last 3": ["E", "F", "G, H"],
        "Spread 3": ["A", "D", "G, H"],
    }


def test_grid_holds_every_fit_and_survives_saving(quick, catches, tmp_path):
    late = (catches["region"] == "Region 3") & (catches["year"] < 1966)
    table = catches.assign(catch=catches["catch"] * (catches["region"] != "Region 1"))[~late]
    fit = quick(table, r_max=0.24, sensitivity=True, subset_sizes=1)
    grid = fit.sensitivity.set_index(["subset", "method"])
    assert len(grid) == 4 * 5
    assert grid.loc[("All regions", "life-history"), "median"] == fit.change.median
    alone = quick(table, prior="vague", region="Region 2")
    assert grid.loc[("Middle 1", "vague"), "median"] == alone.change.median
    assert grid.loc[("Middle 1", "vague"), "elpd_loo"] == alone.leave_one_out()["elpd"].sum()
    assert grid.loc["First 1", "remark"].str.contains("only zeros").all()
    assert "Extrapolated from 1966–1981" in grid.loc[("Last 1", "fast"), "remark"]
    assert np.isnan(grid.loc[("Last 1", "GAM"), "median"])
    assert "only zeros" in fit.warnings[-1]

    fit.save(tmp_path, figures=False)
    assert len(pd.read_csv(tmp_path / "sensitivity.csv")) == 20
    loaded = jara.load(tmp_path)
    pd.testing.assert_frame_equal(loaded.sensitivity, fit.sensitivity)
    assert str(loaded) == str(fit) and "over 12 fits" in str(fit)
    assert "Sensitivity" in jara.report(tmp_path).read_text(encoding="utf-8")
    assert (tmp_path / "figures" / "sensitivity.png").is_file()


def test_gam_follows_a_known_curve():
    means = 50 * np.exp(np.sin(np.arange(30) / 5))
    table = simulate_catches(np.random.default_rng(1), means, 20, regions=8, gears=2)
    change = gam_change(table, (1970, 1986), 0.99)
    assert change.lower < 100 * (means[24] / means[8] - 1) < change.upper < change.lower + 4


def test_leave_one_out_matches_refitting_without_the_row(catches):
    fit = jara.counts(catches.query("region == 'Region 1'"), r_max=0.24, seed=1)
    scores, model = fit.leave_one_out(), fit._posterior.model
    smoothed = scores["pareto_k"].notna()
    for row in (scores["elpd"][smoothed].idxmin(), scores["elpd"][~smoothed].idxmin()):
        without = sample(replace(model, rows=model.rows.drop(model.rows.index[row])), 1962, fit.settings, False)
        coefficients = without.coefficients.reshape(len(without.coefficients), -1).copy()
        coefficients[:20] += without.model.offset[-1] - model.offset[-1]
        scales = {name: draws.ravel() for name, draws in without.scales.items()}
        likelihoods = model.log_likelihoods(coefficients, scales, slice(row, row + 1))
        exact = special.logsumexp(likelihoods, b=1 / likelihoods.size)
        assert scores["elpd"][row] == pytest.approx(exact, abs=0.15)
