"""Time a whole jara command, and watch the memory of all its processes."""

import json
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

ROOT = Path(__file__).parent.parent
PUBLIC = ROOT.parent / "shared" / "data" / "public"
EXAMPLES = ROOT / "jara" / "examples"


class Run(NamedTuple):
    seconds: float
    gigabytes: float
    summary: dict


def measure(*words: object, out: Path | None = None, watch_memory: bool = False) -> Run:
    """Memory is the peak over all the processes. On Linux, pages that they share count once."""
    command = [sys.executable, "-m", "jara", *map(str, words), *(["--out", str(out), "--quiet"] if out else [])]
    started, peak = time.perf_counter(), 0
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while watch_memory and process.poll() is None:
        with suppress(psutil.Error):
            parent = psutil.Process(process.pid)
            peak = max(peak, sum(map(_memory, [parent, *parent.children(recursive=True)])))
        time.sleep(0.1)
    process.wait()
    seconds = time.perf_counter() - started
    if process.returncode not in (0, 1):
        raise SystemExit(f"{' '.join(command)} failed with exit code {process.returncode}")
    summary = out / "summary.json" if out else None
    return Run(seconds, peak / 1e9, json.loads(summary.read_text()) if summary and summary.exists() else {})


def _memory(process: psutil.Process) -> int:
    return process.memory_full_info().pss if sys.platform == "linux" else process.memory_info().rss


def print_table(*rows: tuple[str, str, str]) -> None:
    print("\n| Measure | Result | Target |\n|---|---|---|")
    for row in rows:
        print(f"| {' | '.join(row)} |")
