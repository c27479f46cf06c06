"""R-JARA's remaining arguments and helpers, against known answers."""

import numpy as np
import pandas as pd
import pytest

import jara
from tests.tools import EXACT, FAST, exponential, fast_fit, flags, noisy, table, warned


@pytest.fixture(scope="module")
def fit():
    """B is a quarter of A, and has no observations in 2000–2002 and 2008."""
    data = table(A=exponential(-0.05, 12), B=exponential(-0.05, 12, 250))
    data.loc[[0, 1, 2, 8], "B"] = np.nan
    # Unless both are named, B is left out as A in other units.
    return fast_fit(data, GL=6, column=["value=A", "value=B"], **EXACT)


def test_dfidx_has_each_series_fitted_years_and_the_fits(fit):
    paths, fits = fit.dfidx()
    assert paths[["name", "yr"]].values.tolist() == [[name, year] for name in "AB" for year in range(2000, 2012)]
    np.testing.assert_allclose(paths["mu"], [*exponential(-0.05, 12), *exponential(-0.05, 12, 250)], rtol=0.01)
    pd.testing.assert_frame_equal(fits, fit.fits)


def test_scale_q_puts_both_tables_on_the_reference_s_scale(fit):
    paths, fits = fit.dfidx(scale_q=True)
    for scaled, year, columns in ((paths, "yr", ["mu"]), (fits, "year", ["obs", "hat"])):
        for column in (*columns, "lci", "uci", "lpp", "upp"):
            np.testing.assert_allclose(scaled[column], exponential(-0.05, 12)[scaled[year] - 2000], rtol=0.01)
    pd.testing.assert_frame_equal(fits[["obs.err", "residual"]], fit.fits[["obs.err", "residual"]])


@pytest.mark.parametrize(("year", "blank"), [(2002, [2000, 2001]), (2009, [2000, 2001, 2002, 2008])])
def test_backcast_na_blanks_early_years_without_an_observation(fit, year, blank):
    paths, _ = fit.dfidx(backcast_na=year)
    for column in ("mu", "lci", "uci", "lpp", "upp"):
        assert paths[paths[column].isna()][["name", "yr"]].values.tolist() == [["B", each] for each in blank]


def test_refyr_divides_by_the_first_year_s_median():
    mixed = fast_fit(table(A=noisy(-0.05, 12), B=noisy(0, 12, seed=1)), model="mixed.trends", GL=4)
    plain, scaled = (mixed.mixed_trend(refyr=each).set_index(["year", "observations"]) for each in (False, True))
    pd.testing.assert_frame_equal(scaled, plain / plain["50%"].iloc[0])
    with pytest.raises(jara.InputError, match="refyr is 2000, but it must be TRUE or FALSE"):
        mixed.mixed_trend(refyr=2000)
    with pytest.raises(jara.InputError, match="catchability"):
        mixed.dfidx(scale_q=True)


def test_silent_and_jagsdir_work_as_keywords_flags_and_keys(jara_command, tmp_path, monkeypatch):
    table(A=noisy(0, 12)).to_csv("a.csv", index=False)
    plain, shown, real = fast_fit("a.csv", GL=4), [], jara.trend.fitting.posteriors
    monkeypatch.setattr(
        "jara.trend.fitting.posteriors",
        lambda *given: shown.append(given[-1]) or real(*given),
    )
    for silent in (True, False):
        fit = fast_fit("a.csv", GL=4, silent=silent, jagsdir=tmp_path)
        assert fit.posteriors.equals(plain.posteriors)
        assert warned(fit, "--jagsdir has no effect")
    run = jara_command("fit", "a.csv", "--silent", "TRUE", "--jagsdir", ".", *flags(FAST), "--no-figures")
    assert (run.exit_code, shown) == (0, [False, True, False])
    (tmp_path / "run.toml").write_text('[[fits]]\nname = "A"\ndata = "a.csv"\nGL = 4\nsilent = true\njagsdir = "."\n')
    assert not jara.run("run.toml", **FAST).failed


def test_the_simulator_takes_r_s_names(jara_command):
    r_names = {
        "n0": 50,
        "yrs": 12,
        "r.mu": -0.1,
        "proc.pop": 0,
        "AR1.pop": 0.5,
        "proc.imp": 0,
        "AR1.imp": 0,
        "CV.obs": 0,
    }
    np.testing.assert_allclose(jara.simulate(GL=3, **r_names).data["simulated_1"], exponential(-0.1, 12, 50))
    words = [word for name, value in r_names.items() for word in (f"--{name}", value)]
    assert jara_command("simulate", "--GL", 3, *words, "--no-figures").exit_code == 0
    np.testing.assert_allclose(pd.read_csv("simulate-results/simulated.csv")["simulated_1"], exponential(-0.1, 12, 50))
