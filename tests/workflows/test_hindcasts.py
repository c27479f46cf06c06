import numpy as np
import pandas as pd
import pytest

import jara
from jara.redlist.categories import assess
from tests.r_cases import SIMULATED, arguments, assert_close, r_json
from tests.tools import CASES, FAST, SHORT, warned


@pytest.mark.parametrize("case", ["hindcast_drop_years", "hindcast_blank_years"])
def test_matches_r(case, tmp_path):
    data, keywords = arguments(SIMULATED / case)
    result = jara.hindcast(data, **keywords)
    ours = pd.read_csv(result.save(tmp_path, figures=False) / "trajectories.csv").query("name == 'global'")
    theirs = pd.read_csv(SIMULATED / case / "r" / "trajectories.csv")
    pd.testing.assert_frame_equal(ours.reset_index(drop=True), theirs, rtol=1e-8, atol=0)
    derived, table = r_json(SIMULATED / case, "derived"), pd.read_csv(tmp_path / "retrospective.csv")
    bias = pd.DataFrame(derived["retro_bias"])
    assert_close([*table["rho"][1:], result.mohns_rho], bias["rho"])
    assert_close([*table["forecast_rho"][1:], result.forecast_rho], bias["hcrho"])
    draws = [each.convergence.chains["change"].ravel() for each in result._peels.values()]
    cut = max(np.quantile(draws[0], 0.995), np.quantile(draws[1:], 0.985))
    for row, own, expected in zip(table.itertuples(), draws, reversed(derived["retro_iucn"]), strict=True):
        assert (row.year, round(row.median, 3), row.status) == tuple(
            expected[k] for k in ("Year", "Change3xGL", "status")
        )
        # R's table is ours once its fault 10 is applied; ours counts the draws as they are.
        in_r = assess(np.where(own > cut, max(cut + 50, 45), own), result.fit.settings).probabilities
        assert in_r == pytest.approx({name: expected[name] for name in in_r}, abs=0.05 + 1e-9)
        assert row.LC == pytest.approx(100 * np.mean(own > -30))  # noqa: SIM300
    assert ("fault 10" in str(result)) == (case == "hindcast_blank_years")


@pytest.mark.parametrize("setting", [{"timeblock": 2006}, {"model": "mixed.trends"}])
def test_7_dropping_years_keeps_every_setting(setting, inputs):
    settings = FAST | setting | {"generation_length": 6, "iterations": 9000}
    ours, in_r = (
        jara.hindcast(inputs / "stocks.csv", peels=[0, 2], speedup=False, as_r=as_r, **settings)
        for as_r in (False, True)
    )
    direct = jara.fit(inputs / "stocks.csv", end_year=2017, **settings)
    assert ours.retrospective["median"][1] == pytest.approx(direct.change.median, abs=2)
    assert setting.items() <= ours.fit.settings.changed().items()
    assert not setting.items() <= in_r.fit.settings.changed().items()
    assert warned(ours, "fault 7")


def test_speedup_shortens_only_the_later_fits(inputs):
    result = jara.hindcast(inputs / "short.csv", peels=[1], **SHORT | {"engine": "fast"})
    assert [each.convergence.chains["change"].shape for each in result._peels.values()] == [(2, 200), (3, 3500)]


def test_a_peel_too_deep_is_refused(inputs):
    with pytest.raises(jara.InputError, match="Peel 10 cannot be fitted"):
        jara.hindcast(inputs / "short.csv", peels=[0, 10])


@pytest.mark.parametrize("drop_years", [True, False])
def test_peels_count_from_the_last_observation(drop_years):
    result = jara.hindcast(
        CASES / "32_trailing_blanks.csv", series="B", GL=4, peels=[1, 2], drop_years=drop_years, **FAST
    )
    assert result.retrospective["year"].tolist() == [2009, 2008, 2007]
