"""The share of planted faults that the tests catch, from the lines of `mutmut results --all true`."""

import sys

import pandas as pd

mutants = pd.DataFrame([line.strip().split(": ") for line in sys.stdin], columns=["name", "outcome"])
mutants["caught"] = mutants["outcome"].isin(["killed", "timeout"])
mutants["part"] = mutants["name"].str.extract(r"jara\.(redlist|assessment\.\w+)")
print("Not caught (`mutmut show NAME` prints one):", *mutants.loc[~mutants["caught"], "name"], sep="\n  ")
print(mutants.groupby("part")["caught"].agg(mutants="size", caught="sum", share="mean").round(3).to_string())
