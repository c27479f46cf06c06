"""The kernels without Numba's internals."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import jara
from tests.engines.fast.checks import LIMIT

# Each does what a new release of Numba might.
BREAKAGES = {
    "a moved class": "import numba.core.caching as c; del c.CompileResultCacheImpl",
    "a renamed method": "import numba.core.caching as c; del c.Cache._load_overload",
    "a lost option": "import numba.core.cpu as c; del c.CPUTargetOptions.__mro__[1]._nrt",
    "a wrong instruction": "from llvmlite import ir; ir.IRBuilder.shuffle_vector = lambda self, first, *_: first",
}
POSTERIORS = """
import json, warnings, pytest, jara
from tests.engines.fast import checks, test_quadrature as exact
from tests.tools import fast_fit, noisy, table

errors = {}
for case in (exact.crash, exact.small_index, exact.two_sites):
    for sampler in exact.SAMPLERS:
        with pytest.MonkeyPatch.context() as patch:
            checks.force(patch, sampler)
            errors[f"{case.__name__}, {sampler}"] = max(exact.errors(case).values())
with warnings.catch_warnings(record=True) as caught:
    fit = fast_fit(table(A=noisy(-0.03)), GL=6)
given = [str(each.message) for each in caught]
print(json.dumps({"errors": errors, "kept": fit.warnings, "given": given, "change": fit.change.median}))
"""


def run(breakage, program, cache, root):
    command = [sys.executable, "-c", f"{BREAKAGES[breakage]}\n{program}"]
    done = subprocess.run(command, cwd=root, env=os.environ | {"NUMBA_CACHE_DIR": str(cache)}, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return json.loads(done.stdout)


@pytest.mark.parametrize("breakage", ["a renamed method", "a lost option", "a wrong instruction"])
def test_the_self_test_notices_a_change_in_numba(breakage, tmp_path, request):
    program = "from jara.engines.fast.kernels.lanes import WIDTH; print(WIDTH)"
    assert run(breakage, program, tmp_path, request.config.rootpath) == 1


def test_plain_kernels_give_the_same_posterior_and_say_so(tmp_path, request):
    found = run("a moved class", POSTERIORS, tmp_path, request.config.rootpath)
    assert len(found["errors"]) == 6
    assert max(found["errors"].values()) < LIMIT, found["errors"]
    for warnings in (found["kept"], found["given"]):
        assert sum("shortcuts do not work" in text and "ImportError" in text for text in warnings) == 1
    # The series falls by 3% a year, over a window of 17.
    assert found["change"] == pytest.approx(-40, abs=6)


def test_only_one_package_uses_numbas_internals():
    private = re.compile(r"llvmlite|numba\.extending|numba\.core\.|numba\.core import (?!event$)|_nrt", re.MULTILINE)
    users = {file.parent.name for file in Path(jara.__file__).parent.rglob("*.py") if private.search(file.read_text())}
    assert users == {"internals"}
