"""Monte Carlo error, and ways to steer or break the sampler from a test."""

import math

import numpy as np

from jara.engines.fast import engine, independent

# Over a few hundred comparisons, a right sampler exceeds this about once in a hundred seeds.
LIMIT = 4.5

# Each takes one term out of the posterior that the kernels see.
FAULTS = {
    "truncation constant": ("scale_prior", {"truncated_deviations": 0}),
    "bounds": ("path_prior", {"lower": -1e3, "upper": 1e3}),
    "penalty": ("scale_prior", {"log_penalty_start": math.inf}),
    "catchability prior": ("path_prior", {"catchability_rate": 1e-12}),
}


def remove(monkeypatch, fault):
    part, changes = FAULTS[fault]
    build = engine.build_system

    def broken(model):
        system = build(model)
        return system._replace(**{part: getattr(system, part)._replace(**changes)})

    monkeypatch.setattr(engine, "build_system", broken)


def force(monkeypatch, sampler):
    """Use this sampler whichever would be quicker."""
    if sampler == "general":
        monkeypatch.setattr(engine, "MOST_GRID_AXES", -1)
    else:
        monkeypatch.setattr(independent, "MOST_TRIES", 10_000)
        monkeypatch.delattr(engine, "sample_general")


def mean_and_error(values, batches=30):
    """From the means of long batches of each chain. `values` is (..., chains, draws)."""
    length = values.shape[-1] // batches
    means = values[..., : length * batches].reshape(*values.shape[:-2], -1, length).mean(axis=-1)
    return means.mean(axis=-1), means.std(axis=-1, ddof=1) / np.sqrt(means.shape[-1])
