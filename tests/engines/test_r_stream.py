import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jara import InputError
from jara.engines.r_stream import RStream


def test_matches_r_after_seed_123():
    stream = RStream.from_seed(123)
    assert [stream.uniform(), stream.uniform()] == [0.28757752012461424, 0.78830513544380665]
    assert stream.normal() == pytest.approx(-0.23017748948327996, rel=1e-15)
    assert (stream.permutation(6) + 1).tolist() == [3, 2, 5, 4, 1, 6]


@given(st.integers(1 - 2**31, 2**31 - 1), st.integers(1, 300))
def test_a_permutation_holds_each_index_once(seed, count):
    assert sorted(RStream.from_seed(seed).permutation(count)) == list(range(count))


def test_a_saved_state_continues_the_stream():
    stream = RStream.from_seed(5)
    stream.permutation(50)
    state = stream._generator.state["state"]
    signed = np.array([10403, state["pos"], *state["key"].view(np.int32)], dtype=np.int64)
    assert RStream.from_state(signed, "Seed.rds").uniform() == stream.uniform()


@pytest.mark.parametrize(("state", "cause"), [([10403, 1, 2], "626 whole numbers"), ([403] + [1] * 625, "kind 403")])
def test_other_states_are_refused(state, cause):
    with pytest.raises(InputError, match=cause):
        RStream.from_state(np.array(state), "Seed.rds")
