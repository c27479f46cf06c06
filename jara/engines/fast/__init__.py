"""The fast engine: the same posterior as the JAGS models, by compiled samplers. See docs/fast-engine.md."""

from jara.engines.fast.engine import sample
from jara.engines.fast.kernels.compiler import compile_kernels

__all__ = ["compile_kernels", "sample"]
