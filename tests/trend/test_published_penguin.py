"""Sherley et al. (2024), from the authors' saved random state."""

import pandas as pd
import pytest

import jara
from tests.r_cases import assert_close

pytestmark = pytest.mark.parity


def test_their_draws_of_the_change(shared):
    folder = shared / "data" / "public" / "penguin_2024"
    fit = jara.fit(
        folder / "Afr_penguin_2023_JARAinput.csv",
        model="census", generation_length=10, projection_rate="GL1", r_state=folder / "Seed.rds",
        iterations=25000, burn_in=10000, thin=5, warmup="legacy",
    )  # fmt: skip
    theirs = pd.read_csv(folder / "r" / "Posteriors_Afr_penguin_Global.csv")
    assert_close(fit.posteriors["pop.change"], theirs["pop.change"])
    assert [round(value, 1) for value in fit.summary()["change"].values()] == [-77.8, -84.6, -71.8]


def test_an_audit_of_their_namibia_fit_passes(shared):
    audit = jara.audit(shared / "data" / "public" / "penguin_2024" / "Afr_penguin_Namibia_jara.rdata")
    assert audit.passed, str(audit)
    assert round(audit.summary()["reference"]["change"]["median"], 1) == -82.4
