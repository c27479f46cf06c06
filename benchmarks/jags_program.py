"""The JAGS program against pyjags: whole commands at R-JARA's default length, without figures."""

import os
import statistics
import tempfile
from pathlib import Path

from measuring import EXAMPLES, PUBLIC, measure, print_table

from jara.engines.jags.installation import find_program

ROUNDS = 7

folder = PUBLIC / "jara_examples"
if folder.is_dir():
    census = [folder / "Mountain_zebra.csv", "--model", "census", "--GL", 16]
    relative = [folder / "Yellowspot_skate.csv", "--se", folder / "Yellowspot_skate_se.csv", "--GL", 12]
else:
    census = [EXAMPLES / "colonies" / "colonies.csv", "--model", "census", "--GL", 7]
    relative = [EXAMPLES / "surveys" / "surveys.csv", "--GL", 8.5]


def seconds(words, out):
    """Return the time on the clock, and that of all the processors."""
    before = sum(os.times()[2:4])
    run = measure("fit", *words, "--seed", 123, "--no-figures", out=out)
    return run.seconds, sum(os.times()[2:4]) - before


def rows(words, program, out):
    """In turns, so that a busy spell of the machine falls on both."""
    rounds = [(*seconds(words, out), *seconds([*words, "--jags-program", program], out)) for _ in range(ROUNDS)]
    medians = [statistics.median(column) for column in zip(*rounds, strict=True)]
    for label, library, other in zip(("on the clock", "of processor time"), medians[:2], medians[2:], strict=True):
        result = f"{library:.1f} s and {other:.1f} s: {other / library:.2f} times"
        yield f"{words[0].stem} on pyjags and the program, {label}", result, "≤ 1.3"


if found := find_program():
    with tempfile.TemporaryDirectory() as scratch:
        print_table(*rows(relative, found, Path(scratch)), *rows(census, found, Path(scratch)))
else:
    print("The JAGS program is not installed, so it was not timed.")
