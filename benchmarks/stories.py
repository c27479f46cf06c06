"""How often does a verdict mislead on awkward data? The simulated stories are in tests/stories.py.

Arguments: the first seed, and how many stories of each kind. The rules were worked out on seeds below 1,000.
"""

import sys
import warnings

import pandas as pd
from joblib import Parallel, delayed

import jara
from tests.stories import STORIES, misleads, told


def trial(kind, seed):
    warnings.simplefilter("ignore", jara.JaraWarning)
    story, verdict = told(kind, seed)
    return {
        "story": kind.__name__.replace("_", " "),
        "seed": seed,
        "misleads": misleads(story, verdict),
        "true category": verdict.status == story.truth,
        "asked": bool(verdict.questions),
        "undecided": bool(verdict.summary().get("undecided")),
    }


first, count = map(int, sys.argv[1:] or (1000, 50))
trials = pd.DataFrame(Parallel(-1)(delayed(trial)(kind, first + seed) for kind in STORIES for seed in range(count)))
print(f"Of {count} stories of each kind")
print(trials.drop(columns="seed").groupby("story", sort=False).sum().to_string())
misled = trials[trials["misleads"]]
print(f"{len(misled)} of {len(trials):,} mislead ({len(misled) / len(trials):.1%}; the target is under 5%).")
print(misled.groupby("story", sort=False)["seed"].agg(list).to_string())
