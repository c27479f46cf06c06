import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import jara


def test_generation_length():
    assert jara.life_history(age_at_maturity=9, maximum_age=28).generation_length == 18.5
    assert jara.life_history(age_at_maturity=9, maximum_age=29, z=0.25).generation_length == 14
    assert jara.life_history(age_at_maturity=4, adult_mortality=0.2).generation_length == 9


def test_r_max_of_the_tiger_shark(jara_command):
    words = "life-history --age-at-maturity 11.5 --adult-survival 0.93 --daughters 10 --json"
    assert json.loads(jara_command(*words.split()).stdout)["r_max"] == pytest.approx(0.2416, abs=5e-5)


@given(st.floats(0.2, 60), st.floats(0.05, 0.99), st.floats(0.1, 1e4), st.floats(0.001, 1))
def test_r_max_solves_the_euler_lotka_equation(age, survival, daughters, juvenile):
    traits = {"adult_survival": survival, "daughters": daughters, "survival_to_maturity": juvenile}
    rate = jara.life_history(age_at_maturity=age, **traits).r_max
    assert math.exp(rate * age) == pytest.approx(juvenile * daughters + survival * math.exp(rate * (age - 1)))


@pytest.mark.parametrize(
    ("traits", "cause"),
    [
        ({"maximum_age": 5}, "Give --age-at-maturity"),
        ({"age_at_maturity": 9, "maximum_age": 5}, "below age_at_maturity"),
        ({"age_at_maturity": 9, "maximum_age": 20, "adult_mortality": 0.1}, "Give only one"),
        ({"age_at_maturity": 9, "daughters": 2}, "needs both"),
    ],
)
def test_traits_that_do_not_fit_together(traits, cause):
    with pytest.raises(jara.InputError, match=cause):
        jara.life_history(**traits)


def test_a_first_breeding_at_age_zero_is_valid_and_the_usual_z_is_pointed_out(recwarn):
    assert jara.life_history(age_at_maturity=0, maximum_age=4, z=0.5).generation_length == 2
    assert jara.life_history(age_at_maturity=0, adult_mortality=0.5).generation_length == 2
    assert not recwarn
    with pytest.warns(jara.JaraWarning, match="0.29 in mammals"):
        assert jara.life_history(age_at_maturity=3, maximum_age=3).generation_length == 3
