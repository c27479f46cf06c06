"""What preloading and the quick PNG each buy: the same commands with them, and with each taken out.

Preloading needs a spare core, so run this on an idle machine.
"""

import resource
import subprocess
import sys
import tempfile
import time

import numpy as np
from measuring import EXAMPLES, print_table

ROUNDS = int(sys.argv[1]) if sys.argv[1:] else 9
FIT = ["fit", EXAMPLES / "colonies" / "colonies.csv", "--model", "census", "--GL", 7, "--engine", "fast"]
ASSESS = ["assess", EXAMPLES / "blue_shark" / "north_atlantic.csv", "--GL", 10, "--min-observation-error", 0.25]

NO_PRELOADING = "import contextlib, jara.cli.commands as module; module._preloading = contextlib.nullcontext"
# A stand-in for the module, so that Matplotlib still loads where it otherwise would.
NO_STAMPING = """
import sys, types
module = sys.modules["jara.drawing.raster"] = types.ModuleType("raster")
module.save_png = lambda figure, path: figure.savefig(path, format="png", pil_kwargs={"compress_level": 2})
"""


def jara(words, *changes):
    script = "\n".join([*changes, "from jara.cli.main import start; start()"])
    return [script, *map(str, words), "--seed", "1", "--quiet"]


CASES = {
    "Importing NumPy, pandas and pyplot": ["import numpy, pandas, matplotlib.pyplot"],
    "A fast fit with its report": jara(FIT),
    "The fit without preloading": jara(FIT, NO_PRELOADING),
    "The fit without the quick PNG": jara(FIT, NO_STAMPING),
    "The fit without either": jara(FIT, NO_PRELOADING, NO_STAMPING),
    "`assess`, which never preloads": jara(ASSESS),
    "`assess` without the quick PNG": jara(ASSESS, NO_STAMPING),
}


def processor_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(words, folder):
    """Return the seconds on the clock, and those of the processor."""
    started = time.perf_counter()
    used = processor_seconds()
    subprocess.run([sys.executable, "-c", *words], cwd=folder, check=True, stderr=subprocess.DEVNULL)
    return time.perf_counter() - started, processor_seconds() - used


with tempfile.TemporaryDirectory() as scratch:
    # In turns, so that a busy spell of the machine falls on all of them.
    rounds = [[timed(words, scratch) for words in CASES.values()] for _ in range(ROUNDS)]
medians = np.median(rounds, axis=0)
imports = medians[0, 0]
print_table(
    *(
        (name, f"{clock:.2f} s: {clock / imports:.2f} times the imports; {processor:.2f} processor s", "")
        for name, (clock, processor) in zip(CASES, medians, strict=True)
    )
)
