"""What a release offered is still there. Never rewrite the records beside this file."""

import json
from pathlib import Path

import pytest

from tests.released import surface

RELEASES = [json.loads(file.read_text("utf-8")) for file in sorted(Path(__file__).parent.glob("*.json"))]


def lost(then, now, place=""):
    if place.endswith("/arguments") and len(then) == len(now):
        # Each says whether it is required, and one may become optional.
        now = [new or old for new, old in zip(now, then, strict=True)]
    if place.endswith("/readings/keywords"):
        # Which options answer a question depends on the table. They are passed on whole.
        return []
    if not isinstance(then, dict):
        return [] if then == now else [f"{place} was {then} and is {now}"]
    gone = [f"{place}/{key} is gone" for key in then if key not in now]
    return gone + [line for key in then if key in now for line in lost(then[key], now[key], f"{place}/{key}")]


def test_a_loss_is_noticed_and_an_addition_is_not():
    assert lost({"a": {"b": 0, "c": 1}}, {"a": {"c": 0, "d": 1}}) == ["/a/b is gone", "/a/c was 1 and is 0"]
    assert not lost({"arguments": [True]}, {"arguments": [False]})
    assert lost({"arguments": [False]}, {"arguments": [True]})


@pytest.mark.parametrize("part", ["commands", "names", "results"])
def test_nothing_released_is_lost(part, tmp_path):
    now = surface.results(tmp_path) if part == "results" else getattr(surface, part)()
    assert RELEASES
    assert [line for release in RELEASES for line in lost(release[part], now)] == []
