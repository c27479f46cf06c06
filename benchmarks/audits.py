"""How often an audit without the seed fails a sound run, and how often it catches a wrong generation length.

The sound runs are R-JARA's own, and the same cases from other seeds, which give what R would have given.
"""

import json
import tempfile
import warnings

from measuring import ROOT

import jara

OTHER_SEEDS = (1, 2)

warnings.simplefilter("ignore", jara.JaraWarning)
sound, wrong = [], []
for marker in sorted((ROOT / "reference_outputs").glob("*/r/jags.json")):
    folder = marker.parents[1]
    case = json.loads((folder / "case.json").read_text())
    settings = case["build_jara"] | case["fit_jara"] | {"se": folder / case["se"] if "se" in case else None}
    data = folder / case["I"]
    audit = jara.audit(folder / "r", data=data, **settings)
    sound.append((folder.name, audit))
    if "GL" in settings:
        wrong.append(jara.audit(folder / "r", data=data, **settings | {"GL": settings["GL"] + 1}).passed)
    for seed in OTHER_SEEDS:
        with tempfile.TemporaryDirectory() as scratch:
            (jara.fit(data, as_r=True, seed=seed, **settings).save(scratch, figures=False) / "fit.nc").unlink()
            sound.append((f"{folder.name}, seed {seed}", jara.audit(scratch, data=data, **settings)))

failures = [f"  {name}: {audit.summary()['differences'][0]}" for name, audit in sound if not audit.passed]
print(f"Sound runs wrongly failed: {len(failures)} of {len(sound)}", *failures, sep="\n")
print(f"A generation length one year too long was caught in {wrong.count(False)} of {len(wrong)}")
