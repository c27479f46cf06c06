"""Do intervals hold on real populations? Fit 12 of 25 years, and compare with the fit to all 25.

Also fits the typical rate prior to one half of the species, and draws docs/reliability.png.
"""

import warnings
import zlib

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from measuring import ROOT
from scipy import optimize, stats
from scoring import LIVING_PLANET, long_series

import jara
from jara.assessment.extrapolation import TYPICAL
from jara.drawing.canvas import canvas, dress
from jara.drawing.style import GREY, line_style, styled
from jara.engines.fast import compile_kernels
from jara.redlist.categories import classify
from jara.redlist.rules import Rules

SETTINGS = {"generation_length": 8, "engine": "fast", "chains": 2, "iterations": 4000, "jobs": 1, "progress": False}
METHODS = {"fit": None, "assess": "vague", "assess --rate-prior typical": "typical"}
PARTS = {"first 12": slice(12), "last 12": slice(13, 25)}


def trial(seed, species, values):
    warnings.simplefilter("ignore", jara.JaraWarning)
    whole, rows = jara.fit(values, seed=seed, **SETTINGS), []
    outcome, is_training = whole.change.median, zlib.crc32(species.encode()) % 2 == 0
    truth = classify(np.array([outcome]), Rules())[0]
    for part, years in PARTS.items():
        for method, prior in METHODS.items():
            own = {"rate_prior": prior, "assessment_year": int(values.index[-1]), "sensitivity": False} if prior else {}
            result = (jara.assess if prior else jara.fit)(values.iloc[years], seed=seed, **SETTINGS, **own)
            shares = np.bincount(classify(result.change_draws.ravel(), Rules()), minlength=4) / result.change_draws.size
            rows.append(
                {
                    "part": part,
                    "method": method,
                    "is_training": is_training,
                    "holds": result.change.lower <= outcome <= result.change.upper,
                    "score": np.sum((np.cumsum(shares) - (np.arange(4) >= truth)) ** 2),
                    "right_when_sure": float(shares.argmax() == truth) if shares.max() >= 0.9 else np.nan,
                    # Of the populations that turned out EN or CR, and of those that turned out not threatened.
                    "finds_endangered": float(shares[:2].sum() >= 0.5) if truth <= 1 else np.nan,
                    "false_alarm": float(shares[:2].sum() >= 0.5) if truth == 3 else np.nan,
                    "chances": np.cumsum(shares)[:3],
                    "happened": np.arange(3) >= truth,
                }
            )
    return rows, whole._posterior.mean_log_rates[0][0] if is_training else None


def fitted_prior(rates):
    """By marginal likelihood. Under the vague prior, a population's draws stand for its likelihood."""

    def misfit(logs):
        return -np.log(stats.t.pdf(rates, np.exp(logs[1]), scale=np.exp(logs[0])).mean(axis=1)).sum()

    return np.exp(optimize.minimize(misfit, np.log([0.04, 3]), method="Nelder-Mead").x)


@styled
def draw_reliability(table):
    figure, panels, _ = canvas(None, 2, columns=2)
    for panel, (part, own) in zip(panels, table.groupby("part", sort=False), strict=True):
        panel.plot([0, 100], [0, 100], color=GREY, linewidth=0.7)
        for position, (method, rows) in enumerate(own.groupby("method", sort=False)):
            pairs = pd.DataFrame({name: np.concatenate(list(rows[name])) for name in ("chances", "happened")})
            means = 100 * pairs.groupby(np.minimum(pairs["chances"] // 0.1, 9)).mean()
            panel.plot(
                means["chances"], means["happened"], marker="o", markersize=3, label=method, **line_style(position)
            )
        dress(panel, "Stated probability of a category or worse (%)", "How often it turned out so (%)")
        panel.set_title(f"From the {part} of 25 years")
    panels[0].legend(loc="upper left")
    figure.savefig(ROOT / "docs" / "reliability.png")


if not LIVING_PLANET.is_file():
    print(f"Skipped: this study needs the Living Planet Database, as {LIVING_PLANET}.")
    raise SystemExit
compile_kernels()
trials = Parallel(-1)(delayed(trial)(seed, *each) for seed, each in enumerate(long_series(25, 20, [0, 11, 13, 24]), 1))
table = pd.DataFrame([row for rows, _ in trials for row in rows])
training = np.array([rates for _, rates in trials if rates is not None])
print(f"{len(trials):,} populations; {len(training):,} are of the species that the prior is fitted to.")
print("Fitted prior: scale {:.4f}, {:.2f} degrees of freedom. In use:".format(*fitted_prior(training)), TYPICAL)
held_out = table[~table["is_training"]]
for title, own in (("All populations", table), ("The other half of the species", held_out)):
    means = own.groupby(["method", "part"], sort=False)[
        ["holds", "score", "right_when_sure", "finds_endangered", "false_alarm"]
    ].mean()
    print(f"\n{title}\n{means.unstack().round(3).to_string()}")
draw_reliability(held_out)
