"""Compiling once, on a small package that uses the real compiler so that each run is short."""

import ctypes
import os
import subprocess
import sys

import pytest

from jara.engines.fast.kernels import compiler, settings

KERNEL = """
from jara.engines.fast.kernels.compiler import kernel
from toy.constant import constant

@kernel
def shifted(value: float) -> float:
    return value + constant()
"""
HELPER = """
from jara.engines.fast.kernels.compiler import helper

@helper
def constant():
    return {}
"""
# Only the toy kernel is compiled, since the engine's are never imported.
PROGRAM = """
import sys, types
sys.modules["jara.engines.fast"] = engine = types.ModuleType("jara.engines.fast")
engine.__path__ = [{engine!r}]
from jara.engines.fast.kernels.compiler import compile_kernels
from toy import shift
assert not compile_kernels({quiet})
print(shift.shifted(1.0))
"""


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "toy"
    folder.mkdir()
    (folder / "shift.py").write_text(KERNEL)
    (folder / "constant.py").write_text(HELPER.format(1))
    return folder


def obey_permissions():
    """Root gives up its right to write anywhere (Linux's CAP_DAC_OVERRIDE) in the programs that it starts."""
    if os.geteuid() == 0:
        assert ctypes.CDLL(None).prctl(24, 1) == 0


def run(package, cache, quiet=False, **options):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    environment["PYTHONPATH"] = str(settings.KERNELS.parents[3])
    command = [sys.executable, "-c", PROGRAM.format(engine=str(settings.KERNELS.parent), quiet=quiet)]
    done = subprocess.run(
        command, cwd=package.parent, env=environment, capture_output=True, text=True, check=True, **options
    )
    return float(done.stdout), done.stderr.splitlines()


def test_compiling_is_announced_cached_and_redone_when_a_helper_changes(package, tmp_path):
    announcement = ["Compiling the fast engine; this happens once."]
    assert run(package, tmp_path / "cache") == (2, announcement)
    assert run(package, tmp_path / "cache") == (2, [])
    (package / "constant.py").write_text(HELPER.format(5))
    assert run(package, tmp_path / "cache") == (6, announcement)
    assert {path.suffix for path in package.rglob("*")} == {".py"}, "nothing is written into the install"


def test_a_damaged_cache_is_rebuilt(package, tmp_path):
    run(package, tmp_path / "cache")
    for path in (tmp_path / "cache").rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:10])
    value, messages = run(package, tmp_path / "cache")
    assert (value, len(messages)) == (2, 1)
    assert run(package, tmp_path / "cache") == (2, [])


@pytest.mark.skipif(sys.platform != "linux", reason="permissions as on Linux")
def test_a_read_only_cache_is_used_although_the_install_has_moved(package, tmp_path):
    run(package, cache := tmp_path / "cache")
    for path in [cache, *cache.rglob("*")]:
        path.chmod(0o555)
    (tmp_path / "image").mkdir()
    package = package.rename(tmp_path / "image" / "toy")
    os.utime(package / "shift.py", (0, 0))
    assert run(package, cache, preexec_fn=obey_permissions) == (2, [])
    (package / "constant.py").write_text(HELPER.format(5))
    value, (message,) = run(package, cache, preexec_fn=obey_permissions)
    assert (value, "set NUMBA_CACHE_DIR" in message) == (6, True)


def test_quiet_compiles_in_silence(package, tmp_path):
    assert run(package, tmp_path / "cache", quiet=True) == (2, [])


def test_it_runs_without_a_writable_folder(package, tmp_path):
    (tmp_path / "file").touch()
    value, (message,) = run(package, tmp_path / "file" / "cache")
    assert value == 2
    assert "set NUMBA_CACHE_DIR" in message
    assert {path.suffix for path in package.rglob("*")} == {".py"}


def test_the_real_kernels_run_from_the_cache_without_scipy(request):
    compiler.compile_kernels(quiet=True)
    program = """
import sys
from jara.engines.fast import sample
from tests.engines.fast.models import build, np, simulated_logs
for kind in ("relative", "census"):
    for groups in (np.zeros(3, dtype=int), np.arange(3)):
        sample(build(simulated_logs(8, 3), kind, variance_group=groups), chains=1, draws=20, seed=1)
print("scipy.linalg" in sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=request.config.rootpath, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "False\n", "")


def test_the_cache_is_per_user_by_default(monkeypatch, tmp_path):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(settings.platformdirs, "user_cache_dir", lambda name, appauthor: str(tmp_path / name))
    assert settings.cache_folder(compiler.kernel).parent == tmp_path / "jara"


def test_the_engine_loads_without_pandas():
    script = "import sys, jara.engines.fast; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
