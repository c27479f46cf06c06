"""Models for the sampler's tests, built without the data preparation so that any field can be set."""

from dataclasses import replace

import numpy as np

from jara.engines.model import TrendModel

LIMITS = {"relative": (0.5, np.log(0.5), np.log(2)), "census": (1.0, np.log(0.1), np.log(5))}


def build(logs, kind="relative", *, known=0.15**2, projected=3, block_from=None, **changes):
    """`logs` is (N,) or (N, I); `known` is broadcast to (N, I)."""
    logs = np.array(logs, dtype=float).reshape(len(logs), -1)
    years, series = logs.shape
    first = np.nan_to_num(logs[np.argmax(~np.isnan(logs), axis=0), np.arange(series)])
    trends = series if kind == "census" else 1
    model = TrendModel(
        kind=kind,
        log_observed=np.vstack([logs, np.full((projected, series), np.nan)]),
        known_variance=np.vstack([np.broadcast_to(known, logs.shape), np.full((projected, series), 0.001)]),
        fitted_years=years,
        first_level=first[:trends],
        initial_catchability=np.ones(series),
        variance_group=np.zeros(series, dtype=np.int64),
        estimate_variance=True,
        process_error=None,
        process_prior=(0.001, 0.001),
        process_limits=LIMITS[kind],
        block=(np.arange(years + projected) >= (np.inf if block_from is None else block_from)).astype(float),
        rate_rows=np.arange(block_from or 0, years),
        depletion_median=np.full(trends, 0.25),
        depletion_spread=0.1,
        depletion_rows=np.arange(years),
        theta=10.0,
        ceiling=None,
        stochastic_projection=False,
        uniform_projection_noise=False,
    )
    return replace(model, **changes)


def simulated_logs(years, series, kind="relative", *, process=0.1, error=0.2, missing=0.2, seed=0):
    generator = np.random.default_rng(seed)
    steps = generator.normal(-0.02, process, (years, series if kind == "census" else 1))
    logs = steps.cumsum(axis=0) + generator.normal(2, 1, series) + generator.normal(0, error, (years, series))
    logs[1:][generator.random((years - 1, series)) < missing] = np.nan
    return logs
