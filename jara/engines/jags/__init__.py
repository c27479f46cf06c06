"""Sampling with JAGS, one process for each chain."""
