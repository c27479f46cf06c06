"""On simulated populations: how often the interval covers the true change, and each method's category is right."""

import warnings

import jara

warnings.simplefilter("ignore", jara.JaraWarning)
print("| Years of data | Method | Right category | 95% interval covers | Median error (points) | ROC area |")
print("|---|---|---|---|---|---|")
for years in (30, 15):
    settings = {"generation_length": 8, "rate_spread": 0.03, "chains": 2, "iterations": 4000, "seed": 1}
    for row in jara.simulate(years=years, replicates=1000, compare=True, **settings).skill.itertuples():
        coverage = f"{row.coverage:.1f}%" if row.method == "jara" else ""
        cells = f"{row.right_category:.1f}% | {coverage} | {row.median_error:.1f} | {row.roc_area:.3f}"
        print(f"| {years} | {row.method} | {cells} |")
