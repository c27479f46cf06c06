"""The one diagnostic of coda's that only the comparison with R needs."""

import numpy as np

from jara.engines.convergence import spectrum_at_zero


def effective_size(chains):
    """Summed over the chains, which are the second-last axis."""
    with np.errstate(invalid="ignore"):
        return np.nansum(chains.shape[-1] * chains.var(axis=-1, ddof=1) / spectrum_at_zero(chains), axis=-1)
