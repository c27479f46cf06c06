"""Convergence at the default 10,500 draws, over every parameter and the change."""

import pandas as pd
import pytest

import jara

CENSUSES = {"Afr_penguin": 9.9, "Mountain_zebra": 15, "Cape_gannet": 20.2}
INDICES = {
    "Bluemarlin_ICCAT": 7.3,
    "Bluemarlin_Atl_CPUE": 7.3,
    "StripedMarlin_IO_CPUE": 5.2,
    "Yellowspot_skate": 12,
    "SmoothhoundShark": 13.1,
}


def assert_mixes(least_ess, data, **settings):
    convergence = jara.fit(data, engine="fast", seed=1, jobs=1, progress=False, **settings).convergence
    print(f"R-hat {convergence.rhat_max:.4f}, least ESS {convergence.ess_min:.0f}")
    assert convergence.rhat_max <= 1.01
    assert convergence.ess_min >= least_ess


@pytest.fixture
def public(shared):
    return shared / "data" / "public"


@pytest.mark.parametrize(
    ("name", "weighting"),
    [*((name, "equal") for name in CENSUSES | INDICES), ("Afr_penguin", "model"), ("Bluemarlin_Atl_CPUE", "model")],
)
def test_jara_examples(public, name, weighting):
    folder = public / "jara_examples"
    assert_mixes(
        2000,
        folder / f"{name}.csv",
        **({"model": "census"} if name in CENSUSES else {"se": folder / f"{name}_se.csv"}),
        generation_length=(CENSUSES | INDICES)[name],
        min_observation_error=0.01 if name == "Bluemarlin_ICCAT" else 0.1,
        variance_weighting=weighting,
    )


def test_twenty_six_penguin_colonies(public):
    table = public / "penguin_2024" / "Afr_penguin_2023_JARAinput.csv"
    assert_mixes(2000, table, model="census", generation_length=10, projection_rate="GL1")


@pytest.mark.parametrize("weighting", ["equal", "fixed"])
def test_a_crash_beyond_the_bounds(inputs, weighting):
    assert_mixes(400, inputs / "crash.csv", generation_length=8, variance_weighting=weighting)


@pytest.mark.parity
def test_every_oceanic_shark_population_at_full_length(public):
    populations = pd.read_csv(public / "sharkipedia" / "oceanic_sharks.csv").groupby(["species", "region"])
    assert len(populations) == 43
    for _, rows in populations:
        table = rows.pivot_table(index="year", columns="index", values="value").reset_index()
        assert_mixes(400, table, generation_length=rows["generation_length"].iloc[0])
