"""Refit saved results and compare."""
