import numpy as np
import pytest

from jara import InputError
from jara.assessment.extrapolation import Capacity, Course, extrapolate, recent_steps


def course(pattern, rate, process_error=0.0, capacity=None, draws=1):
    limit = capacity and Capacity(np.full((1, draws), np.log(capacity)), 1.0)
    arrays = {"rate": np.full((1, draws), rate), "process_error": np.full((1, draws), process_error)}
    return Course(pattern=pattern, years_seen=2, capacity=limit, **arrays)


def carried(past, future, years=(1998, 2004), seed=0):
    """The data are 400 in 2000 and 100 in 2001."""
    logs = np.broadcast_to(np.log([400.0, 100])[:, None, None], (2, *past.rate.shape))
    return extrapolate(2000, logs, past, future, years, seed)


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("exponential", [1600, 800, 400, 100, 50, 25, 12.5]),
        ("linear", [700, 550, 400, 100, 0, 0, 0]),
        ("flat", [400, 400, 400, 100, 100, 100, 100]),
    ],
)
def test_each_pattern(pattern, expected):
    population = carried(course(pattern, np.log(2)), course(pattern, np.log(0.5)))
    assert (population.first_year, population.draws[:, 0]) == (1998, pytest.approx(expected))


def test_the_data_are_kept_whatever_the_range_and_trends_are_summed():
    two = Course(pattern="exponential", rate=np.log([[2.0], [0.5]]), years_seen=1, process_error=np.zeros((2, 1)))
    assert carried(two, two, (2001, 2002)).draws[:, 0] == pytest.approx([800, 200, 250])
    assert carried(two, two, (1999, 2000)).draws[:, 0] == pytest.approx([1000, 800, 200])


@pytest.mark.parametrize(
    ("pattern", "rate", "capacity", "expected"),
    [
        ("exponential", 0.4, 200, 100 * np.exp(0.4 * 0.5)),
        ("exponential", -0.4, 101, 100 * np.exp(-0.4)),
        ("exponential", 3, 50, 50),
        ("linear", np.log(2), 120, 120),
        ("linear", np.log(2), 50, 100),
    ],
)
def test_only_growth_is_braked(pattern, rate, capacity, expected):
    population = carried(course("flat", 0), course(pattern, rate, capacity=capacity))
    assert population.at(2002) == pytest.approx([expected])


@pytest.mark.parametrize("pattern", ["exponential", "linear"])
def test_process_error_accumulates_on_each_side_independently_and_a_wider_range_only_adds_years(pattern):
    walk = course(pattern, 0.0, process_error=0.1, draws=20_000)
    narrow, wide = carried(walk, walk), carried(walk, walk, (1990, 2010))
    assert np.log([wide.at(1991), wide.at(2005)]).std(axis=1) == pytest.approx([0.3, 0.2], rel=0.03)
    assert abs(np.corrcoef(wide.at(1999), wide.at(2002))[0, 1]) < 0.03
    assert np.array_equal(narrow.draws, wide.draws[8:15])
    assert not np.array_equal(narrow.draws, carried(walk, walk, seed=1).draws)


@pytest.mark.parametrize(
    ("length", "choice", "steps"),
    [(5, None, 15), (2, "GL3", 10), (20, None, 40), (5, "all", 40), (4.6, "GL1", 5), (0.2, "GL1", 1), (5, 1980, 40),
     (5, 2019, 1)],
)  # fmt: skip
def test_the_years_that_give_the_rate(length, choice, steps):
    assert recent_steps((1980, 2020), length, choice) == steps


@pytest.mark.parametrize("year", [1979, 2020])
def test_a_rate_needs_years_within_the_data(year):
    with pytest.raises(InputError, match="from 1980 to 2019"):
        recent_steps((1980, 2020), 5, year)


def test_the_future_goes_on_from_the_last_year_of_the_data():
    logs = np.log([400.0, 100, 30])[:, None, None]
    population = extrapolate(2000, logs, course("flat", 0), course("flat", 0), (1999, 2003), seed=0)
    assert population.draws[:, 0] == pytest.approx([400, 400, 100, 30, 30])
