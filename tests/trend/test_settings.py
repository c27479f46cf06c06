import shlex

import pytest
from click.testing import CliRunner

from jara import InputError
from jara.cli.flags import click_command
from jara.core.commands import Command
from jara.trend.options import PRESETS, Settings
from jara.workflows.hindcast.options import HindcastOptions

R_CALL = (
    "--GL 8.5 --model.type census --fixed.obsE 0.1 --proj.stoch TRUE --pk.i 0.9,0.7 --ni 9001 --nb 10 --nt 3 --nc 2 "
    "--sigma.proc.fixed FALSE --timeblock FALSE --start.year NA --proj.mod 3 --proj.r GL1 --criteria A1 --NT_opt T "
    "--variance.weighting 'c(1, 2)' --pk.yr 2001:2003 --proc.pen 0.2,-1.5,1 --do.ppc TRUE --assessment '-a b'"
)
OURS = Settings(
    generation_length=8.5, model="census", min_observation_error=0.1, stochastic_projection=True,
    depletion_by_site=(0.9, 0.7), iterations=9001, burn_in=10, thin=3, chains=2, projection_shape=3.0,
    projection_rate="GL1", criterion="A1", near_threatened=True, variance_weighting=(1, 2),
    depletion_year=(2001, 2002, 2003), process_limits=(0.2, -1.5, 1.0), name="-a b",
)  # fmt: skip


def typed(words, group=Settings):
    declared = Command(name="typed", description="", examples=(), groups=(group,))
    command = click_command(declared, lambda **given: group.parse(given), [])
    return CliRunner().invoke(command, words, standalone_mode=False, catch_exceptions=False).return_value


def test_an_r_call_can_be_typed_over():
    assert typed(shlex.split(R_CALL)) == OURS


def test_a_list_may_be_given_in_parts():
    assert typed(["--threshold", "1,2", "--threshold", "3"]).threshold == (1, 2, 3)


def test_the_recorded_flags_give_the_same_settings():
    assert typed(OURS.flags()) == OURS


@pytest.mark.parametrize(
    ("words", "speedup"), [("", True), ("--speedup", True), ("--speedup FALSE", False), ("--no-speedup", False)]
)
def test_a_switch_that_r_also_has(words, speedup):
    assert typed(words.split(), HindcastOptions).speedup is speedup


def test_a_preset_yields_to_what_is_given_beside_it():
    settings = Settings.parse({"preset": "iucn-2018", "chains": 2})
    assert (settings.iterations, settings.chains, settings.weak_least_concern) == (220_000, 2, "VU")
    assert (settings.projection_shape, settings.warmup, settings.near_threatened) == ("ceiling", "legacy", True)
    assert Settings.parse({"quickmcmc": True}) == Settings(**PRESETS["quick"])


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"generation_lenght": 3}, 'Did you mean "generation_length"'),
        ({"GL": -1}, "GL is -1, but it must be a number above 0"),
        ({"GL": "nan"}, "must be a number"),
        ({"GL": 3, "generation_length": 4}, "same setting"),
        ({"model": "count"}, "one of relative, census, mixed.trends"),
        ({"credibility": 95}, "below 1"),
        ({"chains": 2.5}, "whole number"),
        ({"ni": 1000}, "leaves 0 draws"),
        ({"process_limits": [1, 2, 3]}, "negative and a positive bound"),
        ({"seed": 1, "r_state": "Seed.rds"}, "Give only one"),
        ({"model_file": "a.jags", "engine": "fast"}, "needs --engine jags"),
    ],
)
def test_a_bad_setting_is_named(given, cause):
    with pytest.raises(InputError, match=cause):
        Settings.parse(given)
