"""The report of an audit."""

from functools import partial

import pandas as pd

from jara.core.intervals import Floats
from jara.core.wording import JARA
from jara.drawing.change import changes_side_by_side
from jara.drawing.page import Page, PageFigure, PageTable, Record
from jara.redlist.categories import Risk
from jara.redlist.rules import Rules


def audit_page(
    *,
    name: str,
    record: Record,
    changes: list[tuple[str, Floats, Risk]],
    rules: Rules,
    outcomes: pd.DataFrame,
    checks: pd.DataFrame,
    verdict: str,
    is_sound: bool,
    methods: str,
) -> Page:
    """Return the report of one run. ``changes`` holds each result's name, its draws in percent and its risk."""
    draw = partial(changes_side_by_side, None, changes, rules)
    checks = checks.sort_values("agrees", kind="stable")
    return Page(
        title=f"{name}: audit",
        record=record,
        verdict=verdict,
        verdict_is_good=is_sound,
        figures=[PageFigure("audit", "The posterior change in the reference and here.", draw)],
        tables=[
            PageTable("Results", outcomes.round(1), "Changes and probabilities are percentages."),
            PageTable("Checks", checks, "Of many values compared, each row shows the one that agrees least."),
        ],
        methods=methods,
        cites=[JARA],
    )


def audits_page(record: Record, runs: pd.DataFrame, failures: pd.DataFrame, differences: list[str]) -> Page:
    """Return the report of many runs. ``failures`` are the checks that do not agree."""
    tables = [PageTable("Runs", runs, "Changes are percentages.")]
    return Page(
        title="Audit of several runs",
        record=record,
        verdict=" ".join(f"{line.rstrip('.')}." for line in differences[:3]),
        verdict_is_good=not differences,
        tables=[*tables, PageTable("Checks that differ", failures)] if len(failures) else tables,
        methods="Each run was refitted as its version of JARA made it, and compared draw for draw where its seed was "
        "known, or else within Monte Carlo error. audit.csv has every check.",
        cites=[JARA],
    )
