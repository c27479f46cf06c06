"""Run one of R-JARA's reference cases here."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

import jara

SIMULATED = Path(__file__).parent.parent / "reference_outputs"
CASES = sorted(path.parent.name for path in SIMULATED.glob("*/case.json"))
FITS = [name for name in CASES if (SIMULATED / name / "r" / "jags.json").exists()]
P_COLUMNS = ["Geweke.p", "Heidelberger.p"]


def arguments(folder):
    """The table and the keywords, under R's own names."""
    case = json.loads((folder / "case.json").read_text())
    keywords = case["build_jara"] | case.get("fit_jara", {}) | case.get("jara_hindcast", {})
    return folder / case["I"], keywords | {
        "seed": case["seed"],
        "se": folder / case["se"] if "se" in case else None,
    }


def run_case(folder, **changes):
    data, keywords = arguments(folder)
    return jara.fit(data, **keywords | changes)


def r_json(folder, name):
    return json.loads((folder / "r" / f"{name}.json").read_text())


def assert_close(ours, theirs, name=""):
    np.testing.assert_allclose(np.asarray(ours, float), np.asarray(theirs, float), rtol=1e-8, atol=0, err_msg=name)


def assert_same_files(ours, theirs, skip=()):
    """All five CSV files: the same names, headers and text, and numbers within 1e-8."""
    files = sorted(theirs.glob("*.csv"))
    assert len(files) == 5
    for file in files:
        written = ours / file.name
        assert written.read_text().splitlines()[0] == file.read_text().splitlines()[0]
        actual, expected = (pd.read_csv(path).drop(columns=list(skip), errors="ignore") for path in (written, file))
        pd.testing.assert_frame_equal(actual, expected, rtol=1e-8, atol=0, check_dtype=False, obj=file.name)


def assert_same_change(ours, theirs):
    """Changes in percent, whose ratios of abundance agree within 1e-4."""
    np.testing.assert_allclose(100 + np.asarray(ours), 100 + np.asarray(theirs), rtol=1e-4)
